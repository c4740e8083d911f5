"""The settings of a build."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from semdec.errors import FilePath, UsageError
from semdec.lm.choices import Classes, Smoothing, Variant, WordSmoothing

Kind = Literal["sslm", "annotated", "words"]
EntityWeights = Literal["learned", "uniform"]
Tagger = Literal["auto", "always", "none"]

CHOICES: dict[str, Any] = {
    "kind": Kind,
    "smoothing": Smoothing,
    "variant": Variant,
    "classes": Classes,
    "word_smoothing": WordSmoothing,
    "entity_weights": EntityWeights,
    "tagger": Tagger,
}
OPTIONS_OF_KIND = {
    "sslm": ("smoothing", "task_check"),
    "annotated": ("variant", "classes"),
    "words": ("classes", "word_smoothing"),
}
_HIGHEST_ORDER = 10


@dataclass(frozen=True, kw_only=True)
class BuildOptions:
    language: str | None = None
    home_assistant: FilePath | None = None
    kind: Kind = "sslm"
    order: int = 2
    smoothing: Smoothing = "shared"
    task_check: bool = True
    variant: Variant = "plain"
    classes: Classes = "lookups"
    word_smoothing: WordSmoothing = "kneser-ney"
    closed_vocabulary: bool = False
    entity_weights: EntityWeights = "learned"
    usage: FilePath | None = None
    half_life: float = 30.0
    am: FilePath | None = None
    blank: str | None = None
    lexicon: FilePath | None = None
    text_only: bool = False
    whisper: FilePath | None = None
    sentence_encoder: FilePath | None = None
    tagger: Tagger = "auto"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in get_args(choices):
                raise UsageError(f"{name} must be one of {get_args(choices)}, not {value!r}")
        for kind, names in OPTIONS_OF_KIND.items():
            for name in names:
                is_set = getattr(self, name) != getattr(BuildOptions, name)
                if is_set and name not in OPTIONS_OF_KIND[self.kind]:
                    raise UsageError(f"{name} is an option of the kind {kind!r}, not {self.kind!r}")
        if self.order < 1 or (self.kind == "sslm" and self.order > 2):
            raise UsageError(
                f"order must be 1 or 2, or higher for a kind other than 'sslm'; not {self.order}"
            )
        if self.order > _HIGHEST_ORDER:
            raise UsageError(f"order must be {_HIGHEST_ORDER} at most, not {self.order}")
        if self.blank is not None and not self.am:
            raise UsageError("blank names a token of the CTC model that am gives")
        if self.text_only and self.whisper not in (None, "none"):
            raise UsageError("a model for text only has no use for Whisper")
        if self.tagger == "always" and self.kind != "sslm":
            raise UsageError(f"tagger is an option of the kind 'sslm', not {self.kind!r}")
        if not self.half_life > 0:
            raise UsageError(f"half_life must be above 0, not {self.half_life}")
