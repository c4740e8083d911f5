"""The labels between a typed value and the intent: what makes a city ``fromloc.city``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from semdec.files.stored.stored_values import checked
from semdec.nlu.taggers.analysis import Stored
from semdec.nlu.taggers.chain.action_model import train_action_model
from semdec.nlu.taggers.chain.linear_chain import LinearChain, Observed
from semdec.nlu.taggers.chain.tags import OUTSIDE
from semdec.nlu.taggers.training_text import Example
from semdec.nlu.taggers.trees import chunks_of, type_of
from semdec.symbols import LabelledWord, Role

Chunks = Sequence[Sequence[LabelledWord]]

_REACH = 4


@dataclass(frozen=True, eq=False)
class Attachments:
    chain: LinearChain
    """Over the values alone. A tag is a slot's name without its type."""
    parents: dict[str, list[str]]
    """The tags that each type can have."""

    def attach(self, classed: Sequence[LabelledWord]) -> tuple[tuple[LabelledWord, ...], float]:
        """Relabel values from types to slots. Also returns the log probability of that choice."""
        chunks = chunks_of(classed)
        values = [chunk for chunk in chunks if chunk[0].role is Role.VALUE]
        permitted = np.array([self._permitted[value[0].name] for value in values], bool)
        parents, log_probability = self.chain.best(
            _value_features(chunks), permitted.reshape(len(values), len(self.chain.tags))
        )
        for value, parent in zip(values, parents, strict=True):
            if parent != OUTSIDE:
                value[:] = [symbol._replace(name=f"{parent[2:]}.{symbol.name}") for symbol in value]
        return tuple(symbol for chunk in chunks for symbol in chunk), log_probability

    @cached_property
    def _permitted(self) -> dict[str, NDArray[np.bool_]]:
        return {name: np.isin(self.chain.tags, tags) for name, tags in self.parents.items()}

    def stored(self) -> Stored:
        return {"chain": self.chain.stored(), "parents": self.parents}

    @classmethod
    def restore(cls, stored: Stored, types: Iterable[str]) -> Attachments:
        """For a classer that finds values of these types."""
        parents = checked(stored["parents"], dict[str, list[str]], "parents")
        if missing := set(types) - parents.keys():
            raise ValueError(f"the type {min(missing)!r} has no parents")
        return cls(LinearChain.restore(stored["chain"]), parents)


def train_attachments(examples: Iterable[Example]) -> Attachments:
    observed = []
    parents: dict[str, set[str]] = {}
    for example in examples:
        chunks = chunks_of(example.labelled)
        slots = [chunk[0].name for chunk in chunks if chunk[0].role is Role.VALUE]
        observed.append(Observed(_value_features(chunks), [_attachment(slot) for slot in slots]))
        for slot in slots:
            parents.setdefault(type_of(slot), set()).add(_attachment(slot))
    return Attachments(
        train_action_model(observed), {name: sorted(tags) for name, tags in parents.items()}
    )


def _attachment(slot: str) -> str:
    return f"B-{slot.rpartition('.')[0]}" if "." in slot else OUTSIDE


def _value_features(chunks: Chunks) -> list[list[str]]:
    """The parser sees the classer's output: words, with a type in place of each value."""
    units = [f"[{type_of(c[0].name)}]" if c[0].role is Role.VALUE else c[0].word for c in chunks]
    padded = ["<s>", "<s>", *units, "</s>", "</s>"]
    features = []
    for position, chunk in enumerate(chunks):
        if chunk[0].role is not Role.VALUE:
            continue
        second_last, last, unit, following, second_next = padded[position : position + 5]
        earlier = units[:position]
        near = earlier[-_REACH:]
        cues = [
            f"-1={last}",
            f"-2,-1={second_last} {last}",
            f"+1={following}",
            f"+1,+2={following} {second_next}",
            f"-1,+1={last} {following}",
            f"repeated={unit in earlier}",
            *(f"near={word}" for word in near),
            *(f"earlier={word[:5]}" for word in earlier if word[0] != "["),
        ]
        here = [
            unit,
            f"value={' '.join(symbol.word for symbol in chunk)}",
            *cues,
            *(f"{unit} {cue}" for cue in cues),
            *(f"{unit} later={word}" for word in units[position + 1 : position + 1 + _REACH]),
        ]
        features.append(list(dict.fromkeys(here)))
    return features
