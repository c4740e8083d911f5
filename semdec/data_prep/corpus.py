"""The one corpus type behind every format of labelled text."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from semdec.errors import InputError, Place
from semdec.languages.language import Language
from semdec.symbols import LabelledWord, Role

log = logging.getLogger(__name__)

OUT_OF_SCOPE = "out_of_scope"
"""The intent whose sentences are counter-examples."""
MOST_SLOTS = 1000
_MOST_INTENTS = 2000
_LONGEST_SENTENCE = 2000


@dataclass(frozen=True)
class Segment:
    """A stretch of a sentence under one label, as the user wrote it. A value is one segment."""

    text: str
    role: Role = Role.NULL
    name: str = ""
    """The concept, or the slot that the words mark or fill."""
    entity: str = ""
    """A value's type, where the format states one."""
    value: str | None = None
    """A value's canonical form, where the sentence states one."""

    @property
    def slot_type(self) -> str:
        """The value's type. Slots of one type, like ``from.city`` and ``to.city``, share values."""
        return self.entity or self.name.rpartition(".")[2]


@dataclass(frozen=True)
class Sentence:
    segments: tuple[Segment, ...]
    intent: str | None
    place: Place = field(compare=False)
    is_placed: bool = True
    """False if the labels gave no positions, so that the segments are only one way to fit them."""

    @property
    def text(self) -> str:
        return " ".join(segment.text for segment in self.segments)

    def labelled_words(self, language: Language) -> list[LabelledWord]:
        """The spoken words, each with the label of its segment."""
        return [
            LabelledWord(word, segment.role, segment.name, segment.role is Role.VALUE and n > 0)
            for segment in self.segments
            for n, word in enumerate(language.spoken_words(segment.text))
        ]


@dataclass(frozen=True)
class LookupEntry:
    """One way to say a value of a slot type."""

    slot_type: str
    text: str
    value: str


@dataclass(frozen=True)
class Synonym:
    """Another way to say `value`, in whichever slot can have that value."""

    text: str
    value: str


@dataclass(frozen=True)
class TypeDeclaration:
    """Says that a slot or type is a type of the library, or ``file#rule`` of a grammar."""

    name: str
    definition: str
    place: Place
    may_be_unused: bool = False


@dataclass(frozen=True)
class SchemaSlot:
    task: str
    name: str
    slot_type: str
    is_required: bool | None
    """Whether the slot is required. If None, the sentences decide."""
    place: Place


@dataclass(frozen=True)
class Requirement:
    """Says that an intent requires these slots, and no others."""

    intent: str
    slots: tuple[str, ...]
    place: Place


@dataclass(frozen=True)
class Corpus:
    sentences: tuple[Sentence, ...] = ()
    lookups: tuple[LookupEntry, ...] = ()
    synonyms: tuple[Synonym, ...] = ()
    declarations: tuple[TypeDeclaration, ...] = ()
    schema: tuple[SchemaSlot, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    responses: tuple[tuple[str, str], ...] = ()
    """Pairs of an intent and what to answer."""
    skipped: tuple[InputError, ...] = ()
    """Why examples were left out. One odd example should not stop a build."""
    _language: Language | None = None

    def in_language(self, language: Language) -> Corpus:
        return replace(self, _language=language)

    @property
    def language(self) -> Language:
        """The corpus's language. `read_corpus` sets it, so the formats' readers need not."""
        assert self._language, "call in_language() first"
        return self._language

    def spoken_sentences(self) -> list[tuple[str, ...]]:
        return [self.language.spoken_words(sentence.text) for sentence in self.sentences]


def check_length(text: str, place: Place) -> None:
    """Refuses an overlong sentence or value: training time grows faster than its length."""
    if len(text) > _LONGEST_SENTENCE:
        raise InputError(place, f"{text[:30]!r}… has more than {_LONGEST_SENTENCE:,} characters")


def check_labels(corpus: Corpus) -> None:
    """Refuses too many intents or slots: models keep tables of intents by words, slots by slots."""
    intents: set[str] = set()
    slots: set[str] = set()
    for sentence in corpus.sentences:
        intents.add(sentence.intent or "")
        slots.update(part.name for part in sentence.segments if part.role is Role.VALUE)
        if len(intents) > _MOST_INTENTS:
            raise InputError(sentence.place, f"more than {_MOST_INTENTS:,} different intents")
        if len(slots) > MOST_SLOTS:
            raise InputError(sentence.place, f"more than {MOST_SLOTS:,} different slots")
    for kind, names in (("intents", intents), ("slots", slots)):
        spellings: dict[str, str] = {}
        for name in sorted(names):
            if (other := spellings.setdefault(name.lower(), name)) != name:
                log.warning("%r and %r differ only in case, but are two %s", other, name, kind)


def merge_corpora(corpora: Iterable[Corpus], language: Language) -> Corpus:
    parts = list(corpora)
    return Corpus(
        tuple(sentence for part in parts for sentence in part.sentences),
        tuple(entry for part in parts for entry in part.lookups),
        tuple(synonym for part in parts for synonym in part.synonyms),
        tuple(declaration for part in parts for declaration in part.declarations),
        tuple(slot for part in parts for slot in part.schema),
        tuple(requirement for part in parts for requirement in part.requirements),
        tuple(response for part in parts for response in part.responses),
        tuple(fault for part in parts for fault in part.skipped),
    ).in_language(language)
