"""How the parts of a model are stored. docs/model-format.md describes the file."""

from __future__ import annotations

import copyreg
import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from semdec.acceptance.scorer import SPEECH, WHISPER, WHISPER_ALONE, WORDING, Acceptance
from semdec.am_interface.acoustic_model import ScoreKind
from semdec.am_interface.loading import restore_scorer
from semdec.am_interface.whisper.stored import StoredWhisper
from semdec.errors import InputError, Place, UsageError
from semdec.files.stored.archive import Arrays, read_archive, write_archive
from semdec.files.stored.nested_arrays import with_arrays, without_arrays
from semdec.files.stored.stored_values import checked, checked_array, checked_indices
from semdec.graphs.network import Network
from semdec.graphs.search_graph import EPSILON, SearchGraph
from semdec.languages.language import Language
from semdec.languages.registry import is_registered, language_named
from semdec.nlu.intent.classifier import restored_classifier
from semdec.nlu.reading import check_mark
from semdec.nlu.semantic_frames import Interpreter
from semdec.nlu.taggers.slot_tagger import SlotTagger
from semdec.storage.parts import (
    BackgroundColumns,
    Example,
    ModelParts,
    SpeechParts,
    StoredLexicon,
    WhisperParts,
)
from semdec.storage.speech_sources import SpeechSources
from semdec.storage.stored_wording import restored_wording, stored_wording
from semdec.storage.upgrades import VERSIONS
from semdec.symbols import Action, LabelledWord, Mark, Role, Symbol, intent_of

FORMAT_VERSION = VERSIONS.latest
# The file stores ilabels and olabels under these older names.
_MEMBER_NAMES = {"ilabel": "column", "olabel": "token"}
_FIELD_NAMES = {member: field for field, member in _MEMBER_NAMES.items()}


def write_model(path: Path, parts: ModelParts) -> None:
    if not is_registered(language := parts.interpreter.language):
        raise UsageError(f"a model file cannot hold the language {language.code!r}")
    metadata, arrays = _stored(parts)
    try:
        _parts(json.loads(json.dumps(metadata)), arrays, language)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        cause = f"the model is not written, since it could not be loaded again ({error})"
        raise InputError(Place(path), cause) from error
    write_archive(path, metadata, arrays)


def _stored(parts: ModelParts) -> tuple[dict[str, Any], Arrays]:
    language = parts.interpreter.language
    metadata: dict[str, Any] = {
        "format": "semdec",
        "version": FORMAT_VERSION,
        "language": language.code,
        "description": parts.description,
        "examples": parts.examples,
        "tokens": parts.speech.symbols if parts.speech else parts.network.symbols,
        "network_tokens": len(parts.network.symbols),
        "values": parts.interpreter.values,
        "required_slots": parts.interpreter.required_slots,
        "is_learned": parts.interpreter.is_learned,
        "acceptance": asdict(parts.acceptance)["terms"],
    }
    if skipped := language.skip_words:
        metadata["skip_words"] = sorted(skipped)
    if responses := parts.interpreter.responses:
        metadata["responses"] = responses
    if parts.lexicon:
        metadata["lexicon"] = parts.lexicon._asdict()
    groups = {"network": _graph_arrays(parts.network.graph)}
    if classifier := parts.interpreter.classifier:
        metadata["classifier"], groups["classifier"] = classifier.names(), classifier.arrays()
    if wording := parts.interpreter.wording:
        metadata["wording"], groups["encoder"] = stored_wording(wording)
    if tagger := parts.interpreter.tagger:
        metadata["tagger"] = without_arrays(tagger.stored(), groups.setdefault("tagger", {}))
    if parts.speech:
        hclg, _, scorer, pdfs, background, leniency, min_active = parts.speech
        metadata |= {"leniency": leniency, "min_active": min_active}
        metadata["scorer"] = {"kind": scorer.kind, "settings": scorer.settings()}
        groups |= {"hclg": _graph_arrays(hclg), "scorer": scorer.arrays()}
        groups |= {
            "columns": {"pdfs": pdfs},
            "background": background._asdict() if background else {},
        }
    if parts.sources:
        metadata["sources"], groups["sources"] = parts.sources.settings, parts.sources.arrays
    if parts.whisper:
        whisper, sound_table = parts.whisper
        metadata["whisper"] = whisper.metadata
        groups |= {"whisper": whisper.arrays, "sounds": {"table": sound_table}}
    arrays = {f"{group}/{name}": array for group in groups for name, array in groups[group].items()}
    return metadata, arrays


def read_model(path: Path, maps_large: bool = False) -> ModelParts:
    """`maps_large` is as in `read_archive`."""
    metadata, arrays = read_archive(path, maps_large)
    if not isinstance(metadata, dict) or metadata.get("format") != "semdec":
        raise InputError(Place(path), "not a semdec model")
    try:
        metadata, arrays = VERSIONS.upgraded((metadata, arrays), path)
        return _parts(metadata, arrays, language_named(metadata["language"]))
    except (
        AttributeError,
        LookupError,
        OverflowError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(Place(path), f"the model is damaged ({cause})") from error


def _parts(metadata: dict[str, Any], arrays: Arrays, language: Language) -> ModelParts:
    def field(name: str, kind: Any) -> Any:
        return checked(metadata[name], kind, name)

    skipped = checked(metadata.get("skip_words", []), list[list[str]], "skip words")
    language = replace(language, skip_words=frozenset(map(tuple, filter(None, skipped))))
    symbols = tuple(_symbol(fields, language) for fields in metadata["tokens"])
    network = _network(symbols[: field("network_tokens", int)], _group(arrays, "network"))
    classifier = speech = None
    if "classifier" in metadata:
        classifier = restored_classifier(metadata["classifier"] | _group(arrays, "classifier"))
        if not classifier.intents:
            raise ValueError("the classifier has no intents")
    if "scorer" in metadata:
        speech = _speech(metadata, arrays, symbols)
    lexicon = _lexicon(**metadata["lexicon"]) if "lexicon" in metadata else None
    values = field("values", dict[str, dict[str, Any]])
    required = field("required_slots", dict[str, list[str]])
    wording = tagger = None
    if "wording" in metadata:
        wording = restored_wording(metadata["wording"], _group(arrays, "encoder"), language)
        intents = {
            *filter(None, map(intent_of, symbols)),
            *(classifier.intents if classifier else ()),
        }
        if not intents >= wording.examples.keys():
            raise ValueError("its examples are not of its intents")
    if "tagger" in metadata:
        tagger = SlotTagger.restore(
            with_arrays(metadata["tagger"], _group(arrays, "tagger")), language
        )
    is_learned = field("is_learned", bool)
    responses = checked(metadata.get("responses", {}), dict[str, str], "responses")
    interpreter = Interpreter(
        language, values, required, classifier, is_learned, wording, tagger, responses
    )
    whisper = _whisper(metadata, arrays, language) if "whisper" in metadata else None
    description, examples = field("description", dict), _examples(metadata.get("examples", []))
    acceptance = Acceptance.restore(metadata["acceptance"])
    needed = [WORDING] * bool(wording) + [SPEECH, WHISPER, WHISPER_ALONE] * bool(whisper)
    needed += get_args(ScoreKind) if speech and speech.background else ()
    if lacking := set(needed) - acceptance.terms.keys():
        raise ValueError(f"it has no weights for {min(lacking)!r}")
    sources = None
    if "sources" in metadata:
        sources = SpeechSources(field("sources", dict), _group(arrays, "sources"))
    return ModelParts(
        description, network, interpreter, speech, lexicon, whisper, examples, acceptance, sources
    )


def _examples(stored: Any) -> tuple[Example, ...]:
    checked(stored, list[tuple[str, list[tuple[str, str]]]], "examples")
    return tuple(Example(*fields) for fields in stored)


def _whisper(metadata: dict[str, Any], arrays: Arrays, language: Language) -> WhisperParts:
    whisper = StoredWhisper.restore(metadata["whisper"], _group(arrays, "whisper"))
    if not whisper.settings.knows(language.code):
        raise ValueError("its Whisper does not know its language")
    table = checked_array(arrays["sounds/table"], np.uint8, "the table of sounds", None)
    return WhisperParts(whisper, table)


def _group(arrays: Arrays, group: str) -> Arrays:
    prefix = f"{group}/"
    return {
        name.removeprefix(prefix): array
        for name, array in arrays.items()
        if name.startswith(prefix)
    }


def _network(symbols: tuple[Symbol, ...], arrays: Arrays) -> Network:
    graph = _graph(arrays, len(symbols), len(symbols))
    is_word = np.array([*(isinstance(symbol, LabelledWord) for symbol in symbols), False])[
        graph.olabel
    ]
    if not symbols or (graph.ilabel != np.where(is_word, graph.olabel, EPSILON)).any():
        raise ValueError("the network's arcs do not read the words that they write")
    return Network(symbols, graph)


def _speech(metadata: dict[str, Any], arrays: Arrays, symbols: tuple[Symbol, ...]) -> SpeechParts:
    scorer = restore_scorer(**metadata["scorer"], arrays=_group(arrays, "scorer"))
    hclg = _graph(_group(arrays, "hclg"), scorer.column_count, len(symbols))
    if (hclg.ilabel == EPSILON).all():
        raise ValueError("the graph reads no frames")
    background = None
    if columns := _group(arrays, "background"):
        background = BackgroundColumns(**columns)
        for name, array in columns.items():
            if not len(checked_indices(array, scorer.column_count, name, None)):
                raise ValueError(f"the background has no {name}")
    pdfs = checked_indices(arrays["columns/pdfs"], 2**31 - 1, "pdfs", scorer.column_count)
    leniency = checked(metadata["leniency"], float, "leniency")
    min_active = checked(metadata["min_active"], int, "min_active")
    if not 0 <= min_active < 2**31:
        raise ValueError("min_active is out of range")
    return SpeechParts(hclg, symbols, scorer, pdfs, background, leniency, min_active)


def _lexicon(
    words: dict[str, Any],
    silence: str,
    pause: str | None,
    phone_symbols: dict[str, int],
    guessed: Iterable[str] = (),
) -> StoredLexicon:
    dictionary = {
        word: [tuple(map(str, phones)) for phones in ways] for word, ways in words.items()
    }
    return StoredLexicon(
        dictionary,
        str(silence),
        pause and str(pause),
        {name: int(n) for name, n in phone_symbols.items()},
        tuple(map(str, guessed)),
    )


def _symbol(fields: list[Any], language: Language) -> Symbol:
    if len(fields) == len(LabelledWord._fields):
        return LabelledWord(str(fields[0]), Role(fields[1]), str(fields[2]), bool(fields[3]))
    action, name, argument = fields
    mark = Mark(Action(action), str(name), str(argument))
    check_mark(mark, language)
    return mark


def _graph_arrays(graph: SearchGraph) -> Arrays:
    return {_MEMBER_NAMES.get(name, name): array for name, array in graph.arrays().items()}


def _graph(arrays: Arrays, column_count: int, symbol_count: int) -> SearchGraph:
    graph = SearchGraph(**{_FIELD_NAMES.get(name, name): array for name, array in arrays.items()})
    if fault := graph.fault(column_count, symbol_count):
        raise ValueError(fault)
    return graph


def _reduced(parts: ModelParts) -> tuple[Any, ...]:
    metadata, arrays = _stored(parts)
    return _parts, (json.loads(json.dumps(metadata)), arrays, parts.interpreter.language)


# Pickle a model in its stored form, since not every scorer can be pickled itself.
copyreg.pickle(ModelParts, _reduced)
