"""From labelled text to G, and to the interpreter that reads frames from G's paths."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from semdec.building.options import OPTIONS_OF_KIND, BuildOptions
from semdec.building.sentence_encoder import sentence_encoder_for
from semdec.building.tagger import PathFinder, tagger_helps, train_tagger
from semdec.building.wording import learn_wording
from semdec.data_prep.corpus import Corpus, Sentence
from semdec.data_prep.usage import read_usage
from semdec.errors import UsageError
from semdec.graphs.g.annotated_network import annotated_network
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.g.sslm_network import sslm_network
from semdec.graphs.g.word_network import word_network
from semdec.graphs.network import Network
from semdec.languages.language import Language
from semdec.lm.entity_weights import make_uniform, personalise
from semdec.lm.free_text import general_bigram
from semdec.lm.ngram.annotated import estimate_annotated
from semdec.lm.slot_values import SlotType, slot_types, warn_of_unused_lookups
from semdec.lm.sslm.schema import required_slots
from semdec.lm.sslm.training import train_sslm
from semdec.lm.typed_examples import with_examples_typed
from semdec.nlu.intent.max_margin import train_max_margin
from semdec.nlu.intent.sentence_encoder import SentenceEncoder
from semdec.nlu.semantic_frames import Interpreter
from semdec.storage.parts import Example, ModelParts
from semdec.symbols import Role


def entities_for(corpora: Iterable[Corpus], language: Language) -> EntityNetworks:
    """Returns the builder of slot sub-networks, whose free text favours the corpora's words."""
    words = (word for corpus in corpora for s in corpus.spoken_sentences() for word in s)
    return EntityNetworks(
        language, lambda: general_bigram(language.free_text_model_path(), Counter(words))
    )


def learned_parts(
    corpus: Corpus,
    entities: EntityNetworks,
    options: BuildOptions,
    path_finder: PathFinder,
    encoder_for: Callable[[BuildOptions, Language], SentenceEncoder | None] = sentence_encoder_for,
) -> ModelParts:
    names = ("kind", "order", *OPTIONS_OF_KIND[options.kind], "entity_weights")
    description = {name: getattr(options, name) for name in names}
    description["sentences"] = len(corpus.sentences)
    corpus = with_examples_typed(corpus)
    language, types = corpus.language, slot_types(corpus)
    warn_of_unused_lookups(corpus, types)
    if options.entity_weights == "uniform":
        make_uniform(types)
    if options.usage:
        personalise(types, read_usage(Path(options.usage)), options.half_life)
    has_intents = options.kind != "words" and all(s.intent for s in corpus.sentences)
    if not has_intents and (
        options.sentence_encoder not in (None, "none") or options.tagger == "always"
    ):
        raise UsageError(
            "a sentence encoder or a tagger needs a model with an intent for every sentence"
        )
    network = _network(corpus, types, entities, options)
    if options.closed_vocabulary:
        network = network.restricted_to(_closed_vocabulary(corpus, types))
        description["closed_vocabulary"] = True
    if options.kind == "words":
        return ModelParts(description, network, Interpreter(language))
    if options.kind == "sslm":
        classifier = train_max_margin(corpus) if options.task_check else None
    else:
        classifier = train_max_margin(corpus, fewest_intents=1)  # a path may name no intent
    values = {slot: slot_type.canonical_values() for slot, slot_type in types.items()}
    interpreter = Interpreter(
        language,
        values,
        required_slots(corpus),
        classifier,
        is_learned=True,
        responses=dict(corpus.responses),
    )
    if not has_intents:
        return ModelParts(description, network, interpreter)

    def network_of(part: Corpus) -> Network:
        return _network(part, slot_types(part), entities, options)

    wording, acceptance = learn_wording(corpus, types, encoder_for(options, language))
    may_tag = options.kind == "sslm" and options.tagger != "none" and types
    is_tagged = may_tag and (
        options.tagger == "always" or tagger_helps(corpus, network_of, path_finder)
    )
    tagger = train_tagger(corpus, types) if is_tagged else None
    interpreter = replace(interpreter, wording=wording, tagger=tagger)
    examples = tuple(map(_example, dict.fromkeys(corpus.sentences)))
    return ModelParts(description, network, interpreter, examples=examples, acceptance=acceptance)


def _closed_vocabulary(corpus: Corpus, types: dict[str, SlotType]) -> set[str]:
    """Returns the words of the corpus's sentences, lookups and synonyms."""
    if typed := [slot for slot, slot_type in types.items() if slot_type.grammar]:
        raise UsageError(
            f"the vocabulary cannot be closed, since the slot {typed[0]!r} takes its words from a "
            "built-in type or a grammar: list its values in a lookup instead"
        )
    values = (phrase for slot_type in types.values() for phrase in slot_type.counts)
    return {word for phrase in (*corpus.spoken_sentences(), *values) for word in phrase}


def _example(sentence: Sentence) -> Example:
    parts = [[s.text, s.name if s.role is Role.VALUE else ""] for s in sentence.segments]
    return Example(sentence.intent or "", parts)


def _network(
    corpus: Corpus, types: dict[str, SlotType], entities: EntityNetworks, options: BuildOptions
) -> Network:
    if options.kind == "words":
        return word_network(
            corpus, types, entities, options.order, options.classes, options.word_smoothing
        )
    if options.kind == "sslm":
        return sslm_network(train_sslm(corpus, types, options.order, options.smoothing), entities)
    model = estimate_annotated(corpus, types, options.order, options.variant, options.classes)
    return annotated_network(model, entities)
