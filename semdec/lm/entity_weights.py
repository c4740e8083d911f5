"""How likely each listed value is: equally, as the sentences use them, or as one user does."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence

from semdec.data_prep.usage import Use
from semdec.errors import InputError
from semdec.lm.slot_values import Phrase, SlotType

log = logging.getLogger(__name__)

# The weights from the corpus are a prior, worth this many uses on the latest day.
_GENERAL_USES = 5.0


def make_uniform(types: Mapping[str, SlotType]) -> None:
    for slot_type in types.values():
        slot_type.weights = dict.fromkeys(slot_type.counts, 1.0)


def personalise(types: Mapping[str, SlotType], usage: Sequence[Use], half_life: float) -> None:
    """Weights values by a user's history. A use counts half for each `half_life` days of age."""
    named = {slot_type.name: slot_type for slot_type in types.values()} | dict(types)
    by_name = {name.lower(): slot_type for name, slot_type in named.items()}
    latest = max(use.day for use in usage)
    uses: defaultdict[SlotType, list[Use]] = defaultdict(list)
    for use in usage:
        if use.slot.lower() not in by_name:
            raise InputError(use.place, f"no slot or type is named {use.slot!r}")
        uses[by_name[use.slot.lower()]].append(use)
    for slot_type, type_uses in uses.items():
        weights = {phrase: _GENERAL_USES * p for phrase, p in slot_type.probabilities().items()}
        meanings: defaultdict[str, list[Phrase]] = defaultdict(list)
        for phrase, value in slot_type.values.items():
            meanings[str(value)].append(phrase)
        for use in type_uses:
            phrases = meanings.get(use.value) or [slot_type.language.spoken_words(use.value)]
            if phrases[0] not in weights:
                if not slot_type.is_open or not phrases[0]:
                    log.warning(
                        "%s: %r is not a listed value, so is left out", use.place, use.value
                    )
                    continue
                slot_type.learn(use.value)
            for phrase in phrases:
                age = (latest - use.day) / half_life
                weights[phrase] = weights.get(phrase, 0.0) + 0.5 ** min(age, 50) / len(phrases)
        slot_type.weights = weights
