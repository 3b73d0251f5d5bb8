"""What `voice info` tells of a voice."""

from collections import defaultdict

import numpy as np
from pydantic import BaseModel

from synth.phones import SILENCE
from synth.voice.coverage import diphone_name, phones_of, spanish_diphones
from synth.voice.phone_set import NUMBERS, SYMBOLS
from synth.voice.store import Voice


class Summary(BaseModel):
    name: str
    credit: str
    folder: str
    dialect: str
    inventory: str
    sample_rate: int
    recordings: int
    from_textgrids: int
    minutes: float
    units: int
    """How many there are to choose from: half-phones, diphones or different words."""
    diphones: int
    diphone_coverage: float
    """The percentage of the diphones of everyday Spanish."""
    missing_diphones: list[str]
    missing_phones: list[str]
    f0_hz: tuple[int, int, int]
    """The 5th, 50th and 95th percentiles."""
    prosody: dict[str, str]
    dropped: dict[str, str]

    def text(self) -> str:
        unit = {"full": "half-phones", "diphone": "diphones", "word": "words"}[self.inventory]
        labels = f" ({self.from_textgrids} from your TextGrids)" if self.from_textgrids else ""
        rows = {
            "voice": self.name,
            "credit": self.credit or "none given",
            "folder": self.folder,
            "speech": f"{self.minutes} minutes in {self.recordings} recordings{labels}, "
            f"{self.sample_rate} Hz, {self.dialect}",
            "inventory": f"{self.inventory}: {self.units} {unit}",
            "diphone coverage": f"{self.diphones} types, {self.diphone_coverage}% of those of "
            "everyday Spanish",
            "missing phones": " ".join(self.missing_phones) or "none",
            "F0 range": "{0} to {2} Hz, median {1} Hz".format(*self.f0_hz),
            **self.prosody,
            "dropped": f"{len(self.dropped)} recordings",
        }
        width = max(map(len, rows)) + 2
        lines = [f"{name:{width}}{value}" for name, value in rows.items()]
        by_reason = defaultdict(list)
        for name, reason in self.dropped.items():
            by_reason[reason].append(name)
        return "\n".join([*lines, *(f"  {', '.join(n)}: {why}" for why, n in by_reason.items())])


def summarise(voice: Voice) -> Summary:
    manifest, halves = voice.manifest, voice.halves
    pairs = set(zip(halves["phone"][1::2].tolist(), halves["near"][1::2].tolist(), strict=True))
    pairs.discard((NUMBERS[SILENCE], NUMBERS[SILENCE]))
    diphones = {diphone_name(SYMBOLS[left], SYMBOLS[right]) for left, right in pairs}
    wanted = spanish_diphones(manifest.dialect)
    missing = [name for name in wanted if name not in diphones]
    recorded = {SYMBOLS[phone] for phone in np.unique(halves["phone"])}
    units = {"full": len(halves), "diphone": len(diphones), "word": len(manifest.vocabulary)}
    voiced = voice.f0_hz[voice.f0_hz > 0]
    return Summary(
        name=manifest.name,
        credit=manifest.credit,
        folder=str(voice.folder),
        dialect=manifest.dialect,
        inventory=manifest.inventory,
        sample_rate=manifest.rate,
        recordings=len(manifest.recordings),
        from_textgrids=sum(source.labelled_by == "textgrid" for source in manifest.recordings),
        minutes=round(len(voice.speech.samples) / manifest.rate / 60, 1),
        units=units[manifest.inventory],
        diphones=len(diphones),
        diphone_coverage=round(100 * (1 - len(missing) / len(wanted)), 1),
        missing_diphones=missing,
        missing_phones=[symbol for symbol in phones_of(manifest.dialect) if symbol not in recorded],
        f0_hz=tuple(np.percentile(voiced, [5, 50, 95]).round().astype(int).tolist()),
        prosody=voice.prosody.describe(),
        dropped=manifest.dropped,
    )
