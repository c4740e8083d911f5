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
    """The model's phones for each of the file's. Entries with any other phone are dropped."""
    additions: Mapping[str, Phones] = {}
    """Words of the library's types that the file lacks."""


@dataclass(frozen=True)
class SmallWords:
    """What may be said around a command, and what may not."""

    anywhere: frozenset[str] = frozenset()
    """Words that are harmless in any place, like "um" and "please"."""
    greetings: Phrases = frozenset()
    """Greetings before a command. A name may follow one."""
    openings: Phrases = frozenset()
    """Phrases that are harmless before a command, like "could you"."""
    closings: Phrases = frozenset()
    """Phrases that are harmless after a command, like "thank you"."""
    wake_words: frozenset[str] = frozenset()
    """Known names of assistants, which need no greeting or comma to mark them as names."""
    negations: frozenset[str] = frozenset()
    questions: frozenset[str] = frozenset()
    """Words that make a question of the command after them."""
    conditions: frozenset[str] = frozenset()
    """Words that postpone the command before them."""
    never_names: frozenset[str] = frozenset()
    universals: frozenset[str] = frozenset()
    """Words for everything, such as "all" and "everywhere"."""
    names: Literal["wake words", "marked"] = "marked"
    """Which names may come first: only wake words, or also any that a greeting or comma marks."""
    prohibitions: Phrases = frozenset()
    """The usual ways to forbid the command that follows, for a search that knows few words."""
    askings: Phrases = frozenset()
    """The usual ways to ask about the command that follows, for the same search."""
    alike_letters: frozenset[str] = frozenset()
    """The letters whose names are easily taken for each other."""


@dataclass(frozen=True)
class Language(ABC):
    """All that differs between languages.

    A new language must define the three abstract methods. The others default to having no such
    words, rules or files. Instances are values: they are hashed, and pickled for workers.
    """

    code: str
    """The language's code, such as ``en``."""
    skip_words: Phrases = field(default=frozenset(), kw_only=True)
    """Phrases that one model's sources declare harmless, beyond the built-in ones."""

    # Normalising

    @property
    def has_spaces(self) -> bool:
        """Whether words are written apart. If not, each character is taken for a word."""
        return True

    @abstractmethod
    def fold(self, word: str) -> str:
        """The spelling under which a word is looked up: one case, and only accents that matter."""

    @abstractmethod
    def written_words(self, text: str) -> list[WrittenWord]:
        """Split text into words, each with its place and the folded words that are said for it."""

    def spoken_words(self, text: str) -> tuple[str, ...]:
        """Returns the words said for a text: "Café at 7:30!" gives cafe, at, seven, thirty."""
        return tuple(word for written in self.written_words(text) for word in written.spoken)

    def readings(self, written: str) -> Sequence[tuple[str, ...]]:
        """All the ways to say a piece of text with no space in it, such as "135" or "12oz"."""
        return [self.spoken_words(written)]

    def joined(self, words: Iterable[str]) -> str:
        """Spoken words as results show them."""
        return " ".join(words)

    def as_written(self, words: Sequence[str]) -> str:
        """A guess at how Whisper writes these words. A better guess only makes it faster."""
        return " ".join(words)

    # Small words

    def small_words(self) -> SmallWords:
        words, skipped = self.built_in_small_words(), self.skip_words
        return _with_skip_words(words, skipped) if skipped else words

    def built_in_small_words(self) -> SmallWords:
        return SmallWords(anywhere=self.hesitations())

    def phrasing(self) -> Phrasing:
        return Phrasing()

    def stem(self, word: str) -> str:
        """Returns a stem that all forms of the word share. It need not be a word itself."""
        return word

    def are_opposites(self, first: str, second: str) -> bool:
        """Whether two words are opposites, like "lock" and "unlock", so harmful to confuse."""
        return False

    def opposites(self, word: str) -> set[str]:
        """Returns the word's possible opposites, some of which may not be real words."""
        return set()

    def is_undone(self, verb: str) -> bool:
        """Whether it reverses some other verb, as "unlock" does."""
        return False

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
        """Whether numbers have words. If not, the language has them only as digits."""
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
        """The grammar of ``digits`` or ``letters`` of this length, if it has those types."""
        raise UsageError(f"in the language {self.code!r}, {kind} cannot have a length")

    def currencies(self) -> Mapping[str, Collection[str]]:
        """The words for each currency and its coins, by code. The first code is the default."""
        return {}

    def money(self, codes: Sequence[str]) -> Expression:
        """The grammar of amounts in these currencies. One that names none is in the first."""
        raise UsageError(f"the language {self.code!r} has no type for money")

    def scale_words(self) -> frozenset[str]:
        """Words such as "hundred", after which a speaker may pause and then go on."""
        return frozenset()

    def number_word_groups(self) -> Sequence[tuple[str, ...]]:
        """Groups such as cardinals and ordinals. A slot that has seen one word expects the rest."""
        return ()

    def number_words(self) -> set[str]:
        """Returns the words of all the `number_word_groups`."""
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

    def built_in_dictionary_file(self) -> DictionaryFile | None:
        """The built-in dictionary, in the phones that the next three methods use too."""
        return None

    def dictionary_phones(self) -> frozenset[str]:
        return frozenset()

    def rough_phones(self, word: str) -> Phones:
        """Guesses a word's phones, well enough to tell whether two words sound alike."""
        return tuple(word)

    def phone_distance(self, first: str | None, second: str | None) -> float:
        """Returns how unlike two phones are, from 0 to 1. None stands for a missing phone."""
        return float(first != second)

    def inflections(self, word: str) -> list[Inflection]:
        """Ways to pronounce a word that the dictionary lacks from a shorter one, best first."""
        return []

    def is_spelled_out(self, word: str) -> bool:
        """Whether a word such as "bbc" can only be said letter by letter."""
        return False


@cache
def _with_skip_words(words: SmallWords, skipped: Phrases) -> SmallWords:
    return replace(
        words,
        anywhere=words.anywhere | {phrase[0] for phrase in skipped if len(phrase) == 1},
        openings=words.openings | skipped,
        closings=words.closings | skipped,
    )
