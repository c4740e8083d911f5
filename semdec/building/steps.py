"""The steps of a build, from reading the sources to G."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from semdec.acceptance.scorer import shipped_for_speech
from semdec.building.language_choice import check_language
from semdec.building.learning import entities_for, learned_parts
from semdec.building.options import BuildOptions
from semdec.building.searches import viterbi_model
from semdec.building.speech import imported_parts, with_speech
from semdec.building.tagger import PathFinder
from semdec.building.whisper import whisper_parts
from semdec.data_prep.corpora.formats import is_recognised, is_text_file, parse_corpus, read_corpus
from semdec.data_prep.corpus import Corpus, merge_corpora
from semdec.data_prep.grammar.phrases import is_phrase_list, read_phrases
from semdec.data_prep.grammar.syntaxes import parse_grammar
from semdec.data_prep.templates.house import House
from semdec.data_prep.templates.reading import (
    Templates,
    is_hassil,
    merged,
    read_template_folder,
    read_templates,
)
from semdec.errors import InputError, Place, UsageError
from semdec.expressions.tree import Grammar, Words, walk
from semdec.files.text.text_files import read_wording
from semdec.graphs.formats.imported import ImportedHclg
from semdec.graphs.formats.kaldi_import import read_kaldi_graph
from semdec.graphs.formats.slf_import import read_slf
from semdec.graphs.formats.slf_syntax import is_slf
from semdec.graphs.g.arpa_network import arpa_network
from semdec.graphs.g.grammar_network import grammar_network
from semdec.graphs.network import Network
from semdec.graphs.silent_cycles import GAINING_CYCLE, has_gaining_silent_cycle, has_silent_cycle
from semdec.graphs.symbol_names import named_symbols, symbol_name, with_names_read
from semdec.languages.language import Language
from semdec.lm.ngram.arpa import ArpaModel, is_arpa, read_arpa
from semdec.nlu.reading import check_mark
from semdec.nlu.semantic_frames import Interpreter
from semdec.storage.parts import ModelParts
from semdec.symbols import Mark

Source = Corpus | Grammar | ArpaModel | Network | Templates

_ONLY_A_CORPUS_CLOSES = (
    "a closed vocabulary is for labelled text: a grammar, ARPA model or network fixes its words"
)


def build_parts(
    paths: list[Path],
    language: Language,
    options: BuildOptions,
    progress: Callable[[str], object],
    path_finder: PathFinder,
    house: House | None = None,
) -> ModelParts:
    progress("reading")
    acoustic_model = viterbi_model(options, language)
    graph = read_kaldi_graph(paths[0], acoustic_model) if len(paths) == 1 and not house else None
    if graph and options.closed_vocabulary:
        raise UsageError(_ONLY_A_CORPUS_CLOSES)
    if isinstance(graph, ImportedHclg) and acoustic_model:
        if options.whisper not in (None, "none"):
            raise UsageError("Whisper searches G, which an HCLG does not show: build from G.fst")
        return imported_parts(graph, acoustic_model, language)
    sources: list[Source] = (
        [graph] if isinstance(graph, Network) else [_read_source(path, language) for path in paths]
    )
    if options.closed_vocabulary and (house or not all(isinstance(s, Corpus) for s in sources)):
        raise UsageError(_ONLY_A_CORPUS_CLOSES)
    check_language(sources, language, options)
    progress("estimating")
    if house or any(isinstance(source, Templates) for source in sources):
        parts = _template_parts(sources, house, language, options, bool(acoustic_model))
    else:
        parts = _text_parts(sources, paths, language, options, path_finder)
    # Fetched after the sources have been checked, and before the slowest step.
    parts = replace(parts, whisper=whisper_parts(options, language, is_alone=not acoustic_model))
    if acoustic_model or parts.whisper:
        parts = replace(parts, acceptance=parts.acceptance | shipped_for_speech(language.code))
    if not acoustic_model:
        return parts
    return with_speech(parts, _initialisms(sources), acoustic_model, options, progress)


def _read_source(path: Path, language: Language) -> Source:
    if not is_text_file(path):
        return (path.is_dir() and read_template_folder(path)) or read_corpus(path, language)
    if is_hassil(text := read_wording(path)):
        return read_templates(text, path)
    if is_arpa(text):
        return read_arpa(text, path, language)
    if is_slf(text):
        return read_slf(text, path, language)
    if grammar := parse_grammar(text, path):
        return grammar
    if is_phrase_list(text, path) and not is_recognised(text, path, language):
        return read_phrases(text, path)
    return parse_corpus(text, path, language)


def _initialisms(sources: list[Source]) -> set[str]:
    """Returns words such as "LED", in lower case, unless the sources are all in capitals."""
    texts: list[str] = []
    for source in sources:
        if isinstance(source, Corpus):
            texts += [sentence.text for sentence in source.sentences]
            texts += [entry.text for entry in source.lookups] + [s.text for s in source.synonyms]
        elif isinstance(source, Grammar):
            bodies = [*source.intents.values(), *source.rules.values()]
            texts += [
                node.text for body in bodies for node in walk(body) if isinstance(node, Words)
            ]
    text = " ".join(texts)
    if text.isupper():
        return set()
    return {word.lower() for word in re.findall(r"\b[A-Z]{2,5}\b", text)}


def _template_parts(
    sources: list[Source],
    house: House | None,
    language: Language,
    options: BuildOptions,
    has_viterbi: bool,
) -> ModelParts:
    from semdec.building.templates import house_parts, template_parts  # late, since it loads hassil

    templates = [source for source in sources if isinstance(source, Templates)]
    if len(templates) < len(sources):
        raise UsageError(
            "only hassil's templates can be built with a house, or with such templates"
        )
    if house is None:
        return template_parts(merged(templates), language, has_viterbi)
    locale = options.language or house.language or language.code
    return house_parts(house, locale, merged(templates), language)


def _text_parts(
    sources: list[Source],
    paths: list[Path],
    language: Language,
    options: BuildOptions,
    path_finder: PathFinder,
) -> ModelParts:
    corpora = [source for source in sources if isinstance(source, Corpus)]
    entities = entities_for(corpora, language)
    grammars = [source for source in sources if isinstance(source, Grammar)]
    if len(corpora) == len(sources):
        corpus = merge_corpora(corpora, language)
        if not corpus.sentences:
            raise InputError(Place(paths[0]), "the corpus has no sentences")
        return learned_parts(corpus, entities, options, path_finder)
    if options.usage:
        raise UsageError(
            "usage weights the values of labelled text, not of grammars or ARPA models"
        )
    if options.sentence_encoder not in (None, "none") or options.tagger == "always":
        raise UsageError("a sentence encoder or a tagger needs labelled text to learn from")
    interpreter = Interpreter(language)
    if len(grammars) == len(sources):
        return ModelParts({"kind": "grammar"}, grammar_network(grammars, entities), interpreter)
    if len(sources) == 1 and isinstance(arpa := sources[0], dict):
        description = {"kind": "arpa", "order": max(map(len, arpa))}
        network = arpa_network(_without_backoff_from_marks(arpa, language))
        return ModelParts(description, _imported(network, paths[0], language), interpreter)
    if len(sources) == 1 and isinstance(sources[0], Network):
        network = _imported(sources[0], paths[0], language)
        return ModelParts({"kind": "network"}, network, interpreter)
    raise UsageError(
        "the sources must be all labelled text, all grammars, or one ARPA model or network. "
        "To fill a corpus's slot from a grammar, give it the type 'file#rule'"
    )


def _without_backoff_from_marks(model: ArpaModel, language: Language) -> ArpaModel:
    """Returns the model with no back-off from the unigrams that consist only of marks.

    Such a unigram has no word, so backing off from it to itself would be an epsilon cycle.
    """
    return model | {
        ngram: costs._replace(backoff=math.inf)
        for ngram, costs in model.items()
        if len(ngram) == 1
        and costs.word + costs.backoff >= 0  # a cycle that gains is a fault, left to be reported
        and all(isinstance(symbol, Mark) for symbol in named_symbols(ngram[0], language))
    }


def _imported(network: Network, file: Path, language: Language) -> Network:
    """Returns the network with the labels and marks that a semdec export wrote into its words."""
    network = with_names_read(network, language)
    for mark in (symbol for symbol in network.symbols if isinstance(symbol, Mark)):
        try:
            check_mark(mark, language)
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(Place(file), f"the mark {symbol_name([mark])} is damaged") from error
    if has_gaining_silent_cycle(network):
        raise InputError(Place(file), GAINING_CYCLE)
    if has_silent_cycle(network):
        raise InputError(Place(file), "its marks can recur without a word being said")
    return network
