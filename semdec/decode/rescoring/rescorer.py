"""Rescoring: from the searches' paths to the candidates that the decision tries, in order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from semdec.acceptance.vetoes import FAR_SHARE
from semdec.decode.proposals import Path, Proposal
from semdec.decode.rescoring.clauses import Clauses
from semdec.decode.rescoring.labelling import Labeller, Parse
from semdec.decode.rescoring.ranking import ranked, with_exact_times
from semdec.decode.text.typed import TypedSearch
from semdec.nlu.meanings import Meaning
from semdec.nlu.wording.outline import without_padding
from semdec.options import SearchOptions
from semdec.storage.parts import ModelParts
from semdec.symbols import rejects

# Whisper sets sentences about this many times as far apart as the Viterbi search does.
_WHISPER_SHARPNESS = 3


class Candidate(NamedTuple):
    source: Path
    """The proposed path whose words these are."""
    parses: tuple[Parse, ...]
    """One for each command."""
    rivals: Mapping[Meaning, float]
    """The odds of each other meaning against the source's."""

    @property
    def is_whole(self) -> bool:
        return all(parse.cost < math.inf for parse in self.parses)


class Rescorer:
    def __init__(self, parts: ModelParts, typed: TypedSearch) -> None:
        interpreter = parts.interpreter
        self._interpreter, self._typed = interpreter, typed
        keeps_labels = parts.description.get("kind") == "annotated"
        self._labeller = Labeller(parts.network, interpreter, typed, keeps_labels)
        # Without examples, a learned model could not tell a clause from any other words.
        takes_clauses = not keeps_labels and (interpreter.wording or not interpreter.is_learned)
        self._clauses = Clauses(interpreter, typed, self._labeller) if takes_clauses else None

    def candidates(
        self, proposals: Sequence[Proposal], options: SearchOptions
    ) -> Iterator[Candidate]:
        """Yields the readings of the best path's words, and then of the fallbacks'."""
        last, paths = proposals[-1], self._ranked(proposals, proposals[-1].paths, options)
        fallbacks = [path for path in last.fallbacks if self._adds_to(path, paths[:1])]
        if options.best_path:
            sources = sorted([*paths[:1], *fallbacks], key=lambda path: not path.is_whole)[:1]
            yield from (self._as_proposed(path, paths, last) for path in sources)
            return
        for source in [*paths[:1], *fallbacks]:
            source = with_exact_times(source, proposals)
            rivals = _rivals(source, paths, last)
            for parses in self._readings(source, options, is_heard=last.line is None):
                yield Candidate(source, parses, rivals)

    def listed(self, proposals: Sequence[Proposal], options: SearchOptions) -> list[Candidate]:
        """Returns the entries of an N-best list, with their own labels."""
        last = proposals[-1]
        paths = list(last.listed)
        if last.presence:
            best = self._ranked(proposals, last.paths, options)[:1] or last.fallbacks
            least = best[0].cost
            entries: dict[object, Path] = {}
            for path in [*best, *self._ranked(proposals, paths, options)]:
                if path.cost - least <= _WHISPER_SHARPNESS * options.lattice_beam:
                    key = path.meaning if options.distinct == "meaning" else path.words
                    entries.setdefault(key, path._replace(cost=max(path.cost, least)))
            paths = [with_exact_times(path, proposals) for path in entries.values()]
        return [self._as_proposed(path, paths, last) for path in paths[: options.nbest]]

    def _as_proposed(self, path: Path, paths: Sequence[Path], proposal: Proposal) -> Candidate:
        return Candidate(path, (Parse.of(path),), _rivals(path, paths, proposal))

    def _ranked(
        self, proposals: Sequence[Proposal], paths: Sequence[Path], options: SearchOptions
    ) -> Sequence[Path]:
        if options.best_path or not proposals[-1].presence:
            return paths
        return ranked(paths, proposals, self._interpreter)

    def _adds_to(self, fallback: Path, best: Sequence[Path]) -> bool:
        """Returns whether a fallback is worth trying after the best path."""
        if not (best and best[0].match):
            return True
        # A grammar's sentences have all been weighed by the search that found the best.
        if fallback.words == best[0].words or (fallback.is_whole and not self._interpreter.wording):
            return False
        lost = {c.slot for c in best[0].meaning.slots} - {c.slot for c in fallback.meaning.slots}
        is_misheard = any(
            d.slot in lost and d.heard and d.distance < FAR_SHARE * d.chosen_phones
            for d in best[0].match.audible
        )
        return not (is_misheard and fallback.meaning.intent == best[0].meaning.intent)

    def _readings(
        self, source: Path, options: SearchOptions, is_heard: bool
    ) -> Iterator[tuple[Parse, ...]]:
        """Yields the ways to take a path's words as commands."""
        # A path that gave up, or that took a rival such as "don't", stays as it is.
        is_unfinished = is_heard and not (source.is_whole or source.match)
        if is_unfinished or any(map(rejects, source.symbols)):
            yield (Parse.of(source),)
            return
        whole = self._labeller.parse(source, options)
        if not self._clauses:
            yield (whole,)
            return
        yield from self._clauses.readings(whole, options)
        # Typed text must be exactly a grammar's sentence, as the standards say.
        is_transcript = source.match and source.match.is_open
        may_drop_padding = source.is_whole if self._interpreter.wording else is_transcript
        if may_drop_padding:
            texts = [" ".join(group.spoken) for group in source.groups]
            kept = [source.groups[n] for n in without_padding(texts, self._interpreter.language)]
            if len(kept) < len(texts):
                unpadded = self._labeller.parse(self._typed.path(kept, options), options)
                yield from self._clauses.readings(unpadded, options)


def _rivals(source: Path, paths: Sequence[Path], proposal: Proposal) -> dict[Meaning, float]:
    if posteriors := proposal.posteriors:
        chosen = max(posteriors.get(source.meaning, 0.0), 1e-12)
        odds = {meaning: posterior / chosen for meaning, posterior in posteriors.items()}
    elif source.match and not source.match.is_open:
        odds = {p.meaning: math.exp(min(source.cost - p.cost, 0.0)) for p in reversed(paths)}
    else:
        odds = {}
    return {meaning: odds[meaning] for meaning in odds if meaning != source.meaning}
