"""Parameter kinds, such as ``MFCC_0_D_A``, and the columns that their qualifiers stand for."""

from __future__ import annotations

from dataclasses import dataclass

BASES = (
    "WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC", "MFCC", "FBANK", "MELSPEC",
    "USER", "DISCRETE", "PLP",
)  # fmt: skip
DERIVATIVES = "DAT"

_BASE_BITS = 6
_QUALIFIERS_BY_BIT = "ENDACZK0VT"
_WRITTEN_ORDER = "0EDATNZV"
_OF_STORAGE = frozenset("CK")


@dataclass(frozen=True)
class ParameterKind:
    base: str
    qualifiers: frozenset[str]

    @classmethod
    def named(cls, name: str) -> ParameterKind:
        """Parses a kind's name, dropping the storage qualifiers _C and _K. Raises ValueError."""
        base, *qualifiers = str(name).upper().split("_")
        if base not in BASES or not set(qualifiers) <= set(_QUALIFIERS_BY_BIT):
            raise ValueError(f"{name!r} is not a parameter kind")
        return cls(base, frozenset(qualifiers) - _OF_STORAGE)

    @classmethod
    def coded(cls, code: int) -> ParameterKind | None:
        """Decodes the kind in a parameter file's header, or returns None if it is unknown."""
        bits, base = divmod(code, 1 << _BASE_BITS)
        qualifiers = (name for bit, name in enumerate(_QUALIFIERS_BY_BIT) if bits >> bit & 1)
        return cls(BASES[base], frozenset(qualifiers)) if base < len(BASES) else None

    def __str__(self) -> str:
        return "_".join([self.base, *filter(self.has, _WRITTEN_ORDER)])

    def has(self, qualifier: str) -> bool:
        return qualifier in self.qualifiers

    @property
    def energies(self) -> list[str]:
        """The qualifiers of the columns that end each block, in their order."""
        return list(filter(self.has, "0E"))

    @property
    def block_count(self) -> int:
        """The number of blocks in a vector: the static one, and one for each derivative."""
        return 1 + sum(map(self.has, DERIVATIVES))

    @property
    def static(self) -> ParameterKind:
        return ParameterKind(self.base, frozenset(self.energies))

    def coefficient_count(self, dimension: int) -> int | None:
        """Returns a block's width without energies, or None if `dimension` does not fit."""
        width, spare = divmod(dimension + self.has("N"), self.block_count)
        return None if spare or width <= len(self.energies) else width - len(self.energies)
