"""Training time, scoring speed and perplexity of the rescoring models on ATIS."""

from __future__ import annotations

import argparse
import math
import time

from benchmarks.running.harness import Report, data_folder
from semdec.data_prep.corpora.formats import read_corpus
from semdec.languages.english.language import English
from semdec.nlu.taggers.analysis import Words
from semdec.research.rescoring.names import NAMES, simple_names
from semdec.research.rescoring.registry import Trainer

MIXTURES = ("melm2+class-trigram", "melm3+class-trigram", "tmlm+trigram")
TRAINING_LIMITS = {"melm2": 300}


def sentences_of(split: str, vocabulary: set[str]) -> list[Words]:
    """Only those without new words, to which the models give incomparable shares."""
    corpus = read_corpus(data_folder("atis") / split, English())
    sentences = [English().spoken_words(sentence.text) for sentence in corpus.sentences]
    return [words for words in sentences if vocabulary.issuperset(words)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=[*NAMES, *MIXTURES])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--variance", type=float)
    arguments, report = parser.parse_args(), Report()

    corpus = read_corpus(data_folder("atis") / "train", English())
    vocabulary = {
        word for sentence in corpus.sentences for word in English().spoken_words(sentence.text)
    }
    sentences = sentences_of(arguments.split, vocabulary)
    report.figure(f"{arguments.split} sentences without new words", len(sentences))
    trainer = Trainer(corpus, held_out=sentences_of("dev", vocabulary), variance=arguments.variance)
    analysers = {a for name in arguments.models for _, a in simple_names(name) if a}
    for name in sorted(analysers):
        started = time.process_time()
        analyser = trainer.analyser(name)
        report.figure(f"{name}: training, CPU s", time.process_time() - started)
        started = time.process_time()
        for words in sentences:
            analyser.analyse(words)
        report.figure(
            f"{name}: ms a sentence", 1e3 * (time.process_time() - started) / len(sentences)
        )
    for name in arguments.models:
        started = time.process_time()
        model = trainer.train(name)
        trained = time.process_time()
        logs = [log for words in sentences for log in model.log_probabilities(words)]
        scoring = time.process_time() - trained
        report.figure(
            f"{name}: training, CPU s", trained - started, None, TRAINING_LIMITS.get(name)
        )
        report.figure(f"{name}: ms a sentence", 1e3 * scoring / len(sentences))
        if model.has_perplexity:
            report.figure(f"{name}: perplexity", math.exp(-sum(logs) / len(logs)))
    report.exit()


if __name__ == "__main__":
    main()
