"""Replacing the values of a built model's slots. Nothing here needs pynini."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from semdec.building.speech import with_new_hclg
from semdec.data_prep.lists import Values, read_list
from semdec.errors import UsageError
from semdec.graphs.g.splicing import with_list
from semdec.storage.parts import ModelParts
from semdec.symbols import Action, Mark, slot_of


def with_lists(parts: ModelParts, lists: Mapping[str, Values]) -> ModelParts:
    """Returns the parts with these slots' values spliced into G, and HCLG made again from that."""
    network, interpreter = parts.network, parts.interpreter
    slots = set(filter(None, map(slot_of, network.symbols)))
    rules = {s.name for s in network.symbols if isinstance(s, Mark) and s[0] is Action.RULE}
    for slot, given in lists.items():
        if slot not in slots | rules:
            known = ", ".join(sorted(slots or rules)) or "none"
            raise UsageError(f"the model has no slot {slot!r}; it has {known}")
        values = read_list(slot, given, interpreter.language)
        network = with_list(network, slot, values)
        spoken = {" ".join(words): value for words, value in values.items()}
        interpreter = replace(interpreter, values={**interpreter.values, slot: {**spoken}})
        if wording := interpreter.wording:
            wording = replace(wording, slots={**wording.slots, slot: "closed"})
        if tagger := interpreter.tagger:
            tagger = replace(
                tagger, closed=tagger.closed | {slot: ""}, unseen=(*tagger.unseen, slot)
            )
        interpreter = replace(interpreter, wording=wording, tagger=tagger)
    replaced = sorted({*parts.description.get("lists", ()), *lists})
    description = parts.description | {"lists": replaced}
    parts = replace(parts, description=description, network=network, interpreter=interpreter)
    return with_new_hclg(parts)
