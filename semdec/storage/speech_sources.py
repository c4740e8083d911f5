"""What HCLG was made from, kept in a model so that it can be made again for new words."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.sphinx.model import SphinxModel
from semdec.errors import SemdecError
from semdec.files.stored.archive import Arrays
from semdec.files.stored.stored_values import checked
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, read_dictionary
from semdec.lexicon.phone_sets import built_in_dictionary

if TYPE_CHECKING:
    from semdec.lexicon.g2p.model import G2P


@dataclass(frozen=True, eq=False)
class SpeechSources:
    """A whole acoustic model, dictionary and G2P. Each is unpacked when it is first needed."""

    settings: dict[str, Any]
    """The acoustic model's, and the user's `lexicon`."""
    arrays: Arrays

    @classmethod
    def of(
        cls, model: AcousticModel, lexicon: Dictionary, language: Language
    ) -> SpeechSources | None:
        """Returns None unless it is a Sphinx model, as the default is."""
        if not isinstance(model, SphinxModel):
            return None
        (settings, arrays), file = model.stored(), model.dictionary
        words = {word: list(map(list, ways)) for word, ways in lexicon.items() if all(ways)}
        general = _general(file, file and file.stat().st_mtime_ns, model.phones, language)
        return cls(settings | {"lexicon": words}, arrays | general)

    @cached_property
    def acoustic_model(self) -> SphinxModel:
        with _reporting_damage():
            return SphinxModel.restore(self.settings, self.arrays)

    @cached_property
    def dictionary(self) -> Dictionary:
        from semdec.lexicon.stored_dictionary import restored_dictionary

        with _reporting_damage():
            lexicon = checked(self.settings["lexicon"], dict[str, list[list[str]]], "lexicon")
            users = {word: list(map(tuple, ways)) for word, ways in lexicon.items()}
            return restored_dictionary(self.arrays) | users

    @cached_property
    def g2p(self) -> G2P:
        from semdec.lexicon.stored_dictionary import restored_g2p

        with _reporting_damage():
            return restored_g2p(self.arrays)


@lru_cache(maxsize=1)
def _general(
    file: Path | None, _modified: int | None, phones: tuple[str, ...], language: Language
) -> Arrays:
    """Returns the language's dictionary and the acoustic model's `file`, in their stored form."""
    from semdec.lexicon.stored_dictionary import stored_dictionary

    entries = built_in_dictionary(phones, language)
    entries |= read_dictionary(file, phones, language) if file else {}
    return stored_dictionary({word: ways for word, ways in entries.items() if all(ways)})


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise SemdecError(
            f"the model's dictionary or acoustic model is damaged ({error})"
        ) from error
