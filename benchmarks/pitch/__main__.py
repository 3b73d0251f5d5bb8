"""Our pitch methods beside their peers: `python -m benchmarks.pitch`."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from benchmarks.page import SHARED, table, write_page
from benchmarks.pitch import material, peers
from benchmarks.pitch.material import Clip
from benchmarks.pitch.measures import TOLERANCES_HZ, at_reference_times, score_marks, score_tracks
from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.pitch import analyse_pitch

_OURS = ("glottal", "correlation", "energy", "hybrid")
_TRACK_COLUMNS = ["Method", "Frame error", "Voicing", "Gross", "Fine, cents"]
_TRACK_COLUMNS += [f"Runs within {hz} Hz" for hz in TOLERANCES_HZ]
_MARK_COLUMNS = ["Method", "One mark", "None", "Several", "Spread, ms", "Within 0.25 ms"]
_TRACKS = """\
## F0 tracks

The FDA set (Paul Bagshaw, CSTR) has 25 English sentences each by a man and a woman, with F0 from a
laryngograph every 15 ms. `glottal`, the default, was tuned on sentences 1, 5, 9 and so on, in all
three conditions. The held-out half is sentences 3, 7, 11 and so on. No weight was fitted to it, but
the totals of the whole set were seen for two earlier designs, and led to this one. Peers search
from 60 to 400 Hz; our methods are given no range. Figures are in percent.

- **Voicing:** frames that only one side calls voiced. **Gross:** of the frames that both call
  voiced, those more than 20% off. **Frame error:** frames with either fault.
- **Fine:** the mean error of the rest.
- **Runs:** stretches of voicing of 60 ms or more whose mean F0 is within so many Hz. Alías and
  Iriondo's table counts voiced phones, which this set does not label. A half has about 155 runs,
  so these figures are good to about 2.5 points.
- **Time:** milliseconds of processor time per second of speech. Ours include the marks."""
_MARKS = """\
## Pitch marks

The CMU ARCTIC clips (John Kominek and Alan Black) have four speakers, with closures that Jindřich
Matoušek and colleagues found automatically from a laryngograph. A cycle reaches half-way to the
closures on each side, and only voiced marks count. The spread is the standard deviation of the
timing error, less each clip's median. Odd-numbered clips were used in tuning.

That reference was moved onto peaks of the speech wave, which favours methods that mark such peaks.
The last table compares with the sharpest change of the laryngograph itself, as `egg` finds it, on
the three clips that have one."""


def main() -> None:
    write_page("pitch", "Pitch", "python -m benchmarks.pitch", *_tracks(), *_marks())


def _tracks() -> Iterator[str]:
    yield _TRACKS
    clips = material.fda(SHARED)
    held_out = [clip for clip in clips if clip.held_out]
    trackers = {f"`{name}`": partial(_our_track, name) for name in _OURS} | peers.TRACKERS
    for condition, degrade in material.CONDITIONS.items():
        chosen = clips if condition == "Clean" else held_out
        sounds = {clip: degrade(clip.audio) for clip in chosen}
        runs = {name: _run(tracker, sounds) for name, tracker in trackers.items()}
        yield f"### {condition}, held-out half"
        yield table(_TRACK_COLUMNS, ([n, *_scores(f0, held_out)] for n, (f0, _) in runs.items()))
        if chosen is clips:
            yield f"### {condition}, both halves"
            rows = ([name, *_scores(f0, clips), f"{ms:.1f}"] for name, (f0, ms) in runs.items())
            yield table([*_TRACK_COLUMNS, "Time"], rows)


def _our_track(method: str, audio: Audio) -> peers.Track:
    pitch = analyse_pitch(audio, method)
    return pitch.times_s, pitch.f0_hz


def _run(
    tracker: Callable[[Audio], peers.Track], sounds: dict[Clip, Audio]
) -> tuple[dict[Clip, Floats], float]:
    tracker(next(iter(sounds.values())))
    start = time.process_time()
    tracks = {clip: tracker(audio) for clip, audio in sounds.items()}
    ms = 1000 * (time.process_time() - start) / sum(audio.seconds for audio in sounds.values())
    return {c: at_reference_times(*track, len(c.reference)) for c, track in tracks.items()}, ms


def _scores(estimates: dict[Clip, Floats], clips: Sequence[Clip]) -> list[str]:
    scores = score_tracks((estimates[clip], clip.reference) for clip in clips)
    errors = (f"{value:.2f}" for value in (scores.frame, scores.voicing, scores.gross))
    return [*errors, *(f"{v:.1f}" for v in (scores.fine_cents, *scores.runs_within.values()))]


def _marks() -> Iterator[str]:
    yield _MARKS
    clips = material.arctic(SHARED)
    markers: dict[str, Callable[[Audio], Floats]] = {
        **{f"`{name}`": partial(_our_marks, name) for name in _OURS},
        "REAPER": peers.reaper_marks,
        "Praat": peers.praat_marks,
    }
    found = {
        n: {c: mark(material.speech_of(c.audio)) for c in clips} for n, mark in markers.items()
    }
    for title, truth in {
        "All clips": {clip: clip.reference for clip in clips},
        "Even-numbered clips": {c: c.reference for c in clips if c.held_out},
        "Against `egg`": {c: _our_marks("egg", c.audio) for c in clips if c.audio.channels > 1},
    }.items():
        yield f"### {title}"
        scores = {n: score_marks((own[c], truth[c]) for c in truth) for n, own in found.items()}
        rows = ([name, *(f"{v:.2f}" for v in vars(each).values())] for name, each in scores.items())
        yield table(_MARK_COLUMNS, rows)


def _our_marks(method: str, audio: Audio) -> Floats:
    speech = analyse_pitch(audio, method).speech
    return speech.marks[speech.voiced] / speech.rate


if __name__ == "__main__":
    main()
