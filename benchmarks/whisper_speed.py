"""Where the time of decoding barista with ``--careful`` goes, beside the arithmetic's floor."""

from __future__ import annotations

import tempfile
import time
from collections import Counter
from pathlib import Path
from timeit import repeat
from unittest.mock import patch

import numpy as np
import onnx
import onnxruntime

import semdec
from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import Report, data_folder, percent
from benchmarks.speed import peak_flops
from semdec.am_interface.whisper.network import Whisper
from semdec.decode.whisper.beam.search import BeamSearch
from semdec.model import decoder_of

_SIDE = 1024
_CAREFUL = semdec.SearchOptions(careful=True)


def peak_integer_rate() -> float:
    """The 8-bit multiplies and adds a second that onnxruntime reaches on one large product."""
    graph = onnx.parser.parse_model(
        f'<ir_version: 9, opset_import: ["" : 17]> product (uint8[{_SIDE},{_SIDE}] x)'
        f" => (int32[{_SIDE},{_SIDE}] y) {{ y = MatMulInteger(x, w) }}"
    )
    ones = np.ones((_SIDE, _SIDE), np.int8)
    graph.graph.initializer.append(onnx.numpy_helper.from_array(ones, "w"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session, inputs = (
        onnxruntime.InferenceSession(graph.SerializeToString(), options),
        {"x": ones.view(np.uint8)},
    )
    return 2 * _SIDE**3 / min(repeat(lambda: session.run(None, inputs), number=1, repeat=30))


def peak_reading_rate(size: int) -> float:
    """Bytes a second, of an array as large as the decoder's weights."""
    return size / min(repeat(np.ones(size, np.uint8).max, number=1, repeat=30))


def report_stages(model: semdec.Model, files: list[Path], what: str, report: Report) -> None:
    stored = decoder_of(model).parts.whisper.network
    weights: Counter[str] = Counter()
    for name, array in stored.arrays.items():
        weights[name.partition("/")[0]] += array.size * (array.dtype == np.int8)
    integers, floats, reading = (
        peak_integer_rate(),
        peak_flops(),
        peak_reading_rate(weights["decoder"]),
    )
    attention = 4 * stored.settings.width * stored.settings.decoder_layers
    seconds, floors, counts = Counter(), Counter(), Counter()

    def timed(method, stage, floor):
        def run(*arguments):
            started = time.process_time()
            outcome = method(*arguments)
            seconds[stage] += time.process_time() - started
            floors[stage] += floor(outcome, *arguments)
            counts[stage] += 1
            return outcome

        return run

    def encoder_floor(heard, *_):
        frames = len(heard.weights)
        return 2 * weights["encoder"] * frames / integers + attention * frames**2 / floats

    def decoder_floor(_, whisper, tokens, positions, mask, past, heard):
        """A pass of a few tokens waits for its weights to be read, not for the arithmetic."""
        products = max(2 * len(tokens) / integers, 1 / reading) * weights["decoder"]
        return products + attention * len(tokens) * len(heard.weights) / floats

    passes, started = [], time.process_time()
    with (
        patch.object(Whisper, "encode", timed(Whisper.encode, "encoder", encoder_floor)),
        patch.object(Whisper, "decode", timed(Whisper.decode, "decoder", decoder_floor)),
        patch.object(BeamSearch, "run", autospec=True, side_effect=BeamSearch.run) as searches,
    ):
        for file in files:
            model.decode(file, options=_CAREFUL)
            passes.append(counts.pop("decoder", 0))
            counts["searches"] += searches.call_count
            searches.reset_mock()
    report.figure(f"{what}: whole, CPU seconds", time.process_time() - started)
    started = time.process_time()
    list(model.decode_all(files, options=semdec.SearchOptions(fast=True)))
    report.figure(f"{what}: Viterbi search, CPU seconds", time.process_time() - started)
    for stage, spent in seconds.items():
        report.figure(f"{what}: {stage}, CPU seconds", spent)
        report.figure(f"{what}: {stage}, at the peak rates", floors[stage])
    report.figure(f"{what}: decoder passes, median", np.median(passes))
    report.figure(f"{what}: utterances with one pass, %", percent(np.mean(np.equal(passes, 1))))
    report.figure(f"{what}: utterances with a search, %", percent(counts["searches"] / len(files)))


def main() -> None:
    report, model = Report(), semdec.build(data_folder("barista") / "text" / "train-432.yml")
    model.decode(clean_recordings()[0], options=_CAREFUL)  # loads the kernels and Whisper
    with tempfile.TemporaryDirectory() as name:
        noisy = noisy_recordings(clean_recordings(), 12, Path(name))
        for what, files in {"clean": clean_recordings(), "12 dB": noisy}.items():
            report_stages(model, files, what, report)
    report.exit()


if __name__ == "__main__":
    main()
