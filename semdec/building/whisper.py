"""The step of a build that the Whisper search needs."""

from __future__ import annotations

import logging
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.fetching import whisper_named
from semdec.building.options import BuildOptions
from semdec.errors import UsageError
from semdec.files.weights.hub import FetchError
from semdec.languages.language import Language
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.lexicon.sound_table import table_lines
from semdec.storage.parts import WhisperParts

log = logging.getLogger(__name__)

DEFAULT_WHISPER = "base"


def whisper_parts(options: BuildOptions, language: Language, is_alone: bool) -> WhisperParts | None:
    """Returns Whisper's parts, or None if it is unwanted, or is optional and cannot be fetched."""
    if options.whisper == "none" or (not options.whisper and (options.am or options.text_only)):
        return None
    try:
        whisper = whisper_named(options.whisper or DEFAULT_WHISPER)
    except FetchError as error:
        if options.whisper:
            raise
        if is_alone:
            raise FetchError(f"{error}, and this model would have no other way to hear") from error
        log.warning(
            "%s. Building without Whisper: the model will hear less well, give no transcript, and "
            "often take a negation or an unlisted value for a command. Build it again when "
            "that is mended, or pass --whisper none to choose this",
            error,
        )
        return None
    if not whisper.settings.knows(language.code):
        raise UsageError(f"that Whisper does not know the language {language.code!r}")
    return WhisperParts(whisper, _sound_table(language))


@lru_cache(maxsize=1)
def _sound_table(language: Language) -> NDArray[np.uint8]:
    file = language.built_in_dictionary_file()
    return table_lines(built_in_dictionary(file.phones, language) if file else {})
