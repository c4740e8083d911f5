"""The Viterbi search alone: false accepts, and a small grammar's trade-off against misses."""

from __future__ import annotations

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import semdec
from benchmarks.barista import SYSTEMS, an4_recordings, kitchen_noise
from benchmarks.running.harness import VOICES, Report, data_folder, speak
from benchmarks.running.plots import panels

# AN4 holds none of these. It does hold "go", "stop", "start", "yes", "no" and "help".
COMMANDS = (
    "lights on", "lights off", "volume up", "volume down", "next song", "open door",
    "close door", "pause", "resume", "cancel", "louder", "mute", "warmer", "cooler", "play",
)  # fmt: skip
SENSITIVITIES = (0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98)
_RATE = 16000


def share_accepted(model: semdec.Model, inputs: list, sensitivity: float = 0.5) -> float:
    options = semdec.SearchOptions(sensitivity=sensitivity)
    return 100 * np.mean([model.decode(x, _RATE, options=options).status == "ok" for x in inputs])


def main() -> None:
    report, random, noise = Report(), np.random.default_rng(1), kitchen_noise()
    an4 = an4_recordings()
    lengths = random.integers(_RATE, 10 * _RATE, 100)
    stretches = [noise[random.integers(len(noise) - length) :][:length] for length in lengths]
    silences = [level * random.standard_normal(3 * _RATE) for level in (0, 1e-5, 1e-3, 0.1)]
    for system, (source, kind, _) in SYSTEMS.items():
        model = semdec.build(data_folder("barista") / "text" / source, kind=kind, whisper="none")
        report.figure(f"{system}: AN4 accepted, %", share_accepted(model, an4), at_most=2)
        report.figure(
            f"{system}: noise and silence, %",
            share_accepted(model, stretches + silences),
            at_most=0,
        )

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "small.ini").write_text(f"[command]\n({' | '.join(COMMANDS)}){{name}}")
        model = semdec.build(folder / "small.ini", whisper="none")
        spoken = [
            (text, speak(text, n, folder)) for n, (text, _) in enumerate(product(COMMANDS, VOICES))
        ]
        missed, accepted, noises = [], [], []
        for sensitivity in SENSITIVITIES:
            options = semdec.SearchOptions(sensitivity=sensitivity)
            results = [(text, model.decode(file, options=options)) for text, file in spoken]
            missed.append(
                100 * np.mean([r.status != "ok" or r.text != text for text, r in results])
            )
            accepted.append(share_accepted(model, an4, sensitivity))
            noises.append(share_accepted(model, stretches + silences, sensitivity))
            for what, figures in (
                ("missed", missed),
                ("AN4 accepted", accepted),
                ("noise accepted", noises),
            ):
                report.figure(f"small grammar at {sensitivity}: {what}, %", figures[-1])
    with panels("rejection", 2) as (by_setting, trade_off):
        by_setting.plot(SENSITIVITIES, missed, "o-", label="synthetic commands missed")
        by_setting.plot(SENSITIVITIES, accepted, "s-", label="AN4 accepted")
        by_setting.plot(SENSITIVITIES, noises, "^-", label="kitchen noise accepted")
        by_setting.set(xlabel="sensitivity", ylabel="%")
        default = SENSITIVITIES.index(0.5)
        trade_off.plot(accepted, missed, "o-", label=f"{len(COMMANDS)} short commands")
        trade_off.plot(accepted[default], missed[default], "*", markersize=14, label="default")
        trade_off.set(xlabel="AN4 accepted, %", ylabel="synthetic commands missed, %")
    report.exit()


if __name__ == "__main__":
    main()
