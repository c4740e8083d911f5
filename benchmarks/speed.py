"""Start-up times, and where the Viterbi search's time goes, beside the arithmetic's floor."""

from __future__ import annotations

import math
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from statistics import median
from timeit import repeat

import numpy as np

import semdec
from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import ROOT, Report, data_folder, run_module
from semdec.am_interface.denoiser.inputs import STEP
from semdec.am_interface.denoiser.network import PATCHES
from semdec.audio.reading import read_audio
from semdec.decode.search.engines import find_best_path
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.jit.vectors import LANES
from semdec.model import decoder_of

_RUNS = 7


def peak_flops() -> float:
    """What BLAS reaches on one core, in single precision."""
    matrix = np.ones((1024, 1024), np.float32)
    return 2 * 1024**3 / min(repeat(lambda: matrix @ matrix, number=1, repeat=20))


def stages(model: semdec.Model, files: list[Path]) -> tuple[Counter[str], Counter[str]]:
    """Each one's CPU seconds, and its multiplies and adds where they can be counted."""
    speech, options = decoder_of(model).parts.speech, semdec.SearchOptions()
    scorer, front_end, arcs = speech.scorer, speech.scorer.front_end, speech_arcs(speech, options)
    means, size = scorer.mixtures.arrays["means"], front_end.fft_size
    spectrum = 2.5 * size * math.log2(size) + 4 * size
    gaussians = 4 * means.size + 2 * LANES * means.shape[1] * scorer.column_count
    weights = scorer.network.weights
    products = sum(getattr(weights, field.name).size for field in fields(weights))
    products += (PATCHES - 1) * weights.patch.size
    network, senones = 2 * products / STEP, 2 * scorer.network.rows.size
    seconds, flops = Counter(), Counter()

    def timed(stage: str, work: Callable[..., object], *arguments: object) -> object:
        started = time.process_time()
        outcome = work(*arguments)
        seconds[stage] += time.process_time() - started
        return outcome

    for file in files:
        samples = timed("reading audio", read_audio, file, scorer.sample_rate)
        features = timed("front end and denoiser", scorer.features, samples)
        blocks = timed("scoring", list, scorer.scores(features.frames))
        timed("search", find_best_path, arcs, blocks)
        posteriors = decoder_of(model).viterbi.start(features, options).posteriors
        timed("forward pass", list, map(posteriors.advance, blocks))
        timed("whole", model.decode, file)
        frames = len(samples) / scorer.sample_rate / features.frame_shift
        is_blend = features.score_kind == "blend"
        read = frames if is_blend else len(features.frames)
        flops["front end and denoiser"] += frames * spectrum + read * network
        flops["scoring"] += len(features.frames) / 2 * (senones + gaussians * is_blend)
    seconds["checks and results"] = 2 * seconds["whole"] - seconds.total()
    return seconds, flops


def main() -> None:
    report, examples = Report(), ROOT / "examples"
    with tempfile.TemporaryDirectory() as name:
        run_module("semdec", "build", examples / "home.yml", "-o", home := Path(name) / "home")
        decode = ["decode", home, examples / "dim.wav"]
        for what, arguments, most_seconds in [
            ("--help", ["--help"], 0.3),
            ("one short file", decode, 2.5),
            ("one short file, --fast", [*decode, "--fast"], 1.5),
        ]:
            runs = [run_module("semdec", *arguments) for _ in range(_RUNS)]
            wall = median(run.wall_seconds for run in runs)
            report.figure(f"{what}, seconds", wall, at_most=most_seconds)
            report.figure(f"{what}, MB", median(run.peak_megabytes for run in runs), at_most=700)
        peak = peak_flops()
        model = semdec.build(data_folder("barista") / "text" / "train-432.yml", whisper="none")
        report.figure("one core's peak, GFLOP/s", peak / 1e9)
        noisy = noisy_recordings(clean_recordings(), 12, Path(name))
        for what, files in {"clean": clean_recordings(), "12 dB": noisy}.items():
            model.decode(files[0])  # loads the kernels
            seconds, flops = stages(model, files)
            for stage, spent in seconds.items():
                report.figure(f"{what}: {stage}, CPU seconds", spent)
                if stage in flops:
                    report.figure(f"{what}: {stage}, at the peak rate", flops[stage] / peak)
    report.exit()


if __name__ == "__main__":
    main()
