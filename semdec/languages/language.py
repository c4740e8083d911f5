"""What semdec needs to know about a language."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from semdec.errors import UsageError
from semdec.expressions.tree import Expression
from semdec.languages.phrasing import Phrases, Phrasing

Phones = tuple[str, ...]

WAKE_WORDS = frozenset(
    "alexa computer jarvis siri google cortana mycroft nabu assistant robot".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class WrittenWord:
    """``text[start:end]`` of some text, and the words that are said for it."""

    start: int
    end: int
    spoken: tuple[str, ...]


class Inflection(NamedTuple):
    """One way to read a word as a stem and an ending."""

    stem: str
    ending: Callable[[Phones], Phones]
    """Gives the phones of the ending, from those of the stem."""
    may_guess_stem: bool
    """If not, the reading holds only when the dictionary has the stem."""


class DictionaryFile(NamedTuple):
    """A pronunciation dictionary, and how to say its phones with one acoustic model."""

    path: Path
    phones: frozenset[str]
    model_phones: Mapping[str, Phones]
    """By the file's phone. Pronunciations with a phone that is missing here are dropped."""
    additions: Mapping[str, Phones] = {}
    """Words of the library's types that the file lacks."""


@dataclass(frozen=True)
class SmallWords:
    """What may be said around a command, and what may not."""

    anywhere: frozenset[str] = frozenset()
    """Harmless in any place, like "um" and "please"."""
    greetings: Phrases = frozenset()
    """Harmless before a command. A name may follow one."""
    openings: Phrases = frozenset()
    """Harmless before a command, like "could you"."""
    closings: Phrases = frozenset()
    """Harmless after it."""
    wake_words: frozenset[str] = frozenset()
    """Known to be names, so that they need no greeting or comma to show it."""
    negations: frozenset[str] = frozenset()
    questions: frozenset[str] = frozenset()
    """Before a command, they make it a question."""
    conditions: frozenset[str] = frozenset()
    """After a command, they put it off."""
    never_names: frozenset[str] = frozenset()
    universals: frozenset[str] = frozenset()
    """Such as "all" and "everywhere"."""
    names: Literal["wake words", "marked", "any"] = "any"
    """Which names may come first. A greeting or a comma marks one; so does rarity, for "any"."""
    prohibitions: Phrases = frozenset()
    """The usual ways to forbid the command that follows, for a search that knows few words."""
    askings: Phrases = frozenset()
    """Likewise, to ask about it."""


@dataclass(frozen=True)
class Language(ABC):
    """All that differs between languages.

    A new language must define the three abstract methods. The others default to having no such
    words, rules or files. Instances are values: they are hashed, and pickled for workers.
    """

    code: str
    """Such as ``en``."""
    skip_words: Phrases = field(default=frozenset(), kw_only=True)
    """Those that one model's sources call harmless, beyond the language's own."""

    # Normalising

    @property
    def has_spaces(self) -> bool:
        """Between its words. If not, each character of its script is taken for a word."""
        return True

    @abstractmethod
    def fold(self, word: str) -> str:
        """The spelling under which a word is looked up: one case, and only accents that matter."""

    @abstractmethod
    def written_words(self, text: str) -> list[WrittenWord]:
        """Split text into words, each with its place and the folded words that are said for it."""

    def spoken_words(self, text: str) -> tuple[str, ...]:
        """In English, ``"Café at 7:30!"`` gives ``("cafe", "at", "seven", "thirty")``."""
        return tuple(word for written in self.written_words(text) for word in written.spoken)

    def readings(self, written: str) -> Sequence[tuple[str, ...]]:
        """All the ways to say a piece of text with no space in it, such as "135" or "12oz"."""
        return [self.spoken_words(written)]

    def joined(self, words: Iterable[str]) -> str:
        """Spoken words as results show them."""
        return " ".join(words)

    def unjoined(self, text: str) -> tuple[str, ...]:
        """Undoes `joined`."""
        return tuple(text.split())

    def as_written(self, words: Sequence[str]) -> str:
        """A guess at how Whisper writes these words. A better guess only makes it faster."""
        return " ".join(words)

    # Small words

    def small_words(self) -> SmallWords:
        own, skipped = self.own_small_words(), self.skip_words
        return _with_skip_words(own, skipped) if skipped else own

    def own_small_words(self) -> SmallWords:
        return SmallWords(anywhere=self.hesitations())

    def phrasing(self) -> Phrasing:
        return Phrasing()

    def stem(self, word: str) -> str:
        """The same for all forms of a word. It need not be a word itself."""
        return word

    def are_opposites(self, first: str, second: str) -> bool:
        """As "lock" and "unlock" are: easy to mistake, and harmful if mistaken."""
        return False

    def opposites(self, word: str) -> set[str]:
        """Some may be no words at all."""
        return set()

    def is_undone(self, verb: str) -> bool:
        """Whether it reverses some other verb, as "unlock" does."""
        return False

    def doubtful_verb(self, words: Sequence[str]) -> str | None:
        """The second word, if the first sounds like a prefix that would undo it."""
        return None

    def hesitations(self) -> frozenset[str]:
        """Words such as "um", which typed text may hold anywhere."""
        return frozenset()

    def fitted_to(
        self, words: Sequence[WrittenWord], vocabulary: Container[str]
    ) -> list[list[WrittenWord]]:
        """The ways to split and join typed words as a model's vocabulary does, best first."""
        return [list(words)]

    # Numbers and typed values

    @property
    def spells_numbers(self) -> bool:
        """If not, it has numbers only as digits."""
        return True

    @abstractmethod
    def integers(self, low: int, high: int) -> Expression:
        """The grammar of the integers from `low` to `high` inclusive, which computes each value."""

    def entity_types(self) -> Mapping[str, Callable[[], Expression]]:
        """For each type, such as ``date``, a function that makes its grammar.

        Ranges and free text are not listed: `semdec.languages.entities` adds them.
        """
        return {}

    def of_length(self, kind: str, least: int, most: int) -> Expression:
        """The type ``digits`` or ``letters``, with so many of them. Needed if it has that type."""
        raise UsageError(f"in the language {self.code!r}, {kind} cannot have a length")

    def currencies(self) -> Mapping[str, Collection[str]]:
        """By code, the words for each and for its coins. The first is the usual one."""
        return {}

    def money(self, codes: Sequence[str]) -> Expression:
        """In those currencies. An amount that names none is in the first."""
        raise UsageError(f"the language {self.code!r} has no type for money")

    def scale_words(self) -> frozenset[str]:
        """Words such as "hundred", after which a speaker may pause and then go on."""
        return frozenset()

    def number_word_groups(self) -> Sequence[tuple[str, ...]]:
        """Groups such as cardinals and ordinals. A slot that has seen one word expects the rest."""
        return ()

    def number_words(self) -> set[str]:
        """Those of all the groups."""
        return {word for group in self.number_word_groups() for word in group}

    def large_number_words(self) -> set[str]:
        """Words such as "hundred" which, straight after a number, make it part of a larger one."""
        return set()

    def free_text_model_path(self) -> Path | None:
        """A Sphinx trigram of general text, for the type ``text``. Whisper needs none."""
        raise UsageError(f"the language {self.code!r} has no model of free text")

    # Speech

    @property
    def has_acoustic_model(self) -> bool:
        return False

    def acoustic_model_path(self) -> Path:
        """The folder of the Sphinx model to use when the user names none."""
        raise UsageError(f"the language {self.code!r} has no built-in acoustic model")

    def dictionary_for(self, phones: Collection[str]) -> DictionaryFile | None:
        """The built-in dictionary, if it can be said with an acoustic model's `phones`."""
        return None

    def own_dictionary(self) -> DictionaryFile | None:
        """The built-in dictionary in its own phones, which the next three methods use too."""
        return None

    def own_phones(self) -> frozenset[str]:
        return frozenset()

    def rough_phones(self, word: str) -> Phones:
        """A quick guess, good enough to tell whether two words sound alike."""
        return tuple(word)

    def phone_distance(self, first: str | None, second: str | None) -> float:
        """From 0 to 1. None stands for a phone that is missing."""
        return float(first != second)

    def inflections(self, word: str) -> list[Inflection]:
        """Ways to pronounce a word that the dictionary lacks from a shorter one, best first."""
        return []

    def is_spelled_out(self, word: str) -> bool:
        """Whether a word such as "bbc" can only be said letter by letter."""
        return False


@cache
def _with_skip_words(own: SmallWords, skipped: Phrases) -> SmallWords:
    return replace(
        own,
        anywhere=own.anywhere | {phrase[0] for phrase in skipped if len(phrase) == 1},
        openings=own.openings | skipped,
        closings=own.closings | skipped,
    )
