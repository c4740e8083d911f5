"""The WFST classer: phrase grammars beside a trivial one for any word (Erdogan 2005, 2.1)."""

from __future__ import annotations

from dataclasses import dataclass

from semdec.data_prep.corpus import Corpus
from semdec.nlu.taggers.analysis import Analysis, Stored, Words
from semdec.nlu.taggers.attachments import Attachments, train_attachments
from semdec.nlu.taggers.features.intents import IntentChooser, train_intent_chooser
from semdec.nlu.taggers.training_text import Example, examples_of, value_words_of
from semdec.nlu.taggers.trees import chunks_of, tree_of, type_of
from semdec.research.analysers.concept_costs import ConceptCosts, cheapest_parse, viterbi_em
from semdec.research.analysers.phrase_grammars import ConceptSpan, PhraseGrammars, phrase_grammars
from semdec.symbols import LabelledWord, Role

# No word starts with this, so a phrase's concept is never taken for a word's.
_PHRASE = "["


@dataclass(frozen=True)
class WfstClasser:
    grammars: PhraseGrammars
    costs: ConceptCosts
    attachments: Attachments
    """Assigns values to slots, since the paper's classer gives only their types."""
    intents: IntentChooser

    def analyse(self, words: Words) -> Analysis:
        parse, cost = cheapest_parse(lattice_of(words, self.grammars), self.costs.cost)
        classed: list[LabelledWord] = []
        for start, end, concept, _ in parse:
            if concept == words[start]:
                classed.append(LabelledWord(concept))
            else:
                classed += value_words_of(concept[1:], words[start:end])
        labelled, log_parents = self.attachments.attach(classed)
        intent = self.intents.choose_from_words(words)
        return Analysis(labelled, intent, log_parents - cost, tree_of(labelled, intent, False))

    def stored(self) -> Stored:
        return {
            "grammars": self.grammars.stored(),
            "costs": self.costs.stored(),
            "attachments": self.attachments.stored(),
            "intents": self.intents.stored(),
        }

    @classmethod
    def restore(cls, stored: Stored) -> WfstClasser:
        return cls(
            PhraseGrammars.restore(stored["grammars"]),
            ConceptCosts.restore(stored["costs"]),
            Attachments.restore(stored["attachments"], stored["grammars"]["exits"]),
            IntentChooser.restore(stored["intents"]),
        )


def train_wfst_classer(corpus: Corpus, counts_labels: bool = True) -> WfstClasser:
    """Trains the classer. Without `counts_labels`, EM sees no labels, as in the paper."""
    examples = examples_of(corpus)
    slots = {
        word.name for example in examples for word in example.labelled if word.role is Role.VALUE
    }
    grammars = phrase_grammars(corpus, slots)
    lattices = [lattice_of(example.words, grammars) for example in examples]
    labelled = [_concepts(example) for example in examples] if counts_labels else []
    *_, unigram = viterbi_em(lattices, _fewest_phrases, labelled)
    *_, bigram = viterbi_em(lattices, unigram.costs.cost, labelled, unigram.costs)
    return WfstClasser(
        grammars,
        bigram.costs,
        train_attachments(examples),
        train_intent_chooser(corpus, from_labels=False),
    )


def lattice_of(words: Words, grammars: PhraseGrammars) -> list[ConceptSpan]:
    """The sentence composed with the transducer. Each word is also a trivial concept."""
    phrases = [span._replace(concept=_PHRASE + span.concept) for span in grammars.spans(words)]
    return sorted([*phrases, *(ConceptSpan(n, n + 1, word, 0.0) for n, word in enumerate(words))])


def _fewest_phrases(previous: str, concept: str) -> float:
    """The cost for EM's first pass, which makes it prefer the parse with the fewest concepts.

    It is large enough to outweigh the grammars' costs, and a little higher for a plain word.
    """
    return 1000.0 if concept.startswith(_PHRASE) else 1100.0


def _concepts(example: Example) -> list[str]:
    return [
        _PHRASE + type_of(first.name) if first.role is Role.VALUE else first.word
        for first, *_ in chunks_of(example.labelled)
    ]
