"""AN4's test set: word errors beside PocketSphinx's, and word times against its alignment."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder

import semdec
from benchmarks.barista import an4_recordings
from benchmarks.running.harness import Report, data_folder, percent
from benchmarks.running.pocketsphinx_peer import recognise
from semdec.evaluate.measures import measure
from semdec.evaluate.references import Annotation, read_annotations
from semdec.languages.english.language import English, cmudict_path

_FRAME_MS = 10


def aligned_times(aligner: Decoder, file: Path, words: list[str]) -> list[tuple[int, int]]:
    """Each word's start and end in milliseconds; none if the alignment fails."""
    aligner.set_align_text(" ".join(words).upper())
    recognise(aligner, file)
    return [
        (segment.start_frame * _FRAME_MS, (segment.end_frame + 1) * _FRAME_MS)
        for segment in aligner.seg() or ()
        if re.match("[A-Z]", segment.word)
    ]


def word_error_rate(references: dict[str, Annotation], texts: dict[str, str]) -> float:
    pairs = [(references[id], Annotation(tuple(text.split()))) for id, text in texts.items()]
    return percent(measure(pairs).word_error_rate)


def upper_case_cmudict(file: Path) -> Path:
    """PocketSphinx tells cases apart, and AN4's language model is in capitals."""
    file.write_text(cmudict_path().read_text().upper())
    return file


def main() -> None:
    an4, report = data_folder("an4"), Report()
    lm = an4 / "etc" / "an4.lm"
    references = read_annotations(an4 / "etc" / "an4_test.transcription", English())
    files = {file.stem: file for file in an4_recordings()}
    with tempfile.TemporaryDirectory() as folder:
        cmudict = upper_case_cmudict(Path(folder) / "cmudict.dic")
        for dictionary in (an4 / "etc" / "an4.dic", cmudict):
            model = semdec.build(lm, lexicon=dictionary, whisper="none")
            peer = Decoder(lm=str(lm), dict=str(dictionary), loglevel="FATAL")
            results = {id: model.decode(files[id]) for id in references}
            theirs = {id: recognise(peer, files[id]).lower() for id in references}
            ours = {id: result.text for id, result in results.items()}
            peer_rate = word_error_rate(references, theirs)
            report.figure(f"{dictionary.name}: PocketSphinx word error rate, %", peer_rate)
            rate = word_error_rate(references, ours)
            report.figure(f"{dictionary.name}: semdec word error rate, %", rate, at_most=peer_rate)
        aligner = Decoder(lm=None, dict=str(cmudict), bestpath=False, loglevel="FATAL")

    differences = []
    for id, result in results.items():
        # Aligning the words that we heard compares every boundary, not only those of easy files.
        times = aligned_times(aligner, files[id], result.text.split()) if result.words else []
        if len(times) == len(result.words):
            for word, (start, end) in zip(result.words, times, strict=True):
                differences += [abs(1000 * word.start - start), abs(1000 * word.end - end)]
    report.figure("word boundaries compared", len(differences))
    report.figure("difference from its alignment, median ms", np.median(differences), at_most=30)
    report.figure("difference from its alignment, 90th centile ms", np.percentile(differences, 90))
    report.exit()


if __name__ == "__main__":
    main()
