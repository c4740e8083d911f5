"""Master macro files: HMMs, and the parts that they share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import ENTRY, EXIT, Hmm, Transition
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.am_interface.htk.mmf_scanner import MmfScanner
from semdec.errors import InputError, Place

_Part = TypeVar("_Part")
_Vector = NDArray[np.float32]

_MOST_MEAN_VALUES = 2**27
_IMPLIED_OPTIONS = ("DIAGC", "INVDIAGC", "NULLD", "POISSOND", "GAMMAD", "RELD", "GEND")
_UNSUPPORTED = {
    symbol: feature
    for feature, symbols in {
        "full covariances": ("FULLC", "LLTC", "XFORMC", "INVCOVAR", "LLTCOVAR", "~i", "~c", "~x"),
        "tied-mixture and discrete states": ("TMIX", "DPROB"),
        "transforms": ("INPUTXFORM", "PARENTXFORM", "~a", "~b", "~j", "~r"),
    }.items()
    for symbol in symbols
}


class ModelSet(NamedTuple):
    kind: ParameterKind
    gmms: DiagonalGmms
    hmms: dict[str, Hmm]
    states: dict[str, int]
    """The density of each state that has a name."""


class _Component(NamedTuple):
    weight: float
    mean: _Vector
    variance: _Vector


def read_model_set(files: Iterable[Path]) -> ModelSet:
    """Reads master macro files in order: each may use the macros of those before it."""
    parser = _Parser()
    for file in files:
        parser.read(file)
    kind, place = parser.kind, Place(file)
    if not parser.macros["~h"]:
        raise InputError(place, "no HMM is defined")
    if kind is None:
        raise InputError(place, "no parameter kind is given: is the file of macros missing?")
    if kind.coefficient_count(parser.dimension) is None:
        raise InputError(place, f"{kind} cannot have {parser.dimension} dimensions")
    weights, means, variances = zip(*(c for state in parser.states for c in state), strict=True)
    first = np.cumsum([0, *map(len, parser.states)])
    if len(means) * parser.dimension > _MOST_MEAN_VALUES:  # shared parts are about to be copied
        cause = f"the means hold more than {_MOST_MEAN_VALUES:,} values"
        raise InputError(place, cause)
    try:
        gmms = DiagonalGmms(np.array(means), np.array(variances), np.log(weights), first)
    except ValueError as error:
        raise InputError(place, str(error)) from error
    return ModelSet(kind, gmms, parser.macros["~h"], parser.macros["~s"])


class _Parser:
    _scanner: MmfScanner

    def __init__(self) -> None:
        self._bodies: dict[str, Callable[[], Any]] = {
            "~h": self._hmm,
            "~s": self._state,
            "~m": self._gaussian,
            "~u": self._mean,
            "~v": self._variance,
            "~t": self._transitions,
            "~w": lambda: self._vector("SWEIGHTS"),
            "~d": lambda: self._vector("DURATION"),
        }
        self.macros: dict[str, dict[str, Any]] = {macro: {} for macro in self._bodies}
        self.states: list[list[_Component]] = []
        self.kind: ParameterKind | None = None
        self.dimension = 0

    def read(self, file: Path) -> None:
        self._scanner = scanner = MmfScanner(file)
        while not scanner.at_end():
            if scanner.take("~o"):
                self._options()
            elif (macro := scanner.peek()) in self._bodies:
                scanner.take(macro)
                name = scanner.name()
                self.macros[macro][name] = self._bodies[macro]()
            elif macro == "BEGINHMM":
                self.macros["~h"][file.name] = self._hmm()
            else:
                self._refuse_unsupported()
                raise scanner.unexpected("a macro such as ~h")

    def _shared(self, macro: str, body: Callable[[], _Part]) -> _Part:
        """Reads a part that is either written out in place or a reference to a macro."""
        if not self._scanner.take(macro):
            self._refuse_unsupported()
            return body()
        name = self._scanner.name()
        self._scanner.require(name in self.macros[macro], f'{macro} "{name}" is not defined')
        part: _Part = self.macros[macro][name]
        return part

    def _refuse_unsupported(self) -> None:
        if feature := _UNSUPPORTED.get(self._scanner.peek()):
            raise self._scanner.error(f"{feature} are not supported")

    def _options(self) -> None:
        scanner = self._scanner
        while True:
            self._refuse_unsupported()
            if scanner.take("STREAMINFO"):
                streams = scanner.count()
                scanner.require(streams == 1, f"expected one stream, but found {streams}")
                self._check_dimension(scanner.count())
            elif scanner.take("VECSIZE"):
                self._check_dimension(scanner.count())
            elif scanner.take("HMMSETID"):
                scanner.name()
            elif not (any(map(scanner.take, _IMPLIED_OPTIONS)) or self._parameter_kind()):
                return

    def _parameter_kind(self) -> bool:
        with suppress(ValueError):
            kind = ParameterKind.named(symbol := self._scanner.peek())
            self._scanner.require(self.kind in (None, kind), f"expected {self.kind}, found {kind}")
            self.kind = kind
            return self._scanner.take(symbol)
        return False

    def _check_dimension(self, found: int) -> None:
        self.dimension = self.dimension or found
        self._scanner.require(
            0 < found == self.dimension, f"expected {self.dimension} dimensions, found {found}"
        )

    def _hmm(self) -> Hmm:
        scanner = self._scanner
        scanner.expect("BEGINHMM")
        self._options_unless("NUMSTATES")
        scanner.expect("NUMSTATES")
        count, pdfs = scanner.count(), {}
        self._options_unless("STATE")
        while scanner.take("STATE"):
            number = scanner.count()
            pdfs[number] = self._shared("~s", self._state)
        scanner.require(
            0 < len(pdfs) == count - 2 and (min(pdfs), max(pdfs)) == (2, count - 1),
            f"expected the states 2 to {count - 1}, found {sorted(pdfs)}",
        )
        size, transitions = self._shared("~t", self._transitions)
        scanner.require(size == count, f"expected transitions of {count} states, found {size}")
        self._skip("~d", "DURATION")
        scanner.expect("ENDHMM")
        return Hmm(tuple(pdfs[number] for number in sorted(pdfs)), transitions)

    def _options_unless(self, keyword: str) -> None:
        if self._scanner.peek() != keyword:
            self._options()

    def _state(self) -> int:
        scanner, components = self._scanner, []
        if scanner.take("NUMMIXES"):
            scanner.count()  # components that training emptied are not written
        self._skip("~w", "SWEIGHTS")
        if scanner.take("STREAM"):
            scanner.require(scanner.count() == 1, "expected one stream, but found more")
        if scanner.peek() != "MIXTURE":
            components.append(_Component(1.0, *self._shared("~m", self._gaussian)))
        while scanner.take("MIXTURE"):
            scanner.count()
            weight = float(scanner.floats(1)[0])
            components.append(_Component(weight, *self._shared("~m", self._gaussian)))
        self._skip("~d", "DURATION")
        self.states.append([component for component in components if component.weight > 0])
        scanner.require(self.states[-1], "no component of the state has a weight above 0")
        return len(self.states) - 1

    def _gaussian(self) -> tuple[_Vector, _Vector]:
        if self._scanner.take("RCLASS"):
            self._scanner.count()
        mean, variance = self._shared("~u", self._mean), self._shared("~v", self._variance)
        self._scanner.require(variance.min() > 0, "a variance is not above 0")
        if self._scanner.take("GCONST"):
            self._scanner.floats(1)
        return mean, variance

    def _mean(self) -> _Vector:
        self._check_dimension(len(mean := self._vector("MEAN")))
        return mean

    def _variance(self) -> _Vector:
        self._check_dimension(len(variance := self._vector("VARIANCE")))
        return variance

    def _vector(self, keyword: str) -> _Vector:
        self._scanner.expect(keyword)
        return self._scanner.floats(self._scanner.count())

    def _skip(self, macro: str, keyword: str) -> None:
        if self._scanner.peek() in (macro, keyword):
            self._shared(macro, self._bodies[macro])

    def _transitions(self) -> tuple[int, tuple[Transition, ...]]:
        scanner = self._scanner
        scanner.expect("TRANSP")
        size = scanner.count()
        matrix = scanner.floats(size * size).reshape(size, size)
        scanner.require(
            size > 2 and matrix.min() >= 0 and matrix[0, 1:-1].any() and matrix[1:-1, -1].any(),
            "the transitions must be probabilities that lead into and out of the HMM",
        )
        states = [ENTRY, *range(size - 2), EXIT]
        return size, tuple(
            Transition(states[source], states[target], -math.log(matrix[source, target]))
            for source, target in np.argwhere(matrix).tolist()
            if source < size - 1 and target > 0
        )
