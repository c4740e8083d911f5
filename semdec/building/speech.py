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
from semdec.graphs.hclg.compose import compose_hclg
from semdec.graphs.network import START, NetworkBuilder
from semdec.graphs.symbol_names import named_symbols
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, read_dictionary
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.lexicon.pronounce import pronounce
from semdec.nlu.semantic_frames import Interpreter
from semdec.storage.parts import BackgroundColumns, ModelParts, SpeechParts, StoredLexicon

log = logging.getLogger(__name__)

Progress = Callable[[str], object]

_A_WHOLE_DICTIONARY = 1000
_OTHER_LENIENCY = 2.0
"""The garbage paths' costs were set on the default acoustic model. Most others fit less closely."""
_TRANSCRIPTION_LENIENCY = 40.0
"""Plain transcription with one's own model should come out as its toolkit would give it."""


def with_speech(
    parts: ModelParts,
    initialisms: set[str],
    model: AcousticModel,
    options: BuildOptions,
    progress: Progress,
) -> ModelParts:
    progress("pronouncing")
    language = parts.interpreter.language
    transcribes = parts.description["kind"] in ("arpa", "network")
    vocabulary = parts.network.vocabulary | words_to_reject(parts.network, language)
    words, known = _pronunciations(vocabulary, initialisms, language, model, options)
    guessed = tuple(sorted((words.keys() & parts.network.vocabulary) - known.keys()))
    network, words = with_output_symbols(parts.network, words, renames=transcribes)
    parts = replace(parts, network=network)
    is_grammar = parts.description["kind"] == "grammar"
    rivals = NO_RIVALS if transcribes else rivals_of(network, is_grammar, language, model, known)
    guarded = with_rejection(
        network, language, transcribes, is_grammar, rivals.asides, rivals.substitutes
    )
    progress("composing")
    hclg, pdfs = compose_hclg(guarded, rivals.pronunciations | words, model)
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
    speech = SpeechParts(
        hclg,
        symbols,
        scorer,
        np.array(pdfs, np.int32),
        background if is_fitted and (model.is_calibrated or not transcribes) else None,
        0.0 if model.is_calibrated else _TRANSCRIPTION_LENIENCY if transcribes else _OTHER_LENIENCY,
        model.min_active,
    )
    return replace(
        parts,
        speech=speech,
        lexicon=StoredLexicon(
            words,
            model.silence,
            "sp" if "sp" in model.phones else None,
            dict(model.phone_symbols),
            guessed,
        ),
    )


def imported_parts(imported: ImportedHclg, model: AcousticModel, language: Language) -> ModelParts:
    """Wrap an imported HCLG, unchanged. Its G is unknown, so typed text gets a word loop."""
    symbols = tuple(named_symbols(word, language)[-1] for word in imported.words)
    builder = NetworkBuilder(symbols)
    builder.set_final(START)
    for symbol in filter(lambda symbol: hasattr(symbol, "word"), symbols):
        builder.add_arc(START, START, 0.0, symbol)
    speech = SpeechParts(
        imported.graph,
        symbols,
        model.scorer(imported.pdfs),
        np.array(imported.pdfs, np.int32),
        None,
        min_active=model.min_active,
    )
    return ModelParts({"kind": "hclg"}, builder.finish(), Interpreter(language), speech)


def _pronunciations(
    words: Collection[str],
    initialisms: set[str],
    language: Language,
    model: AcousticModel,
    options: BuildOptions,
) -> tuple[Dictionary, Dictionary]:
    """Look words up in the user's lexicon, then the acoustic model's own.

    The rest are spelled with the model's letters if it has them, and otherwise come from the
    language's dictionary or from G2P. Also gives all that was looked in.
    """
    own = read_dictionary(Path(options.lexicon), model.phones, language) if options.lexicon else {}
    _warn_of_split_entries(own.keys() - words, words, language)
    to_spell = initialisms.intersection(words) - own.keys()
    if model.dictionary and not own.keys() >= set(words):
        own = read_dictionary(model.dictionary, model.phones, language) | own
    spellings = {word: model.spell(word) for word in words}
    if spellings and None not in spellings.values():
        own = {word: ways for word, ways in spellings.items() if ways} | own
    elif not own.keys() >= set(words):
        own = built_in_dictionary(model.phones, language) | own
    found = pronounce(words, own, language)
    for word in sorted(to_spell & found.keys()):  # "LED" is more likely spelled than read
        letters = [own.get(f"{letter}.") or own.get(letter) for letter in word]
        spelled = tuple(phone for ways in letters if ways for phone in ways[0])
        if all(letters) and spelled not in found[word]:
            found[word] = [*found[word], spelled]
    return found, own


def _warn_of_split_entries(unused: set[str], words: Collection[str], language: Language) -> None:
    split = {entry: language.spoken_words(entry) for entry in sorted(unused) if not entry.isalpha()}
    for entry, parts in split.items():
        if (
            len(parts) > 1
            and all(part in words for part in parts)
            and len(unused) < _A_WHOLE_DICTIONARY
        ):
            log.warning(
                "the lexicon's %r is not used: the sources' words are %s",
                entry,
                " and ".join(parts),
            )
