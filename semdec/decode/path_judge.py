"""From a path of the Viterbi search to its result, with a confidence or a reason."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from semdec.acceptance.fitted import least_probability
from semdec.acceptance.outcomes import at_least, refused, with_confidence
from semdec.acceptance.rules import fault_of, with_least_confidence
from semdec.acceptance.sound import Fit, total
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.am_interface.acoustic_model import Features
from semdec.decode.background import Background
from semdec.decode.options import SearchOptions
from semdec.decode.search.viterbi import BestPath, Span
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.text.search import ungrouped
from semdec.graphs.search_graph import Boundary
from semdec.nlu.meanings import Meaning, slot_claims
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Interpreter, Times
from semdec.results import Result, Seconds
from semdec.storage.parts import SpeechParts
from semdec.symbols import GARBAGE, LabelledWord, Symbol, words_of

Meanings = Mapping[Meaning, float]
"""With their posteriors."""


@dataclass(frozen=True)
class PathJudge:
    speech: SpeechParts
    interpreter: Interpreter
    text: TextDecoder
    options: SearchOptions
    clock: Features
    background: Background | None

    def judged(self, id: str, path: BestPath, meanings: Meanings) -> Result:
        """Refused, if its confidence is too low."""
        result, options = self.rated(id, path, meanings), self.options
        if self.speech.acceptance and self._weighs(result):
            threshold = self.speech.acceptance.thresholds[self.clock.score_kind]
            least = least_probability(threshold, options.min_confidence, options.leniency)
            return at_least(result, least)
        leniency = options.leniency + self.speech.leniency
        return with_least_confidence(result, options.min_confidence, leniency)

    def is_command(self, path: BestPath, meanings: Callable[[], Meanings]) -> bool:
        """The posteriors take time, so they are found only if it may be one."""
        is_whole = self._unrated("", path).status == "ok"
        return is_whole and self.judged("", path, meanings()).status == "ok"

    def rated(self, id: str, path: BestPath, meanings: Meanings) -> Result:
        result, fit = self.fit(id, path, lambda: meanings)
        if result.status != "ok":
            return result
        whole = posterior = fit.posterior if fit else self._posterior(path, meanings)
        if fit and self.speech.acceptance:
            whole = self.speech.acceptance.probability(fit)
        claims = slot_claims((slot.name, slot.value) for slot in result.slots)
        of_slots = (sum(p for own, p in meanings.items() if claim in own.slots) for claim in claims)
        # A slot is spared the doubt that comes of rivals which agree on it.
        return with_confidence(result, whole, [min(whole + p - posterior, p) for p in of_slots])

    def fit(
        self, id: str, path: BestPath, meanings: Callable[[], Meanings]
    ) -> tuple[Result, Fit | None]:
        result = self._unrated(id, path)
        if not (self.background and self._weighs(result)):
            return result, None
        stretches = self.background.stretches([span[1:] for span in path.spans])
        places = [n for n, span in enumerate(path.spans) if span.kind is Boundary.WORD]
        values = [(s.start, s.end) for s in result.slots if s.start is not None and s.end]
        keys = [
            n
            for n, (start, end) in zip(places, self.word_times(path.spans), strict=True)
            if n == places[-1] or any(first <= start and end <= last for first, last in values)
        ]
        before = self._adjoining(path.spans, range(places[0])[::-1])
        after = self._adjoining(path.spans, range(places[-1] + 1, len(path.spans)))
        # Garbage in mid-command is what a grammar asked for.
        strays = {
            n
            for n, span in enumerate(path.spans)
            if span.kind is Boundary.FILLER
            or (span.kind is Boundary.GARBAGE and not places[0] < n < places[-1])
        }
        groups = strays & before, strays & after, strays - before - after
        before_it, after_it, elsewhere = (total(stretches[n] for n in own) for own in groups)
        return result, Fit(
            self.clock.score_kind,
            self._posterior(path, meanings()),
            [stretches[n] for n in places],
            [stretches[n] for n in keys],
            before_it,
            after_it,
            elsewhere,
            read_path(self.symbols(path), self.interpreter.language).has_free_text,
        )

    def symbols(self, path: BestPath) -> list[Symbol]:
        """Without garbage."""
        return [symbol for n in path.olabels if (symbol := self.speech.symbols[n]) != GARBAGE]

    def word_times(self, spans: Sequence[Span]) -> list[tuple[Seconds, Seconds]]:
        time_of = self.clock.time_of
        return [(time_of(s.first), time_of(s.stop)) for s in spans if s.kind is Boundary.WORD]

    def _adjoining(self, spans: Sequence[Span], places: range) -> set[int]:
        """Those up to the first long pause."""
        longest = THRESHOLDS.parting_pause / self.clock.frame_shift

        def is_no_pause(n: int) -> bool:
            return spans[n].kind is not Boundary.FILLER or spans[n].stop - spans[n].first < longest

        return set(takewhile(is_no_pause, places))

    def _weighs(self, result: Result) -> bool:
        """Weights were fitted for commands, and not for plain transcripts."""
        return bool(self.background and result.status == "ok" and (result.intent or result.slots))

    def _posterior(self, path: BestPath, meanings: Meanings) -> float:
        return meanings.get(self.interpreter.meaning(self.symbols(path)), 0.0)

    def _unrated(self, id: str, best: BestPath) -> Result:
        is_said = (isinstance(self.speech.symbols[n], LabelledWord) for n in best.olabels)
        if best.is_final and not any(is_said):
            return Result(id, "no_speech")
        path, times = self.symbols(best), self.word_times(best.spans)
        words = words_of(path)
        if reason := fault_of(path, best.is_final, len(words), len(times)):
            return Result(id, "no_match", " ".join(words), reason=reason)
        result, leniency = self._understood(id, path, times), self.options.leniency
        said = [span[1:] for span in best.spans if span.kind is Boundary.WORD]
        if (
            result.status == "ok"
            and self.background
            and not self.background.is_voiced(said, leniency)
        ):
            return refused(result, "low_confidence")
        return result

    def _understood(self, id: str, path: list[Symbol], times: Times) -> Result:
        """The confidence, if there is one, takes the words to be right."""
        options, check = self.options, self.text.task_check
        if self.interpreter.wording:
            return self.text.understand_speech(id, ungrouped(words_of(path)), times, options)
        checked = check.checked(path, options)
        result = self.interpreter.spoken_result(id, checked, times, options.intents)
        if checked is not path and result.status == "ok":
            return replace(result, confidence=check.probability(checked, options))
        return result
