"""The parts of a model, and how they are stored. docs/model-format.md describes the file."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from semdec.am_interface.loading import restore_scorer
from semdec.archive import Arrays, read_archive, write_archive
from semdec.data_prep.corpus import Role
from semdec.data_prep.grammar.expression import Action, Mark
from semdec.decode.frames import Interpreter
from semdec.decode.reading import check_mark
from semdec.decode.speech_parts import SpeechParts
from semdec.decode.verification import BackgroundColumns
from semdec.errors import InputError, Place
from semdec.graphs.network import Network
from semdec.graphs.search_graph import SearchGraph
from semdec.lexicon.dictionary import Dictionary
from semdec.lm.intent_classifier import IntentClassifier
from semdec.lm.tokens import Symbol, Token

FORMAT_VERSION = 1


class StoredLexicon(NamedTuple):
    """What exports need to know of pronunciations."""

    words: Dictionary
    silence: str
    pause: str | None
    """HTK's short pause, if the model has one."""
    phone_symbols: dict[str, int]


@dataclass(frozen=True)
class ModelParts:
    description: dict[str, Any]
    """How the model was built."""
    network: Network
    interpreter: Interpreter
    speech: SpeechParts | None = None
    lexicon: StoredLexicon | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """A worker is sent what a file would hold, since scorers cannot all be pickled."""
        metadata, arrays = _stored(self)
        return _parts, (json.loads(json.dumps(metadata)), arrays)


def write_model(path: Path, parts: ModelParts) -> None:
    write_archive(path, *_stored(parts))


def _stored(parts: ModelParts) -> tuple[dict[str, Any], Arrays]:
    metadata: dict[str, Any] = {
        "format": "semdec",
        "version": FORMAT_VERSION,
        "description": parts.description,
        "tokens": parts.speech.tokens if parts.speech else parts.network.tokens,
        "network_tokens": len(parts.network.tokens),
        "values": parts.interpreter.values,
        "required_slots": parts.interpreter.required_slots,
        "is_learned": parts.interpreter.is_learned,
    }
    if parts.lexicon:
        metadata["lexicon"] = parts.lexicon._asdict()
    groups = {"network": parts.network.graph.arrays()}
    if classifier := parts.interpreter.classifier:
        metadata["classifier"] = {
            "intents": classifier.intents,
            "features": list(classifier.features),
        }
        groups["classifier"] = {
            "biases": classifier.biases,
            "evidence": classifier.evidence,
        }
    if parts.speech:
        hclg, _, scorer, pdfs, background, metadata["leniency"], metadata["min_active"] = (
            parts.speech
        )
        metadata["scorer"] = {"kind": scorer.kind, "settings": scorer.settings()}
        groups |= {"hclg": hclg.arrays(), "scorer": scorer.arrays()}
        groups |= {
            "columns": {"pdfs": pdfs},
            "background": background._asdict() if background else {},
        }
    arrays = {f"{group}/{name}": array for group in groups for name, array in groups[group].items()}
    return metadata, arrays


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

    tokens = tuple(map(_symbol, metadata["tokens"]))
    own_tokens = tokens[: metadata["network_tokens"]]
    network = Network(own_tokens, _graph(group("network/"), len(own_tokens), len(own_tokens)))
    values = {slot: dict(table) for slot, table in metadata["values"].items()}
    required = {
        intent: list(map(str, slots)) for intent, slots in metadata["required_slots"].items()
    }
    classifier = speech = None
    if "classifier" in metadata:
        classifier = _classifier(metadata["classifier"], group("classifier/"))
    if "scorer" in metadata:
        scorer = restore_scorer(**metadata["scorer"], arrays=group("scorer/"))
        hclg = _graph(group("hclg/"), scorer.column_count, len(tokens))
        background = BackgroundColumns(**group("background/")) if group("background/") else None
        for columns in background or ():
            if (
                columns.dtype != np.int32
                or columns.ndim != 1
                or not 0 <= columns.min() <= columns.max() < scorer.column_count
            ):
                raise ValueError("the background's columns are out of range")
        speech = SpeechParts(
            hclg,
            tokens,
            scorer,
            arrays["columns/pdfs"].reshape(scorer.column_count),
            background,
            float(metadata["leniency"]),
            int(metadata["min_active"]),
        )
    lexicon = _lexicon(**metadata["lexicon"]) if "lexicon" in metadata else None
    interpreter = Interpreter(values, required, classifier, bool(metadata["is_learned"]))
    return ModelParts(dict(metadata["description"]), network, interpreter, speech, lexicon)


def _lexicon(
    words: dict[str, Any], silence: str, pause: str | None, phone_symbols: dict[str, int]
) -> StoredLexicon:
    dictionary = {
        word: [tuple(map(str, phones)) for phones in ways] for word, ways in words.items()
    }
    return StoredLexicon(
        dictionary,
        str(silence),
        pause and str(pause),
        {name: int(n) for name, n in phone_symbols.items()},
    )


def _symbol(fields: list[Any]) -> Symbol:
    if len(fields) == len(Token._fields):
        return Token(str(fields[0]), Role(fields[1]), str(fields[2]), bool(fields[3]))
    action, name, argument = fields
    mark = Mark(Action(action), str(name), str(argument))
    check_mark(mark)
    return mark


def _graph(arrays: Arrays, column_count: int, token_count: int) -> SearchGraph:
    graph = SearchGraph(**arrays)
    if fault := graph.fault(column_count, token_count):
        raise ValueError(fault)
    return graph


def _classifier(names: dict[str, Any], arrays: Arrays) -> IntentClassifier:
    intents = tuple(map(str, names["intents"]))
    features = {feature: row for row, feature in enumerate(names["features"])}
    shapes = arrays["biases"].shape, arrays["evidence"].shape
    if not intents or shapes != ((len(intents),), (len(names["features"]), len(intents))):
        raise ValueError("the intent classifier's arrays do not fit its names")
    return IntentClassifier(intents, features, **arrays)
