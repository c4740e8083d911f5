"""Recognition lattices in HTK's Standard Lattice Format."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from semdec.data_prep.htk_text import is_sentence_mark
from semdec.decode.lattice.word_lattice import Lattice, Link
from semdec.errors import InputError, Place, SemdecError
from semdec.files.text.text_files import read_text
from semdec.graphs.formats.slf_syntax import SlfLattice, SlfLine, slf_lattices
from semdec.graphs.search_graph import EPSILON, Boundary
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.languages.language import Language
from semdec.results import Seconds
from semdec.symbols import GARBAGE, LabelledWord, Symbol

_NULL, _PAUSE = "!NULL", "<sil>"
_PAUSES = (_PAUSE, "!sil")
_FRAME_SHIFTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_LARGEST_NUMBER = 1e9


def slf_text(lattice: Lattice, id: str) -> str:
    """Returns the lattice as SLF, with words on the links, and posteriors as ``p=``."""
    names = {
        olabel: symbol_name([lattice.symbols[olabel]])
        for olabel in {link.olabel for link in lattice.links} - {EPSILON}
    }
    header = [
        "VERSION=1.0",
        *[f"UTTERANCE={_escaped(id)}"] * bool(id),
        f"lmscale={1 / lattice.acoustic_scale:.10g}",
        f"wdpenalty={0.0 - lattice.word_penalty / lattice.acoustic_scale:.10g}",
        *[f"beam={lattice.beam:.10g}"] * math.isfinite(lattice.beam),
        *["partial=1"] * (not lattice.is_final),
        f"start=0 end={lattice.end}",
        f"N={len(lattice.frames)} L={len(lattice.links)}",
    ]
    nodes = (f"I={n} t={lattice.time_of(frame)}" for n, frame in enumerate(lattice.frames))
    links = (
        f"J={n} S={link.source} E={link.target} "
        f"W={names.get(link.olabel, _PAUSE if link.kind else _NULL)} "
        f"a={link.acoustic_score:z.4f} l={-link.graph_cost:z.5f} p={posterior:.6g}"
        for n, (link, posterior) in enumerate(zip(lattice.links, lattice.posteriors(), strict=True))
    )
    return "\n".join([*header, *nodes, *links, ""])


def _escaped(text: str) -> str:
    """Returns the text as HTK writes it: a backslash and three octal digits for an awkward byte."""
    data = text.encode(errors="surrogateescape")
    return re.sub(rb"""[^!-~]|["'\\]""", lambda byte: b"\\%03o" % ord(byte[0]), data).decode()


def read_slf_lattice(file: Path, language: Language) -> Lattice:
    """Returns the lattice in a plain or gzipped file, with words on its nodes or on its links."""
    found = list(slf_lattices(read_text(file), file))
    if len(found) != 1:
        raise InputError(Place(file), f"expected one lattice, found {len(found)}")
    found[0].check_sizes(file)
    try:
        return _Reader(found[0], language).lattice()
    except InputError:
        raise
    except SemdecError as error:
        raise InputError(Place(file), str(error)) from error


class _Reader:
    """Costs come out in units of the language model: HTK's total, negated, over ``lmscale``."""

    def __init__(self, slf: SlfLattice, language: Language) -> None:
        self._language = language
        self._slf, self._base = slf, slf.base()
        self._olabels: dict[Symbol, int] = {}
        self._times = {number: _time(node) for number, node in slf.nodes.items()}
        self._lm_scale = self._scale("lmscale")
        self._unit = self._lm_scale or 1.0

    def lattice(self) -> Lattice:
        slf, ends = self._slf, self._slf.link_ends()
        first = slf.terminal("start", {target for _, target in ends})
        last = slf.terminal("end", {source for source, _ in ends})
        links: list[Link] = []
        if word := slf.nodes[first].fields.get("W"):
            first, second = self._new_node(self._times[first]), first
            links += self._chain(first, second, word, 0.0, 0.0)
        pronunciation_scale = self._scale("prscale")
        for line, (source, target) in zip(slf.links, ends, strict=True):
            score, language, pronunciation = (line.log_score(name, self._base) for name in "alr")
            if min(score, language, pronunciation) > -math.inf:
                weighted = self._lm_scale * language + pronunciation_scale * pronunciation
                word = line.fields.get("W") or slf.nodes[target].fields.get("W") or _NULL
                links += self._chain(source, target, word, -weighted / self._unit, score)
        shift = _frame_shift(set(self._times.values()))
        frames = {node: round(time / shift) for node, time in self._times.items()}
        lattice = self._without_links().with_links(links, frames, first, last)
        if slf.links and not lattice.links:
            raise SemdecError("no path leads from the start node to the end node")
        return replace(lattice, frame_shift=shift)

    def _without_links(self) -> Lattice:
        header = self._slf.header
        if not (acoustic_scale := self._scale("acscale")):
            raise InputError(header["acscale"].place, "acscale= must be above 0")
        penalty = 0.0
        if (line := header.get("wdpenalty")) and _finite(line, "wdpenalty"):
            penalty = -line.log_score("wdpenalty", self._base) / self._unit
        return Lattice(
            tuple(self._olabels),
            acoustic_scale / self._unit,
            word_penalty=penalty,
            beam=self._scale("beam", default=math.inf),
            is_final=not ("partial" in header and header["partial"].number("partial")),
        )

    def _chain(
        self, source: int, target: int, word: str, graph_cost: float, score: float
    ) -> Iterator[Link]:
        """A name may hold several symbols. Its first word takes the time and the scores."""
        if word.upper() == _NULL or word.lower() in _PAUSES or is_sentence_mark(word):
            kind = Boundary.NONE if word.upper() == _NULL else Boundary.FILLER
            yield Link(source, target, EPSILON, kind, graph_cost, score)
            return
        symbols = named_symbols(word, self._language)
        main = next((n for n, symbol in enumerate(symbols) if isinstance(symbol, LabelledWord)), 0)
        for n, symbol in enumerate(symbols):
            time = self._times[source if n < main else target]
            node = target if n == len(symbols) - 1 else self._new_node(time)
            olabel = self._olabels.setdefault(symbol, len(self._olabels))
            scores = (graph_cost, score) if n == main else (0.0, 0.0)
            yield Link(source, node, olabel, _kind(symbol), *scores)
            source = node

    def _new_node(self, time: Seconds) -> int:
        """Returns a new node's number, which is negative so as not to clash with the file's."""
        self._times[node := -len(self._times)] = time
        return node

    def _scale(self, name: str, default: float = 1.0) -> float:
        if not (line := self._slf.header.get(name)):
            return default
        if (scale := _finite(line, name)) and scale < 1 / _LARGEST_NUMBER:
            raise InputError(line.place, f"{name}={scale:g} is out of range")
        return scale


def _kind(symbol: Symbol) -> Boundary:
    if not isinstance(symbol, LabelledWord):
        return Boundary.NONE
    return Boundary.GARBAGE if symbol == GARBAGE else Boundary.WORD


def _time(node: SlfLine) -> Seconds:
    if "L" in node.fields:
        raise InputError(node.place, "a sub-lattice belongs in a network, not in a lattice")
    return _finite(node, "t") if "t" in node.fields else 0.0


def _finite(line: SlfLine, name: str) -> float:
    if abs(value := line.real(name)) > _LARGEST_NUMBER:
        raise InputError(line.place, f"{name}={value:g} is out of range")
    return value


def _frame_shift(times: set[Seconds]) -> Seconds:
    """Returns the longest shift of which every time is a multiple. SLF does not state one."""
    for shift in _FRAME_SHIFTS:
        if all(abs(math.remainder(time, shift)) < _FRAME_SHIFTS[-1] / 2 for time in times):
            break
    return shift
