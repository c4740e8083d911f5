"""Which slots each task has, and which it cannot do without."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from semdec.data_prep.corpus import Corpus, Sentence
from semdec.errors import InputError, Place
from semdec.lm.slot_values import SlotType
from semdec.symbols import Role

NO_INTENT = ""
"""The task of sentences that have none."""
_SENTENCES_TO_REQUIRE = 30
"""A slot is required if this many sentences all have it: only 3% of new ones would lack it."""
_SHARE_TO_REQUIRE, _FEWEST_TO_REQUIRE = 0.1, 4
"""In a small corpus, written to show each form of a command, this share of it is enough."""


def task_slots(corpus: Corpus, types: Mapping[str, SlotType]) -> dict[str, list[str]]:
    """Returns each task's slots, from the schema or else from its sentences."""
    declared: defaultdict[str, list[str]] = defaultdict(list)
    for slot in corpus.schema:
        declared[slot.task].append(slot.name)
    tasks: dict[str, list[str]] = {}
    for sentence in corpus.sentences:
        task = sentence.intent or NO_INTENT
        slots = tasks.setdefault(task, list(dict.fromkeys(declared.get(task, ()))))
        for name in _slot_names(sentence):
            if name in types and name not in slots:
                if task in declared:
                    raise InputError(sentence.place, f"the schema gives {task!r} no slot {name!r}")
                slots.append(name)
    for slot in corpus.schema:
        if slot.task not in tasks:
            raise InputError(slot.place, f"the task {slot.task!r} has no sentences to learn from")
    return tasks


def required_slots(corpus: Corpus) -> dict[str, list[str]]:
    """Returns each intent's required slots: those declared, or in all its (many) sentences."""
    sentences = Counter(sentence.intent for sentence in corpus.sentences)
    uses = Counter((s.intent, name) for s in corpus.sentences for name in _slot_names(s))
    enough = _sentences_to_require(sentences.total())
    is_required = {
        (intent, name): count == sentences[intent] >= enough
        for (intent, name), count in uses.items()
    }
    is_required |= {
        (s.task, s.name): s.is_required for s in corpus.schema if s.is_required is not None
    }
    required: dict[str, list[str]] = {}
    for (intent, name), verdict in is_required.items():
        if intent and verdict:
            required.setdefault(intent, []).append(name)
    for stated in corpus.requirements:
        intent = _named(stated.intent, filter(None, sentences), "no intent is named", stated.place)
        slots = [name for other, name in is_required if other == intent]
        cause = f"no sentence of {intent!r} has the slot"
        required[intent] = [_named(name, slots, cause, stated.place) for name in stated.slots]
    return {intent: [*dict.fromkeys(slots)] for intent, slots in required.items() if slots}


def _named(name: str, names: Iterable[str], cause: str, place: Place) -> str:
    """Returns the name as the corpus spells it, since keys may be in any case."""
    if not (found := [other for other in names if other.lower() == name.lower()]):
        raise InputError(place, f"{cause} {name!r}")
    return name if name in found else found[0]


def _slot_names(sentence: Sentence) -> list[str]:
    return list(dict.fromkeys(part.name for part in sentence.segments if part.role is Role.VALUE))


def _sentences_to_require(corpus_size: int) -> float:
    """Returns how many of an intent's sentences must all have a slot, for that to be required."""
    return min(max(_SHARE_TO_REQUIRE * corpus_size, _FEWEST_TO_REQUIRE), _SENTENCES_TO_REQUIRE)
