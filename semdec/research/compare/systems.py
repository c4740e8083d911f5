"""The names of pipelines: a first pass, perhaps a way to choose from its list, and an analyser."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from semdec.errors import UsageError
from semdec.research.analysers.registry import ANALYSERS
from semdec.research.rescoring.names import NAMES, simple_names

DEFAULT_BUILD = "sslm-full"
"""The SSLM's words, rescored with the sentence encoder and any tagger. Rejection is off."""
DEFAULT_PIPELINE = "pipeline"
"""``semdec build`` and ``semdec decode`` with their defaults, rejection included."""

# The build options of each first pass.
ONE_STAGE: dict[str, dict[str, Any]] = {
    "sslm": {"kind": "sslm"},
    DEFAULT_BUILD: {"kind": "sslm", "tagger": "auto"},
    "annotated": {"kind": "annotated"},
    "annotated-co": {"kind": "annotated", "variant": "context"},
    "annotated-n": {"kind": "annotated", "variant": "numbered"},
}
WORDS_ONLY: dict[str, dict[str, Any]] = {
    "asr": {"kind": "words", "order": 2, "classes": "none"},
    "asr-cl": {"kind": "words", "order": 2, "classes": "all"},
    "asr-co": {"kind": "words", "order": 3, "classes": "none"},
    "asr-cc": {"kind": "words", "order": 3, "classes": "all"},
}
WHISPER_SEARCH = "sslm-whisper"
"""`DEFAULT_BUILD` with the Whisper search too. Rejection is off."""
PLAIN_WHISPER = "whisper"
"""A first stage: Whisper's open transcript."""
ANALYSER_CHOOSES = "nbest"
SSLM_ON_TEXT = "sslm"

_DEFAULT = (
    *("sslm", DEFAULT_BUILD, DEFAULT_PIPELINE, "annotated", "asr/hmm", "asr-cc/sslm", "asr-cc/crf"),
    *("asr-cc/nbest/sslm", "asr-cc/melm2+class-trigram/crf"),
)
_COMBINED = ("melm2+class-trigram", "melm3*class-trigram", "tmlm*trigram")
_PAPERS = (
    *ONE_STAGE,
    *(f"{first}/{chooser}hmm" for chooser in ("", "nbest/") for first in WORDS_ONLY),
    *(
        f"asr-cc/{analyser}"
        for analyser in ("sslm", "nbest/sslm", "crf", "wfst", "classer", "parser")
    ),
    *(f"asr-cc/{model}/crf" for model in (*NAMES, *_COMBINED)),
    "sslm/melm2",
)


class System(NamedTuple):
    name: str
    first_pass: str
    chooser: str | None
    """What picks from the list: `ANALYSER_CHOOSES`, a rescoring model, or None for 1-best."""
    analyser: str | None

    @property
    def stages(self) -> int:
        """1 only if the frames are those of the search's own paths and labels."""
        is_rescored = self.first_pass in (DEFAULT_BUILD, WHISPER_SEARCH, DEFAULT_PIPELINE)
        return 2 if self.chooser or self.analyser or is_rescored else 1

    @property
    def rescorer(self) -> str | None:
        return None if self.chooser == ANALYSER_CHOOSES else self.chooser


def systems_named(
    names: Collection[str], transcripts: Collection[str], has_whisper: bool = False
) -> list[System]:
    """Returns the systems. ``default`` and ``papers`` are groups, which take in any transcripts.

    Transcripts may have the name of a pass that uses Whisper, and then stand in its place.
    """
    for name in transcripts:
        if name in ONE_STAGE | WORDS_ONLY or not name or {"/", ","} & set(name):
            raise UsageError(f"{name!r} cannot be the name of transcripts")
    outside = [f"{name}/{analyser}" for name in transcripts for analyser in ("sslm", "crf")]
    if has_whisper:
        outside += [f"{PLAIN_WHISPER}/sslm"] + [WHISPER_SEARCH] * (
            WHISPER_SEARCH not in transcripts
        )
    usual = [name for name in _DEFAULT if name not in transcripts]
    groups = {"default": [*usual, *outside], "papers": [*_PAPERS, *outside]}
    wanted = dict.fromkeys(one for name in names or ["default"] for one in groups.get(name, [name]))
    return [_system(name, transcripts) for name in wanted]


def _system(name: str, transcripts: Collection[str]) -> System:
    def require(part: str, kind: str, known: Collection[str]) -> None:
        if part not in known:
            raise UsageError(f"in {name!r}, expected {kind} ({', '.join(known)}), not {part!r}")

    first, *rest = name.split("/")
    with_frames = [*ONE_STAGE, WHISPER_SEARCH, DEFAULT_PIPELINE]
    require(first, "a first pass", [*with_frames, *WORDS_ONLY, PLAIN_WHISPER, *transcripts])
    analyser = None
    if first in transcripts or first not in with_frames:
        analyser = rest.pop() if rest else ""
        require(analyser, "an analyser at the end", [SSLM_ON_TEXT, *ANALYSERS])
    chooser = "/".join(rest) or None
    if chooser and first == DEFAULT_PIPELINE and not analyser:
        raise UsageError(f"in {name!r}, {first} gives no list to choose from")
    if chooser and not (analyser and chooser == ANALYSER_CHOOSES):
        simple_names(chooser)  # raises unless it names a rescoring model
    return System(name, first, chooser, analyser)
