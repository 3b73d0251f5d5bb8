"""Each step's effect, measured back from rendered stimuli, and codecs beside the ffmpeg program."""

import json
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from pystoi import stoi
from scipy.signal import correlate, correlation_lags

import harness
from benchmarks.page import SHARED, table, write_section
from harness.stimuli.levels import active_level_db
from harness.stimuli.shaping import band_limited
from synth.audio import Audio, read_audio

SPEECH = SHARED / "data" / "listening" / "codec-mushra" / "audio" / "ref"
NOISES = [(noise, snr_db) for noise in ("speech-shaped", "babble") for snr_db in (-5, 5, 20)]
Q_DB = (5, 15, 30)
DROPOUTS = ((5, None), (20, None), (5, 3), (20, 3))
DROPOUT_ITEMS, DROPOUT_FRAMES = 100, 500
NUDGE_DB = 0.02
FFMPEG_BY_CODEC = {
    ("opus", 6): "-c:a libopus -b:a 6k -f ogg",
    ("opus", 12): "-c:a libopus -b:a 12k -f ogg",
    ("opus", 24): "-c:a libopus -b:a 24k -f ogg",
    ("g711", 64): "-ar 8000 -c:a pcm_mulaw -f wav",
    ("g722", 64): "-ar 16000 -c:a g722 -f wav",
    ("g726", 32): "-ar 8000 -c:a g726 -b:a 32k -f wav",
    ("mp3", 32): "-c:a libmp3lame -b:a 32k -f mp3",
    ("aac", 32): "-c:a aac -b:a 32k -f mp4",
}
"""The options with which one would run the ffmpeg program by hand, by codec and kb/s."""


def write_study(folder: Path, steps: Mapping[str, Mapping[str, object]], **keys: object) -> Path:
    """Write a study of the folder `clean`, with a system for each of these steps."""
    systems = {name: {"from": "clean", "process": [step]} for name, step in steps.items()}
    study = {
        "title": "Steps",
        "systems": {"clean": {"folder": "clean"}, **systems},
        "tests": [{"id": "t", "protocol": "mos", "training": 0}],
        **keys,
    }
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder


def rendered(folder: Path, steps: Mapping[str, Mapping[str, object]]) -> dict[str, list[Audio]]:
    """Render a system for each step with no levelling, and return each one's clips in order."""
    manifest = harness.render(write_study(folder, steps, audio={"level": "untouched"}))
    return {
        system: [read_audio(Path(file)) for file in rows.sort_values("item")["file"]]
        for system, rows in manifest.groupby("system")
    }


def delay_ms(audio: Audio, reference: Audio) -> float:
    """Return the lag at which two waveforms correlate best."""
    lags = correlation_lags(len(audio.samples), len(reference.samples))
    return float(1000 * lags[np.argmax(correlate(audio.samples, reference.samples))] / audio.rate)


def coded_by_ffmpeg(clean: Path, options: str, scratch: Path) -> Audio:
    """Encode and decode a file with the ffmpeg program, and take off the delay that is left."""
    original = read_audio(clean)
    ffmpeg = ["ffmpeg", "-v", "error", "-y", "-i"]
    subprocess.run([*ffmpeg, clean, *options.split(), scratch / "coded"], check=True)
    decoding = [scratch / "coded", "-ar", str(original.rate), scratch / "decoded.wav"]
    subprocess.run([*ffmpeg, *decoding], check=True)
    decoded = read_audio(scratch / "decoded.wav")
    delay = max(0, round(delay_ms(decoded, original) * original.rate / 1000))
    padded = np.pad(decoded.samples[delay:], (0, len(original.samples)))
    return Audio(padded[: len(original.samples)], original.rate)


def _power_db(samples: np.ndarray) -> float:
    return float(10 * np.log10(np.mean(np.square(samples))))


def _level_rows(folder: Path) -> Iterator[list[str]]:
    steps = {f"{noise} {snr}": {"noise": noise, "snr_db": snr} for noise, snr in NOISES}
    clips = rendered(folder, steps | {f"mnru {q}": {"mnru": q} for q in Q_DB})
    for noise, snr_db in NOISES:
        errors = [
            active_level_db(clean) - _power_db(noisy.samples - clean.samples) - snr_db
            for clean, noisy in zip(clips["clean"], clips[f"{noise} {snr_db}"], strict=True)
        ]
        yield [f"{noise}, SNR {snr_db} dB", f"{np.abs(errors).max():.2f}"]
    for q_db in Q_DB:
        errors = []
        for clean, output in zip(clips["clean"], clips[f"mnru {q_db}"], strict=True):
            speech = band_limited(clean, 0, 7000).samples
            speech -= speech.mean()
            errors.append(_power_db(speech) - _power_db(output.samples - speech) - q_db)
        yield [f"MNRU, Q {q_db} dB", f"{np.abs(errors).max():.2f}"]


def _dropout_rows(folder: Path) -> Iterator[list[object]]:
    for item in range(DROPOUT_ITEMS):
        square_wave = np.resize([0.1, -0.1], 160 * DROPOUT_FRAMES)
        Audio(square_wave, 8000).save(folder / "clean" / f"{item}.wav")
    steps = {f"{share} {burst}": {"dropouts": share, "burst": burst} for share, burst in DROPOUTS}
    clips = rendered(folder, steps)
    for share, burst in DROPOUTS:
        is_lost = np.array([clip.samples[::160] == 0 for clip in clips[f"{share} {burst}"]])
        bursts = (np.diff(is_lost.astype(int), prepend=0) == 1).sum()
        standard_error = 100 * is_lost.mean(axis=1).std(ddof=1) / np.sqrt(DROPOUT_ITEMS)
        measured = f"{100 * is_lost.mean():.1f} ± {1.96 * standard_error:.1f}"
        yield [share, burst or "none", measured, f"{is_lost.sum() / bursts:.2f}"]


def _codec_rows(folder: Path) -> Iterator[list[object]]:
    steps = {f"{codec} {kbps}": {"codec": codec, "kbps": kbps} for codec, kbps in FFMPEG_BY_CODEC}
    clips = rendered(folder, steps)
    files = sorted((folder / "clean").iterdir())
    louder_files = [folder / "louder" / file.name for file in files]
    for clean, file in zip(clips["clean"], louder_files, strict=True):
        Audio(clean.samples * 10 ** (NUDGE_DB / 20), clean.rate).save(file)
    for (codec, kbps), options in FFMPEG_BY_CODEC.items():
        ours = clips[f"{codec} {kbps}"]
        theirs = [coded_by_ffmpeg(file, options, folder) for file in files]
        theirs_again = [coded_by_ffmpeg(file, options, folder) for file in louder_files]
        delays = [abs(delay_ms(*pair)) for pair in zip(ours, clips["clean"], strict=True)]
        agreement = _estoi(theirs, ours)
        yield [
            codec,
            kbps,
            f"{max(delays):.2f}",
            f"{np.mean(agreement):.3f} ({min(agreement):.3f})",
            f"{np.mean(_estoi(theirs, theirs_again)):.3f}",
            f"{np.mean(_estoi(clips['clean'], ours)):.3f}",
            f"{np.mean(_estoi(clips['clean'], theirs)):.3f}",
        ]


def _estoi(references: Sequence[Audio], clips: Sequence[Audio]) -> list[float]:
    pairs = zip(references, clips, strict=True)
    return [stoi(one.samples, other.samples, one.rate, extended=True) for one, other in pairs]


def save_speech(folder: Path) -> int:
    """Save the reference speech at -26 dBov in the folder `clean`, and return the clips' number."""
    files = sorted(SPEECH.glob("*.flac"))
    for file in files:
        audio = read_audio(file)
        gain = 10 ** ((-26 - active_level_db(audio)) / 20)
        Audio(audio.samples * gain, audio.rate).save(folder / "clean" / f"{file.stem}.wav")
    return len(files)


def main() -> None:
    with TemporaryDirectory() as speech, TemporaryDirectory() as tones:
        count = save_speech(Path(speech))
        levels = list(_level_rows(Path(speech)))
        codecs = list(_codec_rows(Path(speech)))
        dropouts = list(_dropout_rows(Path(tones)))
    version = subprocess.run(["ffmpeg", "-version"], capture_output=True, text=True).stdout.split()
    write_section(
        "stimuli",
        "Processing steps",
        "python -m benchmarks.processing.accuracy",
        f"Every figure is measured on the files that `render` writes. The speech is {count} "
        "sentences of the TSP speech database, at 24 kHz and -26 dBov.",
        "## Noise and MNRU",
        "The noise is the output less the clean speech, which for MNRU is low-passed as its "
        "output is. The speech level is that of our own P.56 meter.",
        table(["Step", "Largest error, dB"], levels),
        "## Dropouts",
        f"There are {DROPOUT_ITEMS} clips of {DROPOUT_FRAMES} frames. The margin is 1.96 standard "
        "errors over clips.",
        table(["Asked, %", "`burst`", "Lost, %", "Mean burst, frames"], dropouts),
        "## Codecs",
        f"The peer is the ffmpeg program, version {version[2]}, run once to encode and once to "
        "decode, with any delay that it leaves taken off. ESTOI is pystoi's. A codec's noise "
        "changes wholly with the smallest change to its input, its resampler or its version, so "
        "two sound runs agree only as far as that noise is weak. To show that limit, ffmpeg is "
        f"also compared with itself, given the same speech {NUDGE_DB} dB louder. PyAV "
        f"{av.__version__} brings its own FFmpeg ({av.ffmpeg_version_info}), libopus and LAME.",
        table(
            [
                *("Codec", "kb/s", "Largest delay, ms", "ESTOI against ffmpeg's: mean (least)"),
                *("ffmpeg against itself", "Ours against the clean speech", "ffmpeg's against it"),
            ],
            codecs,
        ),
    )


if __name__ == "__main__":
    main()
