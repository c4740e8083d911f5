"""The parts of a model, and how they are stored. docs/model-format.md describes the file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from semdec.am_interface.acoustic_model import Scorer
from semdec.am_interface.stored_scorers import restore_scorer
from semdec.archive import Arrays, read_archive, write_archive
from semdec.data_prep.corpus import Role
from semdec.decode.frames import Interpreter
from semdec.errors import InputError, Place
from semdec.graphs.network import Network
from semdec.graphs.search_graph import SearchGraph
from semdec.lm.intent_classifier import IntentClassifier
from semdec.lm.tokens import Token
from semdec.results import Value

FORMAT_VERSION = 1


class SpeechParts(NamedTuple):
    hclg: SearchGraph
    scorer: Scorer


@dataclass(frozen=True)
class ModelParts:
    description: dict[str, Any]
    """How the model was built."""
    network: Network
    interpreter: Interpreter
    speech: SpeechParts | None


def write_model(path: Path, parts: ModelParts) -> None:
    metadata: dict[str, Any] = {
        "format": "semdec",
        "version": FORMAT_VERSION,
        "description": parts.description,
        "tokens": parts.network.tokens,
        "values": parts.interpreter.values,
    }
    groups = {"network": parts.network.graph.arrays()}
    if classifier := parts.interpreter.classifier:
        metadata["classifier"] = {"intents": classifier.intents, "ngrams": list(classifier.ngrams)}
        groups["classifier"] = {
            "log_priors": classifier.log_priors,
            "evidence": classifier.evidence,
        }
    if parts.speech:
        hclg, scorer = parts.speech
        metadata["scorer"] = {"kind": scorer.kind, "settings": scorer.settings()}
        groups |= {"hclg": hclg.arrays(), "scorer": scorer.arrays()}
    arrays = {f"{group}/{name}": array for group in groups for name, array in groups[group].items()}
    write_archive(path, metadata, arrays)


def read_model(path: Path) -> ModelParts:
    metadata, arrays = read_archive(path)
    if not isinstance(metadata, dict) or metadata.get("format") != "semdec":
        raise InputError(Place(path), "not a semdec model")
    if (version := metadata.get("version")) != FORMAT_VERSION:
        cause = (
            f"format version {version}, but this semdec reads up to {FORMAT_VERSION}: upgrade it"
        )
        raise InputError(Place(path), cause)
    try:
        return _parts(metadata, arrays)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(Place(path), f"the model is damaged ({error})") from error


def _parts(metadata: dict[str, Any], arrays: Arrays) -> ModelParts:
    def group(prefix: str) -> Arrays:
        return {
            name.removeprefix(prefix): array
            for name, array in arrays.items()
            if name.startswith(prefix)
        }

    tokens = tuple(
        Token(str(word), Role(role), str(name), bool(continues))
        for word, role, name, continues in metadata["tokens"]
    )
    network = Network(tokens, _graph(group("network/"), len(tokens), len(tokens)))
    values = {slot: dict(table) for slot, table in metadata["values"].items()}
    if not all(isinstance(value, Value) for table in values.values() for value in table.values()):
        raise ValueError("a slot value is not text or a number")
    classifier = speech = None
    if "classifier" in metadata:
        classifier = _classifier(metadata["classifier"], group("classifier/"))
    if "scorer" in metadata:
        scorer = restore_scorer(**metadata["scorer"], arrays=group("scorer/"))
        speech = SpeechParts(_graph(group("hclg/"), scorer.column_count, len(tokens)), scorer)
    return ModelParts(
        dict(metadata["description"]), network, Interpreter(values, classifier), speech
    )


def _graph(arrays: Arrays, column_count: int, token_count: int) -> SearchGraph:
    graph = SearchGraph(**arrays)
    if fault := graph.fault(column_count, token_count):
        raise ValueError(fault)
    return graph


def _classifier(names: dict[str, Any], arrays: Arrays) -> IntentClassifier:
    intents = tuple(map(str, names["intents"]))
    ngrams = {ngram: row for row, ngram in enumerate(names["ngrams"])}
    shapes = arrays["log_priors"].shape, arrays["evidence"].shape
    if not intents or shapes != ((len(intents),), (len(names["ngrams"]), len(intents))):
        raise ValueError("the intent classifier's arrays do not fit its names")
    return IntentClassifier(intents, ngrams, **arrays)
