"""Wald's sequential probability ratio test, for each intent and value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from semdec.nlu.meanings import Claim, meaning_of
from semdec.options import StreamOptions
from semdec.results import Event, Result, Seconds, Slot


class Spotter:
    """Announces a claim when its odds rise to Wald's A, and drops it when they fall to B."""

    def __init__(self, options: StreamOptions) -> None:
        A = (1 - options.miss) / options.false_detection
        B = options.miss / (1 - options.false_detection)
        self._accepts_at, self._drops_at = A / (1 + A), B / (1 + B)
        self._candidates: set[Claim] = set()
        self.announced: dict[Claim, Event] = {}
        self.dropped: set[Claim] = set()
        """The claims that the latest decision dropped. If one is said later, its test restarts."""

    def passing(self, posteriors: Mapping[Claim, float]) -> list[Claim]:
        """Returns the claims that are likely enough to announce, and are not announced yet."""
        return [
            claim
            for claim, probability in posteriors.items()
            if probability >= self._accepts_at and claim not in self.announced
        ]

    def decide(
        self, time: Seconds, posteriors: Mapping[Claim, float], ended: Mapping[Claim, Slot]
    ) -> list[Event]:
        """Returns the announcements and retractions that these posteriors call for.

        A slot is announced only if it is in `ended`, the best path's slots whose last word is over,
        since its times and text come from there.
        """
        # Every claim is unlikely before it is spoken, and would be dropped at once. So its test
        # starts only when its probability first reaches one half.
        self._candidates |= {claim for claim, chance in posteriors.items() if chance >= 0.5}
        self.dropped = {c for c in self._candidates if posteriors.get(c, 0.0) <= self._drops_at}
        self._candidates -= self.dropped
        events = self._retractions(time, self.dropped)
        passing = self.passing(posteriors)
        for claim in [*(c for c in passing if c.slot is None), *(c for c in ended if c in passing)]:
            confidence = round(min(posteriors[claim], 1.0), 4)
            if claim.slot is None:
                event = Event("intent", time, intent=claim.value, confidence=confidence)
            else:
                event = Event("slot", time, slot=replace(ended[claim], confidence=confidence))
            events.append(self.announced.setdefault(claim, event))
        return events

    def conclude(self, time: Seconds, result: Result) -> list[Event]:
        wrong = self.announced.keys() - meaning_of(result.intent, result.slots).claims
        return [*self._retractions(time, wrong), Event("final", time, result=result)]

    def _retractions(self, time: Seconds, claims: set[Claim]) -> list[Event]:
        withdrawn = [self.announced.pop(claim) for claim in list(self.announced) if claim in claims]
        return [Event("retract", time, intent=old.intent, slot=old.slot) for old in withdrawn]
