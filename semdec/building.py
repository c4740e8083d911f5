"""From sources to a model."""

from __future__ import annotations

import importlib.util
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal, get_args

from semdec.am_interface.sphinx.model import default_acoustic_model, default_dictionary_path
from semdec.data_prep.corpus import Corpus, merge_corpora
from semdec.data_prep.formats import is_text_file, parse_corpus, read_corpus
from semdec.data_prep.text_files import read_text
from semdec.decode.frames import Interpreter
from semdec.errors import InputError, Place, SemdecError, UsageError
from semdec.graphs.annotated_network import annotated_network
from semdec.graphs.arpa_network import arpa_network
from semdec.graphs.network import Network
from semdec.lexicon.dictionary import read_dictionary
from semdec.lexicon.pronounce import pronounce
from semdec.lm.annotated import Classes, Variant, estimate_annotated
from semdec.lm.arpa import ArpaModel, is_arpa, read_arpa
from semdec.lm.intent_classifier import train_intent_classifier
from semdec.lm.slot_values import slot_types
from semdec.lm.tokens import UNKNOWN_WORD
from semdec.model import FilePath, Model
from semdec.model_file import ModelParts, SpeechParts
from semdec.results import Value

Kind = Literal["annotated"]
Progress = Callable[[str], object]

_HOW_TO_GET_PYNINI = (
    "building needs pynini, which has wheels only for x86-64 Linux. Get it with "
    "'pip install pynini' there, or 'conda install -c conda-forge pynini' elsewhere. "
    "Or build on another machine and copy the model: decoding does not need pynini"
)


def build(
    sources: FilePath | Iterable[FilePath],
    *,
    kind: Kind = "annotated",
    order: int = 2,
    variant: Variant = "plain",
    classes: Classes = "lookups",
    lexicon: FilePath | None = None,
    text_only: bool = False,
    progress: Progress = lambda step: None,
) -> Model:
    """Build a model from corpora, or from one ARPA file. The options are ``semdec build``'s.

    `progress` is called with the name of each step as it starts.
    """
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else list(map(Path, sources))
    _check_choice("kind", kind, Kind)
    _check_choice("variant", variant, Variant)
    _check_choice("classes", classes, Classes)
    if order < 1:
        raise UsageError(f"order must be at least 1, not {order}")
    if not paths:
        raise UsageError("there are no sources to build from")
    if not text_only and importlib.util.find_spec("pynini") is None:
        raise SemdecError(_HOW_TO_GET_PYNINI)

    progress("reading")
    source = _read_sources(paths)
    progress("estimating")
    description: dict[str, Any]
    if isinstance(source, Corpus):
        description = {"kind": kind, "order": order, "variant": variant, "classes": classes}
        description["sentences"] = len(source.sentences)
        network, interpreter = _annotated(source, order, variant, classes)
    else:
        description = {"kind": "arpa", "order": max(map(len, source))}
        network, interpreter = arpa_network(source), Interpreter()
    speech = None if text_only else _speech_parts(network, lexicon, progress)
    return Model(ModelParts(description, network, interpreter, speech))


def _check_choice(name: str, value: str, choices: Any) -> None:
    if value not in get_args(choices):
        raise UsageError(f"{name} must be one of {get_args(choices)}, not {value!r}")


def _read_sources(paths: list[Path]) -> Corpus | ArpaModel:
    corpora = []
    for path in paths:
        if not is_text_file(path):
            corpora.append(read_corpus(path))
        elif not is_arpa(text := read_text(path)):
            corpora.append(parse_corpus(text, path))
        elif len(paths) == 1:
            return read_arpa(text, path)
        else:
            raise UsageError(f"{path} is an ARPA model, which must be the only source")
    corpus = merge_corpora(corpora)
    if not corpus.sentences:
        raise InputError(Place(paths[0]), "the corpus has no sentences")
    return corpus


def _annotated(
    corpus: Corpus, order: int, variant: Variant, classes: Classes
) -> tuple[Network, Interpreter]:
    types = slot_types(corpus)
    values: dict[str, dict[str, Value]] = {
        slot: {" ".join(phrase): value for phrase, value in slot_type.values.items()}
        for slot, slot_type in types.items()
    }
    network = annotated_network(estimate_annotated(corpus, types, order, variant, classes))
    return network, Interpreter(values, train_intent_classifier(corpus.sentences))


def _speech_parts(network: Network, lexicon: FilePath | None, progress: Progress) -> SpeechParts:
    # Imported late, so that all else works where pynini cannot be installed.
    from semdec.graphs.hclg import GraphCosts, compose_hclg

    progress("pronouncing")
    acoustic_model = default_acoustic_model()
    own_entries = read_dictionary(Path(lexicon), acoustic_model.phones) if lexicon else {}
    dictionary = read_dictionary(default_dictionary_path(), acoustic_model.phones) | own_entries
    words = {token.word for token in network.tokens} - {UNKNOWN_WORD}
    pronunciations = pronounce(words, dictionary)
    progress("composing")
    hclg, pdfs = compose_hclg(network, pronunciations, acoustic_model, GraphCosts())
    return SpeechParts(hclg, acoustic_model.scorer(pdfs))
