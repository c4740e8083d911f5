"""The two speech detectors for streams: the words that they find, false alarms, and CPU time."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from benchmarks.running.harness import Report, percent
from benchmarks.sound.degrading import RATE
from benchmarks.tasks.trust_tasks import degraded, noises, speech_commands
from semdec.am_interface.sphinx.voice_detector import VoiceDetector
from semdec.audio.reading import read_audio
from semdec.audio.samples import TICK, Samples
from semdec.audio.voice_activity import OnsetDetector, SpeechDetector

_DETECTORS: dict[str, Callable[[], SpeechDetector]] = {
    "energy": lambda: OnsetDetector(RATE),
    "denoiser": VoiceDetector,
}


def finds_speech(detector: SpeechDetector, samples: Samples) -> bool:
    # The silence lets a detector that lags catch up.
    padded, tick = np.pad(samples, (0, RATE // 4)), round(TICK * RATE)
    return sum(len(detector.hear(padded[n : n + tick])) for n in range(0, len(padded), tick)) > 0


def main() -> None:
    report, words = Report(), speech_commands(0)
    for task in (words, degraded(words), noises(0)):
        sounds = [read_audio(case.audio, RATE) for case in task.cases]
        for name, detector in _DETECTORS.items():
            finds_speech(detector(), sounds[0])  # loads the kernels
            started = time.process_time()
            found = percent(np.mean([finds_speech(detector(), sound) for sound in sounds]))
            cost = (time.process_time() - started) * RATE / sum(map(len, sounds))
            report.figure(f"{task.name}, by {name}: taken for speech, %", found)
            report.figure(f"{task.name}, by {name}: CPU, % of real time", percent(cost))


if __name__ == "__main__":
    main()
