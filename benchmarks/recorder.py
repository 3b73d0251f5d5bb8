"""How often the recorder's warnings are right: `python -m benchmarks.recorder`."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.page import SHARED, table, write_section
from synth.arrays import Floats
from synth.audio import Audio
from synth.phones import Dialect
from synth.voice.faults import find_faults, has_speech
from synth.voice.labelling import label_clips
from synth.voice.transcripts import read_corpus

SPEAKERS: dict[str, Dialect] = {"daniel-dona": "es-ES", "allison": "es-419"}
CUT_S = 0.25
_KEY_PRESS_S = 0.06
_MARGIN_S = 0.2
_ROOM_S = 0.03

_METHOD = """\
The takes are the recordings in `data/recordings/` of the reference data: sentences that Daniel Doña
read at home, and Allison Smith's telephone prompts, which are trimmed to about 50 ms from the
speech. The target is at most 2% of false warnings, with at least 90% of the cuts caught.

Every recording is taken to be whole and clean enough, so each warning of a cut, of noise or of a
low level counts as false. Nobody has listened to them, and a few do stop while the last sound is
still dying away. Warnings of clipping are counted apart, since those files do reach full scale.

A cut removes the first or the last 250 ms of the speech, with the silence beyond it. The voice
builder's forced aligner, which shares no code with the warnings, says where the speech begins and
ends. Recordings that it cannot align are not cut. The cuts that are missed fall in a stop closure
or beside a pause, where the take looks like one that is whole.

A key press is simulated: 60 ms of decaying noise whose peak is that of the speech. It is put at
both ends, beyond 200 ms of room noise. Room noise is Gaussian, with the spectrum of the recording's
quietest 30 ms. A take with no speech is 2 s of it between two key presses.

The thresholds were set on every other recording of each speaker, and the last column has only the
rest. Those were also scored while the test for a key press was chosen, so they are not quite
unseen."""


@dataclass(frozen=True)
class Recording:
    """A whole recording, and where its speech lies, if the aligner could tell."""

    audio: Audio
    speech_s: tuple[float, float] | None


def read_recordings(folder: Path, dialect: Dialect) -> list[Recording]:
    """Read a speaker's recordings, and find the speech in each by forced alignment."""
    clips = read_corpus(folder).clips
    with ThreadPoolExecutor(2) as pool:
        aligned, _ = label_clips(clips, dialect, pool)
    speech_s = {}
    for recording in aligned:
        edges_s = recording.labels.edges_s
        speech_s[recording.source.name] = (edges_s[1], edges_s[-2])
    return [Recording(clip.load(), speech_s.get(clip.name)) for clip in clips]


def warns_falsely(recording: Recording) -> bool:
    """Tell whether a whole recording gets any warning but that of clipping."""
    return bool(find_faults(recording.audio).keys() - {"clipping"})


def warns_of_clipping(recording: Recording) -> bool:
    """Tell whether a whole recording is said to clip."""
    return "clipping" in find_faults(recording.audio)


def catches_cut_start(recording: Recording) -> bool | None:
    """Tell whether the loss of the first 250 ms of speech is noticed. None if it is not tried."""
    if recording.speech_s is None:
        return None
    audio = recording.audio
    first = round((recording.speech_s[0] + CUT_S) * audio.rate)
    return "start" in find_faults(Audio(audio.samples[first:], audio.rate))


def catches_cut_end(recording: Recording) -> bool | None:
    """Tell whether the loss of the last 250 ms of speech is noticed. None if it is not tried."""
    if recording.speech_s is None:
        return None
    audio = recording.audio
    end = round((recording.speech_s[1] - CUT_S) * audio.rate)
    return "end" in find_faults(Audio(audio.samples[:end], audio.rate))


def takes_keys_for_a_cut(recording: Recording) -> bool:
    """Tell whether key presses beyond a pause at each end are reported as cut speech."""
    audio = recording.audio
    margin = _room_noise(audio, _MARGIN_S)
    take = _between_key_presses(np.concatenate([margin, audio.samples, margin]), audio)
    return bool(find_faults(take).keys() & {"start", "end"})


def finds_speech(recording: Recording) -> bool:
    """Tell whether speech is found in a whole recording."""
    return has_speech(recording.audio)


def finds_speech_in_noise(recording: Recording) -> bool:
    """Tell whether speech is found in room noise between two key presses."""
    return has_speech(_between_key_presses(_room_noise(recording.audio, 2), recording.audio))


CHECKS: dict[str, Callable[[Recording], bool | None]] = {
    "Whole recordings with a false warning": warns_falsely,
    "Cuts of the start that are caught": catches_cut_start,
    "Cuts of the end that are caught": catches_cut_end,
    "Key presses that are taken for a cut": takes_keys_for_a_cut,
    "Whole recordings in which speech is found": finds_speech,
    "Takes of room noise in which speech is found": finds_speech_in_noise,
    "Whole recordings with a warning of clipping": warns_of_clipping,
}


def main() -> None:
    speakers = [
        read_recordings(SHARED / "data" / "recordings" / name, dialect)
        for name, dialect in SPEAKERS.items()
    ]
    rows = []
    for title, check in CHECKS.items():
        by_speaker = [[check(recording) for recording in speaker] for speaker in speakers]
        both = [outcome for outcomes in by_speaker for outcome in outcomes]
        second_half = [outcome for outcomes in by_speaker for outcome in outcomes[1::2]]
        rows.append([title, *map(_share, [*by_speaker, both, second_half])])
    results = table(["", *(f"`{name}`" for name in SPEAKERS), "Both", "Second half"], rows)
    command = "python -m benchmarks.recorder"
    write_section("recordings", "The recorder's warnings", command, results, _METHOD)


def _share(outcomes: Sequence[bool | None]) -> str:
    """Format how many of the checks that were tried came out true."""
    tried = [outcome for outcome in outcomes if outcome is not None]
    return f"{sum(tried)} of {len(tried)} ({sum(tried) / len(tried):.1%})"


def _room_noise(audio: Audio, seconds: float) -> Floats:
    """Make Gaussian noise with the spectrum and level of the recording's quietest 30 ms."""
    length = round(_ROOM_S * audio.rate)
    stretches = audio.samples[: len(audio.samples) // length * length].reshape(-1, length)
    quietest = stretches[stretches.var(axis=1).argmin()]
    impulse_response = (quietest - quietest.mean()) * np.hanning(length)
    white = np.random.default_rng(0).normal(size=round(seconds * audio.rate) + length)
    noise = np.convolve(white, impulse_response, "valid")
    return np.asarray(noise * quietest.std() / max(noise.std(), 1e-12))


def _between_key_presses(samples: Floats, audio: Audio) -> Audio:
    """Put a simulated key press, as loud as the recording's peak, before and after the samples."""
    length = round(_KEY_PRESS_S * audio.rate)
    press = np.random.default_rng(1).normal(size=length) * np.exp(-3 * np.arange(length) / length)
    press *= np.abs(audio.samples).max() / np.abs(press).max()
    return Audio(np.concatenate([press, samples, press]), audio.rate)


if __name__ == "__main__":
    main()
