"""The analysers by name, and their stored form."""

from __future__ import annotations

from collections.abc import Callable

from semdec.analysers.analysis import Analyser, Stored
from semdec.analysers.classer import train_classer
from semdec.analysers.conditional_tagger import ConditionalTagger
from semdec.analysers.crf import train_crf
from semdec.analysers.hmm import HmmTagger, train_hmm_tagger
from semdec.analysers.parser import Parser, train_parser
from semdec.analysers.wfst_classer import WfstClasser, train_wfst_classer
from semdec.data_prep.corpus import Corpus
from semdec.errors import SemdecError

ANALYSERS: dict[str, Callable[[Corpus], Analyser]] = {
    "hmm": train_hmm_tagger,
    "crf": train_crf,
    "wfst": train_wfst_classer,
    "classer": train_classer,
    "parser": train_parser,
}

_KINDS: dict[str, type[HmmTagger | ConditionalTagger | WfstClasser | Parser]] = {
    "hmm": HmmTagger,
    "conditional": ConditionalTagger,
    "wfst": WfstClasser,
    "parser": Parser,
}


def store_analyser(analyser: Analyser) -> Stored:
    for kind, model in _KINDS.items():
        if isinstance(analyser, model):
            return {"kind": kind, "model": analyser.stored()}
    raise SemdecError(f"a {type(analyser).__name__} has no stored form")


def restore_analyser(stored: Stored) -> Analyser:
    if (kind := stored.get("kind")) not in _KINDS:
        raise SemdecError(f"unknown kind of analyser {kind!r}; known: {', '.join(_KINDS)}")
    return _KINDS[stored["kind"]].restore(stored["model"])
