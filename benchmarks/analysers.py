"""The second-stage analysers on typed ATIS and SNIPS: slot F1 by seqeval, intents and speed."""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence

from seqeval.metrics import f1_score

from benchmarks.running.harness import Report, data_folder
from semdec.data_prep.corpora.formats import read_corpus
from semdec.languages.english.language import English
from semdec.nlu.taggers.chain.tags import OUTSIDE, tag_of
from semdec.research.analysers.registry import ANALYSERS
from semdec.symbols import LabelledWord

LEAST_BEST_F1 = {"atis": 94, "snips": 93}


def written_tags(said: Sequence[tuple[str, ...]], labelled: Sequence[LabelledWord]) -> list[str]:
    """Each of the corpus's own words takes the tag of the first word that it is said as."""
    tags, position = [], 0
    for words in said:
        is_tagged = words or (position < len(labelled) and labelled[position].continues)
        tags.append(tag_of(labelled[position]) if is_tagged else OUTSIDE)
        position += len(words)
    return tags


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", choices=list(LEAST_BEST_F1))
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--analysers", nargs="+", choices=list(ANALYSERS), default=list(ANALYSERS))
    arguments, report = parser.parse_args(), Report()
    folder = data_folder(arguments.corpus)
    corpus = read_corpus(folder / "train", English())
    texts, tags, intents = (
        [line.split() for line in (folder / arguments.split / name).read_text().splitlines()]
        for name in ("seq.in", "seq.out", "label")
    )
    said = [[English().spoken_words(word) for word in text] for text in texts]
    sentences = [sum(parts, ()) for parts in said]
    f1s = []
    for name in arguments.analysers:
        started = time.process_time()
        analyser = ANALYSERS[name](corpus)
        analyser.analyse(sentences[0])  # loads the kernels
        trained = time.process_time()
        analyses = [analyser.analyse(words) for words in sentences]
        seconds = time.process_time() - trained
        found = [written_tags(s, a.labelled) for s, a in zip(said, analyses, strict=True)]
        right = sum([a.intent] == intent for a, intent in zip(analyses, intents, strict=True))
        f1s.append(100 * f1_score(tags, found))
        title = f"{arguments.corpus} {name}"
        report.figure(f"{title}: slot F1", f1s[-1])
        report.figure(f"{title}: intent accuracy, %", 100 * right / len(intents))
        report.figure(f"{title}: training, CPU s", trained - started)
        report.figure(f"{title}: a sentence, CPU ms", 1000 * seconds / len(sentences))
    least = LEAST_BEST_F1[arguments.corpus]
    report.figure(f"{arguments.corpus} best analyser: slot F1", max(f1s), at_least=least)
    report.exit()


if __name__ == "__main__":
    main()
