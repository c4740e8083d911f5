"""Which searches a model can have, in its language and on this machine."""

from __future__ import annotations

import logging

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.loading import acoustic_model_for
from semdec.building.options import BuildOptions
from semdec.errors import UsageError
from semdec.languages.language import Language
from semdec.languages.registry import DEFAULT_LANGUAGE

log = logging.getLogger(__name__)

_VITERBI_BENEFITS = (
    "speed, slots while the speaker talks, exact word times, --fast, lattices, exports, and "
    "accuracy in noise"
)


def viterbi_model(options: BuildOptions, language: Language) -> AcousticModel | None:
    """Returns the acoustic model for the Viterbi search, or None if the model will not have one."""
    if options.text_only:
        return None
    if options.am or not (obstacle := _obstacle(language)):
        return acoustic_model_for(language, options.am, options.blank)
    if options.whisper == "none":
        raise UsageError(f"with --whisper none, the model needs the Viterbi search, but {obstacle}")
    if language == DEFAULT_LANGUAGE:
        log.warning(
            "the model will have the Whisper search alone, since %s. "
            "The Viterbi search would add %s",
            obstacle,
            _VITERBI_BENEFITS,
        )
    if options.lexicon:
        log.warning("the lexicon is not used: only the Viterbi search needs pronunciations")
    return None


def _obstacle(language: Language) -> str | None:
    if language != DEFAULT_LANGUAGE:
        return f"{language.code!r} has no built-in acoustic model: give one with --am"
    if not language.has_acoustic_model:
        return "the package pocketsphinx, which has its acoustic model, is not installed"
    return None
