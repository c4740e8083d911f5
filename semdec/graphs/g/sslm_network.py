"""G for the SSLM. The probabilities out of every state sum to one.

In the paper, each preamble backs off to its own copy of the vocabulary, which makes decoding
slow. Here an n-gram keeps only the arcs that it is likely to use, and all the n-grams of a task
back off into one shared word loop, from which the task's slots go on.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.network import START, Network, NetworkBuilder, cost_of
from semdec.lm.sslm.alignments import BEGIN, END, Context, Part
from semdec.lm.sslm.interpolation import Mixture
from semdec.lm.sslm.training import END_SHARE, Sslm
from semdec.symbols import UNKNOWN_VOCABULARY, UNKNOWN_WORD, Action, LabelledWord, Mark

_FEWEST_EXPECTED_USES = 0.05
_UNKNOWN_SHARE = 0.3
_STAY_IN_SHARED = 0.3
_SHARED_ARCS = 15_000
_FEWEST_SHARED_WORDS = 50


def sslm_network(model: Sslm, entities: EntityNetworks) -> Network:
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    for task, prior in model.task_priors.items():
        command = _TaskWriter(builder, model, task, entities, end).write()
        builder.add_arc(START, command, cost_of(prior), Mark(Action.INTENT, task) if task else None)
    return builder.finish()


class _TaskWriter:
    def __init__(
        self, builder: NetworkBuilder, model: Sslm, task: str, entities: EntityNetworks, end: int
    ) -> None:
        self._builder = builder
        self._model = model
        self._task = task
        self._entities = entities
        self._end = end
        self._backs_off = model.smoothing != "none"
        self._states: dict[Hashable, int] = {}
        self._unwritten: list[tuple[int, Callable[[int], None]]] = []

    def write(self) -> int:
        """Returns the first state of the command."""
        command = self._word_state(Context(Part.COMMAND, self._task, "", BEGIN))
        while self._unwritten:
            state, write = self._unwritten.pop()
            write(state)
        return command

    def _state(self, key: Hashable, write: Callable[[int], None]) -> int:
        if key not in self._states:
            self._states[key] = self._builder.add_state()
            self._unwritten.append((self._states[key], write))
        return self._states[key]

    def _add(self, source: int, target: int, probability: float, word: str = "") -> None:
        self._builder.add_arc(
            source, target, cost_of(probability), LabelledWord(word) if word else None
        )

    # Commands, preambles and post-ambles

    def _word_state(self, context: Context) -> int:
        if context in self._states:
            return self._states[context]
        words = self._model.words
        bigram = self._pruned(words.bigram(context), words.visits(context, is_bigram=True))
        if not bigram.probabilities and words.views.unigram:
            self._states[context] = self._unigram_state(context)
            return self._states[context]

        def write(state: int) -> None:
            self._write_outcomes(state, context, bigram.probabilities)
            if self._backs_off:
                self._add(state, self._unigram_state(context), bigram.rest)

        return self._state(context, write)

    def _unigram_state(self, context: Context) -> int:
        def write(state: int) -> None:
            words = self._model.words
            probabilities, rest = self._pruned(
                words.unigram(context), words.visits(context, is_bigram=False)
            )
            if self._backs_off:
                probabilities[END] = probabilities.get(END, 0.0) + rest * END_SHARE
                rest *= 1 - END_SHARE
                unknown = rest * _UNKNOWN_SHARE if self._model.vocabulary else rest
                self._add(state, state, unknown / UNKNOWN_VOCABULARY, UNKNOWN_WORD)
                if self._model.vocabulary:
                    self._add(state, self._shared_state(), rest - unknown)
            self._write_outcomes(state, context, probabilities)

        return self._state(("unigram", context.part, context.slot), write)

    def _write_outcomes(
        self, state: int, context: Context, probabilities: dict[str, float]
    ) -> None:
        for word, probability in probabilities.items():
            if word != END:
                following = context._replace(previous=word)
                self._add(state, self._word_state(following), probability, word)
            elif context.part is Part.PREAMBLE:
                self._add(state, self._value_state(context.slot), probability)
            else:
                self._add(state, self._step_state(context.slot or BEGIN), probability)

    def _shared_state(self) -> int:
        def write(state: int) -> None:
            model = self._model
            shared = model.words.shared(Context(Part.COMMAND, self._task, "", "")).probabilities
            weights = {word: shared.get(word, 0.0) if shared else 1.0 for word in model.vocabulary}
            count = max(_FEWEST_SHARED_WORDS, _SHARED_ARCS // len(model.task_priors))
            kept = sorted(weights, key=lambda word: -weights[word])[:count]
            total = sum(weights[word] for word in kept)
            after = self._builder.add_state()
            for word in kept:
                self._add(state, after, weights[word] / total, word)
            self._add(after, state, _STAY_IN_SHARED)
            self._add(after, self._any_step_state(), 1 - _STAY_IN_SHARED)

        return self._state("shared", write)

    # Slots

    def _value_state(self, slot: str) -> int:
        def write(state: int) -> None:
            postamble = self._word_state(Context(Part.POSTAMBLE, self._task, slot, BEGIN))
            self._entities.add_slot(self._builder, slot, self._model.types[slot], state, postamble)

        return self._state(("value", slot), write)

    def _step_state(self, previous: str) -> int:
        def write(state: int) -> None:
            context, slots = Context(Part.SLOTS, self._task, "", previous), self._model.slots
            probabilities, rest = slots.bigram(context)
            # The bigram is tied across tasks, so it may predict slots that this task lacks. Drop
            # them, and renormalise.
            kept = {slot: p for slot, p in probabilities.items() if slot in self._outcomes}
            total = sum(kept.values()) + rest
            mixture = Mixture({slot: p / total for slot, p in kept.items()}, rest / total)
            kept, rest = self._pruned(mixture, slots.visits(context, is_bigram=True))
            self._write_steps(state, kept)
            if self._backs_off:
                self._add(state, self._any_step_state(), rest)

        return self._state(("step", previous), write)

    def _any_step_state(self) -> int:
        def write(state: int) -> None:
            seen, rest = self._model.slots.unigram(Context(Part.SLOTS, self._task, "", ""))
            outcomes = self._outcomes
            self._write_steps(
                state, {slot: seen.get(slot, 0.0) + rest / len(outcomes) for slot in outcomes}
            )

        return self._state("any step", write)

    def _write_steps(self, state: int, probabilities: dict[str, float]) -> None:
        for slot, probability in probabilities.items():
            preamble = Context(Part.PREAMBLE, self._task, slot, BEGIN)
            self._add(state, self._end if slot == END else self._word_state(preamble), probability)

    @property
    def _outcomes(self) -> list[str]:
        return [*self._model.task_slots[self._task], END]

    def _pruned(self, mixture: Mixture, visits: float) -> Mixture:
        """Returns the mixture with its rarely used outcomes left to the back-off."""
        if not self._backs_off:
            return mixture
        kept = {
            o: p
            for o, p in mixture.probabilities.items()
            if p * (visits + 1) >= _FEWEST_EXPECTED_USES
        }
        return Mixture(kept, 1 - sum(kept.values()))
