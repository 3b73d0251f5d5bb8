"""Our pitch methods beside their peers: `python -m benchmarks.pitch`."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple
from functools import partial

from benchmarks.page import SHARED, table, write_section
from benchmarks.pitch import material, peers
from benchmarks.pitch.material import Clip
from benchmarks.pitch.measures import TOLERANCES_HZ, at_reference_times, score_marks, score_tracks
from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.pitch import analyse_pitch

_OUR_METHODS = ("glottal", "correlation", "energy", "hybrid")
_TRACK_COLUMNS = ["Method", "Frame error", "Voicing", "Gross", "Fine, cents"]
_TRACK_COLUMNS += [f"Runs within {hz} Hz" for hz in TOLERANCES_HZ]
_MARK_COLUMNS = ["Method", "One mark", "None", "Several", "Spread, ms", "Within 0.25 ms"]
_TRACKS_INTRODUCTION = """\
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
_MARKS_INTRODUCTION = """\
## Pitch marks

The CMU ARCTIC clips (John Kominek and Alan Black) have four speakers, with closures that Jindřich
Matoušek and colleagues found automatically from a laryngograph. A cycle reaches half-way to the
closures on each side, and only voiced marks count. The spread is the standard deviation of the
timing error, less each clip's median. Odd-numbered clips were used in tuning.

That reference was moved onto peaks of the speech wave, which favours methods that mark such peaks.
The last table compares with the sharpest change of the laryngograph itself, as `egg` finds it, on
the three clips that have one."""


def main() -> None:
    write_section(
        "recordings", "Pitch", "python -m benchmarks.pitch", *_track_sections(), *_mark_sections()
    )


def _track_sections() -> Iterator[str]:
    """Yield the headings and tables on F0 tracks, for each condition of the FDA set."""
    yield _TRACKS_INTRODUCTION
    clips = material.fda(SHARED)
    held_out = [clip for clip in clips if clip.held_out]
    trackers = {f"`{name}`": partial(_our_track, name) for name in _OUR_METHODS} | peers.TRACKERS
    for condition, degrade in material.CONDITIONS.items():
        is_clean = condition == "Clean"
        audio_by_clip = {clip: degrade(clip.audio) for clip in (clips if is_clean else held_out)}
        held_out_rows = []
        all_clips_rows = []
        for name, tracker in trackers.items():
            estimates, ms_per_second = _run_tracker(tracker, audio_by_clip)
            held_out_rows.append([name, *_track_cells(estimates, held_out)])
            if is_clean:
                all_clips_rows.append(
                    [name, *_track_cells(estimates, clips), f"{ms_per_second:.1f}"]
                )
        yield f"### {condition}, held-out half"
        yield table(_TRACK_COLUMNS, held_out_rows)
        if is_clean:
            yield f"### {condition}, both halves"
            yield table([*_TRACK_COLUMNS, "Time"], all_clips_rows)


def _our_track(method: str, audio: Audio) -> peers.Track:
    """Track F0 by one of our methods."""
    pitch = analyse_pitch(audio, method)
    return pitch.times_s, pitch.f0_hz


def _run_tracker(
    tracker: Callable[[Audio], peers.Track], audio_by_clip: dict[Clip, Audio]
) -> tuple[dict[Clip, Floats], float]:
    """Return each clip's F0 at its reference times, and the ms taken per second of speech."""
    tracker(next(iter(audio_by_clip.values())))  # A first run compiles or loads the tracker.
    start = time.process_time()
    tracks = {clip: tracker(audio) for clip, audio in audio_by_clip.items()}
    elapsed_ms = 1000 * (time.process_time() - start)
    speech_s = sum(audio.seconds for audio in audio_by_clip.values())
    estimates = {
        clip: at_reference_times(times_s, f0_hz, len(clip.reference))
        for clip, (times_s, f0_hz) in tracks.items()
    }
    return estimates, elapsed_ms / speech_s


def _track_cells(estimates: dict[Clip, Floats], clips: Sequence[Clip]) -> list[str]:
    """Score a tracker's estimates on some clips, and format the scores as cells of a table."""
    scores = score_tracks((estimates[clip], clip.reference) for clip in clips)
    cells = [f"{score:.2f}" for score in (scores.frame, scores.voicing, scores.gross)]
    cells += [f"{score:.1f}" for score in (scores.fine_cents, *scores.runs_within.values())]
    return cells


def _mark_sections() -> Iterator[str]:
    """Yield the headings and tables on pitch marks, for the ARCTIC clips."""
    yield _MARKS_INTRODUCTION
    clips = material.arctic(SHARED)
    markers: dict[str, Callable[[Audio], Floats]] = {
        **{f"`{name}`": partial(_our_marks, name) for name in _OUR_METHODS},
        "REAPER": peers.reaper_marks,
        "Praat": peers.praat_marks,
    }
    marks_by_method = {}
    for name, marker in markers.items():
        marks_by_method[name] = {clip: marker(material.speech_of(clip.audio)) for clip in clips}

    with_laryngograph = [clip for clip in clips if clip.audio.channels > 1]
    references = {
        "All clips": {clip: clip.reference for clip in clips},
        "Even-numbered clips": {clip: clip.reference for clip in clips if clip.held_out},
        "Against `egg`": {clip: _our_marks("egg", clip.audio) for clip in with_laryngograph},
    }
    for title, closures in references.items():
        rows = []
        for name, marks in marks_by_method.items():
            scores = score_marks((marks[clip], closures[clip]) for clip in closures)
            rows.append([name, *(f"{score:.2f}" for score in astuple(scores))])
        yield f"### {title}"
        yield table(_MARK_COLUMNS, rows)


def _our_marks(method: str, audio: Audio) -> Floats:
    """Return the times of the voiced marks of one of our methods, in seconds."""
    speech = analyse_pitch(audio, method).speech
    return speech.marks[speech.voiced] / speech.rate


if __name__ == "__main__":
    main()
