"""The names of rescoring models, and how they combine."""

from __future__ import annotations

from semdec.errors import UsageError

NAMES = (
    "trigram",
    "class-trigram",
    "concept",
    "two-level",
    "melm1",
    "melm2",
    "melm3",
    "tmlm",
    "gmlm",
)
USUAL_ANALYSERS = {
    "concept": "classer",
    "two-level": "classer",
    "melm1": "classer",
    "melm2": "classer",
    "melm3": "parser",
}
"""The models that read a parse, and whose parse they read unless the name says otherwise."""

LINEAR, LOG_LINEAR, WITH_ANALYSER = "+", "*", ":"


def simple_names(name: str) -> list[tuple[str, str | None]]:
    """Each model that a name combines, with its analyser."""
    found = []
    for part in name.replace(LOG_LINEAR, LINEAR).split(LINEAR):
        model, names_analyser, analyser = part.partition(WITH_ANALYSER)
        if model not in NAMES:
            raise UsageError(f"no rescoring model is named {model!r}; known: {', '.join(NAMES)}")
        if names_analyser and model not in USUAL_ANALYSERS:
            raise UsageError(f"{model} uses no analyser, so {part!r} means nothing")
        found.append((model, analyser if names_analyser else USUAL_ANALYSERS.get(model)))
    return found
