"""From hassil's templates, and perhaps a house, to the parts of a model."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, replace

from semdec.building.speech import with_new_hclg
from semdec.data_prep.templates.house import House
from semdec.data_prep.templates.reading import Templates, for_house
from semdec.errors import InputError
from semdec.files.digests import digest
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.g.template_network import template_network
from semdec.languages.language import Language
from semdec.lm.free_text import general_bigram
from semdec.nlu.semantic_frames import Interpreter
from semdec.storage.parts import ModelParts


def template_parts(templates: Templates, language: Language, has_viterbi: bool) -> ModelParts:
    """Returns the model of some templates. Free text gets a vocabulary only for `has_viterbi`."""
    skip_words = templates.data.get("skip_words") or []
    if not isinstance(skip_words, list):
        raise InputError(templates.place_of("skip_words"), "'skip_words' must be a list")
    spoken = frozenset(filter(None, (language.spoken_words(str(word)) for word in skip_words)))
    path = language.free_text_model_path() if has_viterbi and not templates.house else None
    entities = EntityNetworks(language, lambda: general_bigram(path, Counter()))
    network = template_network(templates, entities, language)
    return ModelParts(
        {"kind": "grammar"}, network, Interpreter(replace(language, skip_words=spoken))
    )


def house_parts(house: House, locale: str, custom: Templates, language: Language) -> ModelParts:
    """Returns a house's model. Its description keeps what `for_changed_house` needs."""
    parts = template_parts(for_house(house, locale, custom), language, has_viterbi=False)
    recipe = {"locale": locale, "custom": custom.data, "digest": house_digest(house)}
    return replace(parts, description=parts.description | {"house": recipe})


def for_changed_house(parts: ModelParts, house: House) -> ModelParts:
    """Returns the model rebuilt for the house. It has all that it needs, so nothing is fetched."""
    recipe, language = parts.description["house"], parts.interpreter.language
    new = house_parts(house, recipe["locale"], Templates(recipe["custom"]), language)
    changed = {name: getattr(new, name) for name in ("description", "network", "interpreter")}
    return with_new_hclg(replace(parts, **changed))


def house_digest(house: House) -> str:
    return digest(asdict(replace(house, language=None)))
