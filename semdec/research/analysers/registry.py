"""The analysers by name, and their stored form."""

from __future__ import annotations

from collections.abc import Callable

from semdec.data_prep.corpus import Corpus
from semdec.errors import SemdecError
from semdec.nlu.taggers.analysis import Analyser, Stored
from semdec.nlu.taggers.conditional_tagger import ConditionalTagger
from semdec.nlu.taggers.parser import Parser, train_parser
from semdec.research.analysers.classer import train_classer
from semdec.research.analysers.crf import train_crf
from semdec.research.analysers.hmm import HmmTagger, train_hmm_tagger
from semdec.research.analysers.wfst_classer import WfstClasser, train_wfst_classer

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
