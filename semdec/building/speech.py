"""The steps of a build that the Viterbi search needs: pronouncing and composing."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.building.options import BuildOptions
from semdec.building.rivals import NO_RIVALS, rivals_of, with_asides_as_garbage
from semdec.graphs.formats.imported import ImportedHclg
from semdec.graphs.g.garbage import with_rejection, words_to_reject
from semdec.graphs.g.output_symbols import with_output_symbols
from semdec.graphs.hclg.expand import expand_hclg
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.graphs.pynini_check import has_pynini
from semdec.graphs.search_graph import SearchGraph
from semdec.graphs.symbol_names import named_symbols
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, read_dictionary
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.lexicon.pronounce import pronounce
from semdec.nlu.semantic_frames import Interpreter
from semdec.storage.parts import BackgroundColumns, ModelParts, SpeechParts, StoredLexicon
from semdec.storage.speech_sources import SpeechSources
from semdec.symbols import slot_of

log = logging.getLogger(__name__)

Progress = Callable[[str], object]
HclgMaker = Callable[[Network, Dictionary, AcousticModel], tuple[SearchGraph, list[int]]]

_GENERAL_DICTIONARY_SIZE = 1000
_DEFAULT_LENIENCY, _OTHER_LENIENCY = 3.0, 2.0
"""Dearer garbage leaves a doubtful word in the path, where the decision can weigh it."""
_TRANSCRIPTION_LENIENCY = 40.0
"""High, so that plain transcription with a user's model matches its toolkit's output."""


def with_speech(
    parts: ModelParts,
    initialisms: set[str],
    model: AcousticModel,
    options: BuildOptions,
    progress: Progress,
) -> ModelParts:
    progress("pronouncing")
    language, file = parts.interpreter.language, options.lexicon
    lexicon = read_dictionary(Path(file), model.phones, language) if file else {}
    words, known = _pronunciations(_vocabulary(parts), initialisms, language, model, lexicon)
    guessed = tuple(sorted((words.keys() & parts.network.vocabulary) - known.keys()))
    network, words = with_output_symbols(parts.network, words, renames=_transcribes(parts))
    parts = replace(parts, network=network)
    progress("composing")
    make_hclg: HclgMaker = expand_hclg
    # OpenFst would take minutes over a house.
    if has_pynini() and "house" not in parts.description:
        from semdec.graphs.hclg.compose import compose_hclg as make_hclg
    if any(map(slot_of, network.symbols)):
        parts = replace(parts, sources=SpeechSources.of(model, lexicon, language))
    return _with_hclg(parts, words, guessed, known, model, make_hclg)


def with_new_hclg(parts: ModelParts) -> ModelParts:
    """Returns the parts with HCLG made again for their G, or without it if they cannot do that.

    This needs only what the model carries, and not pynini.
    """
    if not (parts.sources and parts.lexicon):
        return replace(parts, speech=None)
    sources, old, vocabulary = parts.sources, parts.lexicon, _vocabulary(parts)
    known, new = sources.dictionary, vocabulary - old.words.keys()
    words = pronounce(new, known, parts.interpreter.language, lambda _: sources.g2p)
    guessed = tuple(sorted({*old.guessed} & vocabulary | words.keys() - known.keys()))
    words |= {word: ways for word, ways in old.words.items() if word in vocabulary}
    return _with_hclg(parts, words, guessed, known, sources.acoustic_model, expand_hclg)


def _vocabulary(parts: ModelParts) -> frozenset[str]:
    return parts.network.vocabulary | words_to_reject(parts.network, parts.interpreter.language)


def _transcribes(parts: ModelParts) -> bool:
    return parts.description["kind"] in ("arpa", "network")


def _with_hclg(
    parts: ModelParts,
    words: Dictionary,
    guessed: tuple[str, ...],
    known: Dictionary,
    model: AcousticModel,
    make_hclg: HclgMaker,
) -> ModelParts:
    """`words` has the pronunciations of G's words, and `known` those of any others."""
    network, language, transcribes = parts.network, parts.interpreter.language, _transcribes(parts)
    is_grammar = parts.description["kind"] == "grammar"
    has_rivals = not (transcribes or parts.description.get("closed_vocabulary"))
    rivals = rivals_of(network, is_grammar, language, model, known) if has_rivals else NO_RIVALS
    guarded = with_rejection(
        network, language, transcribes, is_grammar, rivals.asides, rivals.substitutes
    )
    hclg, pdfs = make_hclg(guarded, rivals.pronunciations | words, model)
    hclg, symbols = with_asides_as_garbage(hclg, guarded.symbols)
    scorer = model.scorer(pdfs)

    def ilabels_of(*phones: str) -> NDArray[np.int32]:
        hmms = map(model.hmm_alone, phones)
        wanted = [pdf for hmm in hmms for pdf in (*hmm.pdfs, *(hmm.loop_pdfs or ()))]
        return np.flatnonzero(np.isin(pdfs, wanted)).astype(np.int32)

    background = BackgroundColumns(
        ilabels_of(*model.phones), ilabels_of(model.silence, *model.noises)
    )
    # A chain model's scores are neither likelihoods nor posteriors, so no weights were fitted.
    is_fitted = scorer.gives_likelihoods or scorer.kind == "ctc"
    leniency = _DEFAULT_LENIENCY if model.is_calibrated else _OTHER_LENIENCY
    if transcribes:
        leniency = 0.0 if model.is_calibrated else _TRANSCRIPTION_LENIENCY
    speech = SpeechParts(
        hclg,
        symbols,
        scorer,
        np.array(pdfs, np.int32),
        background if is_fitted and (model.is_calibrated or not transcribes) else None,
        leniency,
        model.min_active,
    )
    pause = "sp" if "sp" in model.phones else None
    lexicon = StoredLexicon(words, model.silence, pause, dict(model.phone_symbols), guessed)
    return replace(parts, speech=speech, lexicon=lexicon)


def imported_parts(imported: ImportedHclg, model: AcousticModel, language: Language) -> ModelParts:
    """Returns a model of an imported HCLG. Its G is unknown, so typed text gets a word loop."""
    symbols = tuple(named_symbols(word, language)[-1] for word in imported.words)
    builder = NetworkBuilder(symbols)
    builder.set_final(START)
    for symbol in filter(lambda symbol: hasattr(symbol, "word"), symbols):
        builder.add_arc(START, START, 0.0, symbol)
    scorer, pdfs = model.scorer(imported.pdfs), np.array(imported.pdfs, np.int32)
    speech = SpeechParts(imported.graph, symbols, scorer, pdfs, None, min_active=model.min_active)
    return ModelParts({"kind": "hclg"}, builder.finish(), Interpreter(language), speech)


def _pronunciations(
    words: Collection[str],
    initialisms: set[str],
    language: Language,
    model: AcousticModel,
    lexicon: Dictionary,
) -> tuple[Dictionary, Dictionary]:
    """Returns the words' pronunciations, and the union of the dictionaries that were read.

    The user's lexicon comes first, then the acoustic model's. Other words are spelled with the
    model's letters if it has them, and otherwise come from the language's dictionary or G2P.
    """
    known = lexicon
    _warn_of_split_entries(known.keys() - words, words, language)
    to_spell = initialisms.intersection(words) - known.keys()
    if model.dictionary and not known.keys() >= set(words):
        known = read_dictionary(model.dictionary, model.phones, language) | known
    spellings = {word: model.spell(word) for word in words}
    if spellings and None not in spellings.values():
        known = {word: ways for word, ways in spellings.items() if ways} | known
    elif not known.keys() >= set(words):
        known = built_in_dictionary(model.phones, language) | known
    found = pronounce(words, known, language)
    for word in sorted(to_spell & found.keys()):  # "LED" is more likely spelled than read
        letters = [known.get(f"{letter}.") or known.get(letter) for letter in word]
        spelled = tuple(phone for ways in letters if ways for phone in ways[0])
        if all(letters) and spelled not in found[word]:
            found[word] = [*found[word], spelled]
    return found, known


def _warn_of_split_entries(unused: set[str], words: Collection[str], language: Language) -> None:
    if len(unused) >= _GENERAL_DICTIONARY_SIZE:
        return
    split = {entry: language.spoken_words(entry) for entry in sorted(unused) if not entry.isalpha()}
    for entry, parts in split.items():
        if len(parts) > 1 and all(part in words for part in parts):
            joined = " and ".join(parts)
            log.warning("the lexicon's %r is not used: the sources' words are %s", entry, joined)
