"""A Sphinx ``mdef``, binary or text: which senones each phone has in each context."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.errors import InputError, Place
from semdec.files.binary import BinaryReader
from semdec.files.text.text_files import decode_text, numbered_lines

_CD_TREE_NODE_BYTES = 8
_PHONE_RECORD = np.dtype([("sequence", "i4"), ("matrix", "i4"), ("attributes", "u1", 4)])
_POSITIONS = "ibes"
_MOST_PHONES = 255
_MOST_SENONES = 2**16


@dataclass(frozen=True, eq=False)
class ModelDefinition:
    """The contents of an ``mdef``. Its models are the base phones, then the triphones."""

    phones: tuple[str, ...]
    fillers: tuple[str, ...]
    contexts: NDArray[np.int64]
    """Each triphone's position, base, left and right."""
    senones: NDArray[np.int64]
    """Each model's senone for each state."""
    matrices: NDArray[np.int64]

    @property
    def is_in_range(self) -> bool:
        count = len(self.phones)
        return bool(
            0 < count <= min(_MOST_PHONES, len(self.senones))
            and (self.contexts < (len(_POSITIONS), count, count, count)).all()
            and 0 <= self.senones.min() <= self.senones.max() < _MOST_SENONES
            and self.matrices.min() >= 0
        )

    def triphone_table(self) -> NDArray[np.int32]:
        """The model for each [position, base, left, right], or -1."""
        table = np.full((len(_POSITIONS), *[len(self.phones)] * 3), -1, np.int32)
        table[tuple(self.contexts.T)] = np.arange(len(self.phones), len(self.senones))
        return table

    def base_phone_of_senones(self) -> NDArray[np.int64]:
        bases = np.zeros(self.senones.max() + 1, np.int64)
        bases[self.senones] = np.append(np.arange(len(self.phones)), self.contexts[:, 1])[:, None]
        return bases

    def base_state_of_senones(self) -> NDArray[np.int64]:
        """Returns each senone's base-phone state. Those states are numbered phone by phone."""
        count = self.senones.shape[1]
        states: NDArray[np.int64] = count * self.base_phone_of_senones()
        states[self.senones] += np.arange(count)
        return states


def read_model_definition(path: Path) -> ModelDefinition:
    reader = BinaryReader(path)
    is_binary = reader.data[:4] in (b"BMDF", b"FDMB")
    found = _binary(reader) if is_binary else _text(decode_text(reader.data, str(path)), path)
    reader.require(found.is_in_range, "a phone or senone number is out of range")
    return found


def _binary(reader: BinaryReader) -> ModelDefinition:
    reader.byte_order = "<" if reader.array("S4", 1)[0] == b"BMDF" else ">"
    reader.array(np.uint8, reader.ints(2)[1])  # a description of the format
    bases, models, states, *_, tree_nodes, _ = reader.ints(10)
    reader.require(states > 0, "phones with different numbers of states are not supported")
    reader.require(0 < bases <= min(models, _MOST_PHONES), f"{bases} is not a number of phones")
    phones = tuple(reader.until(b"\0").decode(errors="replace") for _ in range(bases))
    reader.array(np.uint8, -reader.position % 4 + tree_nodes * _CD_TREE_NODE_BYTES)
    records = reader.array(_PHONE_RECORD, models)
    sequences = reader.array(np.uint16, reader.ints(1)[0] // states * states).reshape(-1, states)
    chosen = records["sequence"]
    reader.require(0 <= chosen.min() <= chosen.max() < len(sequences), "a phone has no senones")
    attributes = records["attributes"].astype(np.int64)
    fillers = tuple(phones[n] for n in np.flatnonzero(attributes[:bases, 0]))
    senones, matrices = sequences[chosen].astype(np.int64), records["matrix"].astype(np.int64)
    return ModelDefinition(phones, fillers, attributes[bases:], senones, matrices)


def _text(text: str, path: Path) -> ModelDefinition:
    """Parses rows of base, left, right, position, attribute, matrix, the senones, and N."""
    phones: dict[str, int] = {}
    fillers: list[str] = []
    contexts: list[list[int]] = []
    numbers: list[list[int]] = []
    stated: dict[str, tuple[Place, str]] = {}
    for place, line in numbered_lines(text, path):
        fields = line.split()
        if line.startswith("#"):
            continue
        if len(fields) <= 2 and not numbers:
            stated[fields[-1].lower()] = place, fields[0]
            continue
        row = fields[5:-1]
        if len(row) < 2 or fields[-1] != "N" or not all(f.isdecimal() and len(f) < 9 for f in row):
            raise InputError(place, "expected a phone, its context, its matrix, its senones and N")
        numbers.append(list(map(int, row)))
        if len(row) != len(numbers[0]):
            raise InputError(place, f"expected {len(numbers[0]) - 1} senones, not {len(row) - 1}")
        if fields[1:4] == ["-"] * 3 and not contexts and fields[0] not in phones:
            phones[fields[0]] = len(phones)
            fillers += [fields[0]] * (fields[4].lower() == "filler")
        elif phones.keys() >= set(fields[:3]) and fields[3] in tuple(_POSITIONS):
            contexts.append([_POSITIONS.index(fields[3]), *(phones[name] for name in fields[:3])])
        else:
            raise InputError(
                place, f"{' '.join(fields[:4])!r} is not a triphone of the base phones"
            )
    if not numbers:
        raise InputError(Place(path), "defines no phones")
    for name, count in {"n_base": len(phones), "n_tri": len(contexts)}.items():
        if name in stated and stated[name][1] != str(count):
            raise InputError(stated[name][0], f"{name} is {stated[name][1]}, but {count} follow")
    table, triphones = np.array(numbers), np.array(contexts, np.int64).reshape(-1, 4)
    return ModelDefinition(tuple(phones), tuple(fillers), triphones, table[:, 1:], table[:, 0])
