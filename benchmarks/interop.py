"""One corpus through five acoustic models, and our exports in other decoders; on barista."""

from __future__ import annotations

import argparse
import importlib.util
import json
import shutil
import tempfile
import time
from pathlib import Path

import kaldi_decoder
import kaldifst
import numpy as np
import soundfile
from pocketsphinx import Decoder

import semdec
from benchmarks.barista import clean_recordings
from benchmarks.running.harness import Report, data_folder, measured, percent
from benchmarks.running.pocketsphinx_peer import TUNED, recognise
from semdec.audio.reading import read_audio
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English
from semdec.model import decoder_of

BARISTA, INTEROP = data_folder("barista"), data_folder("interop")
CORPUS = BARISTA / "text" / "train-432.yml"


def strict(results: list[semdec.Result]) -> float:
    return percent(
        measured(
            results, read_annotations(BARISTA / "data" / "label" / "label.json", English())
        ).frame_accuracy
    )


def hama_folder(folder: Path) -> Path:
    """The phoneme CTC model in the hama package, with the list of tokens that it lacks."""
    assets = Path(importlib.util.find_spec("hama").origin).parent / "assets"
    shutil.copy(assets / "asr_waveform_fp16.onnx", folder)
    tokens = json.loads((assets / "g2p_vocab.json").read_text())["decoder"]
    (folder / "tokens.json").write_text(json.dumps([*tokens, "<wb>", "<blank>"]))
    return folder


def acoustic_models(folder: Path) -> dict[str, dict[str, Path]]:
    """The options that build with each. `sphinx` is the default without its denoiser."""
    stressed = INTEROP / "kaldi-minilibrispeech" / "cmudict.dict.gz"
    kaldi = INTEROP / "kaldi-minilibrispeech" / "exp" / "tri1"
    return {
        "default": {},
        "sphinx": {"am": English().acoustic_model_path()},
        "kaldi-minilibrispeech": {"am": kaldi, "lexicon": stressed},
        "htk-voxforge": {"am": INTEROP / "htk-voxforge", "lexicon": stressed},
        "htk-p2fa": {"am": INTEROP / "htk-p2fa", "lexicon": stressed},
        "hama": {"am": hama_folder(folder)},
        "wav2vec2": {"am": Path("facebook/wav2vec2-base-960h")},
    }


def models(folder: Path, report: Report) -> None:
    files, an4 = clean_recordings(), data_folder("an4") / "wav"
    seconds = sum(soundfile.info(file).duration for file in files)
    for name, options in acoustic_models(folder).items():
        model = semdec.build(CORPUS, whisper="none", **options)
        started = time.process_time()
        results = list(model.decode_all(files))
        speed = seconds / (time.process_time() - started)
        report.figure(f"{name}: strict, %", strict(results), at_least=50)
        report.figure(f"{name}: no match, %", 100 * np.mean([r.status != "ok" for r in results]))
        report.figure(
            f"{name}: AN4 accepted, %",
            100 * np.mean([r.status == "ok" for r in model.decode_all(an4)]),
        )
        report.figure(f"{name}: times real time", speed)


def exports(folder: Path, report: Report) -> None:
    files = clean_recordings()
    for kind in ("sslm", "annotated"):
        model = semdec.build(CORPUS, kind=kind, whisper="none")
        arpa, dictionary = model.export("arpa", folder)
        for name, settings in {"default": {}, "tuned": TUNED}.items():
            peer = Decoder(lm=str(arpa), dict=str(dictionary), loglevel="FATAL", **settings)
            frames = [model.frame(recognise(peer, file), id=file.stem) for file in files]
            report.figure(
                f"{kind}: ARPA in {name} PocketSphinx, strict, %", strict(frames), at_least=85
            )

        model.export("kaldi", folder)
        names = {
            int(n): name
            for name, n in map(str.split, (folder / "words.txt").read_text().splitlines())
        }
        fst = kaldifst.StdVectorFst.read(str(folder / "HCLG.fst"))
        decoder = kaldi_decoder.FasterDecoder(fst, kaldi_decoder.FasterDecoderOptions(beam=16))
        _, _, scorer, pdfs, *_ = decoder_of(model).parts.speech
        agreements = []
        for file, ours in zip(files, model.decode_all(files), strict=True):
            features = scorer.features(read_audio(file, scorer.sample_rate)).frames
            scores = np.zeros((len(features), pdfs.max() + 1), np.float32)
            scores[:, pdfs] = scorer.acoustic_scale * np.vstack(list(scorer.scores(features)))
            decoder.decode(kaldi_decoder.DecodableCtc(scores))
            _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
            theirs = model.frame(" ".join(names[label] for label in labels))
            # A result that verification rejects keeps its words, but has no labels to compare.
            same_labels = [w.label for w in theirs.words] == [w.label for w in ours.words]
            agreements.append(theirs.text == ours.text and (same_labels or ours.status != "ok"))
        report.figure(
            f"{kind}: HCLG in FasterDecoder, same words and labels", sum(agreements), len(files)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["models", "exports"])
    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        {"models": models, "exports": exports}[parser.parse_args().part](Path(folder), report)
    report.exit()


if __name__ == "__main__":
    main()
