"""Storing and restoring a rescoring model of any class, under a name for that class."""

from __future__ import annotations

from typing import Any

from semdec.errors import SemdecError
from semdec.lm.ngram.class_ngram import ClassNgram
from semdec.lm.ngram.word_ngram import Ngram
from semdec.nlu.taggers.analysis import Stored
from semdec.research.rescoring.combination import Combination, Linear, LogLinear
from semdec.research.rescoring.concept_sequence import ConceptSequence
from semdec.research.rescoring.joint_model import JointModel
from semdec.research.rescoring.sentence_model import SentenceModel
from semdec.research.rescoring.stored_ngrams import restore_class_ngram, restore_ngram
from semdec.research.rescoring.tied_mixture import TiedMixtureModel
from semdec.research.rescoring.two_level import TwoLevelModel

_KINDS: dict[str, Any] = {
    "ngram": Ngram,
    "class ngram": ClassNgram,
    "concept sequence": ConceptSequence,
    "two-level": TwoLevelModel,
    "joint": JointModel,
    "tied mixture": TiedMixtureModel,
    "linear": Linear,
    "log-linear": LogLinear,
}
_CHECKED_RESTORERS: dict[type, Any] = {Ngram: restore_ngram, ClassNgram: restore_class_ngram}


def store_model(model: SentenceModel) -> Stored:
    for kind, model_type in _KINDS.items():
        if type(model) is model_type:
            fields = model.stored()
            if isinstance(model, Combination):
                fields["parts"] = [store_model(part) for part in model.parts]
            return {"kind": kind, "model": fields}
    raise SemdecError(f"a {type(model).__name__} has no stored form")


def restore_model(stored: Stored) -> SentenceModel:
    if stored["kind"] not in _KINDS:
        raise SemdecError(f"unknown kind of model {stored['kind']!r}")
    kind, fields = _KINDS[stored["kind"]], stored["model"]
    if issubclass(kind, Combination):
        fields = fields | {"parts": [restore_model(part) for part in fields["parts"]]}
    model: SentenceModel = _CHECKED_RESTORERS.get(kind, kind.restore)(fields)
    return model
