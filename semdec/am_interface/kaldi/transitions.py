"""``final.mdl``: the transition model, and the Gaussians if it has any."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.files.stored.stored_values import LARGEST_NUMBER

_ROUNDING = 1e-3


class TopologyState(NamedTuple):
    forward_class: int
    loop_class: int
    targets: list[int]


@dataclass(frozen=True, eq=False)
class TransitionModel:
    """Kaldi's transition model. Transitions count from 0, so each is its Kaldi id less one."""

    topologies: dict[int, list[TopologyState]]
    """Each phone's states. The last state emits nothing."""
    first_transition: dict[tuple[int, int, int, int], int]
    """The first transition of each (phone, state, forward pdf, self-loop pdf)."""
    pdfs: NDArray[np.int32]
    costs: NDArray[np.float64]

    @property
    def is_chain(self) -> bool:
        return any(
            s.forward_class != s.loop_class for states in self.topologies.values() for s in states
        )


def read_model(stream: KaldiStream) -> tuple[TransitionModel, DiagonalGmms | None]:
    stream.token("<TransitionModel>")
    stream.token("<Topology>")
    topologies = _binary_topologies(stream) if stream.is_binary else _text_topologies(stream)
    stream.token("</Topology>")
    for phone, (*states, _) in topologies.items():
        if not states or any(
            s.forward_class < 0 or not set(s.targets) <= set(range(len(states) + 1)) for s in states
        ):
            raise stream.fault(f"phone {phone} needs states that all emit, but for the last")
    has_loop_pdfs = stream.token("<Triples>", "<Tuples>") == "<Tuples>"
    first_transition: dict[tuple[int, int, int, int], int] = {}
    pdfs: list[int] = []
    for _ in range(stream.integer()):
        phone, state, forward = stream.integer(), stream.integer(), stream.integer()
        loop = stream.integer() if has_loop_pdfs else forward
        if not 0 <= state < len(topologies.get(phone, ())) or min(forward, loop) < 0:
            raise stream.fault(f"the topology has no state {state} of phone {phone}")
        first_transition[phone, state, forward, loop] = len(pdfs)
        pdfs += [
            loop if target == state else forward for target in topologies[phone][state].targets
        ]
    stream.token("</Triples>", "</Tuples>")
    stream.token("<LogProbs>")
    costs = -stream.matrix().ravel()[1:]
    if not pdfs or len(costs) != len(pdfs):
        raise stream.fault(f"expected {len(pdfs)} transition probabilities, found {len(costs)}")
    if not ((costs > -_ROUNDING) & (costs < LARGEST_NUMBER)).all():
        raise stream.fault("a transition's probability is not above 0 and at most 1")
    stream.token("</LogProbs>")
    stream.token("</TransitionModel>")
    gmms = _gmms(stream) if stream.peek() == "<DIMENSION>" else None
    if gmms and gmms.count != max(pdfs) + 1:
        raise stream.fault(f"expected {max(pdfs) + 1} mixtures, found {gmms.count}")
    return TransitionModel(topologies, first_transition, np.array(pdfs, np.int32), costs), gmms


def _binary_topologies(stream: KaldiStream) -> dict[int, list[TopologyState]]:
    stream.integers()  # the phones, which the next list gives too
    entry_of_phone, count = stream.integers(), stream.integer()
    has_loop_classes = count == -1

    def state() -> TopologyState:
        forward = stream.integer()
        loop = stream.integer() if has_loop_classes else forward
        return TopologyState(
            forward, loop, [(stream.integer(), stream.real())[0] for _ in range(stream.integer())]
        )

    entries = [
        [state() for _ in range(stream.integer())]
        for _ in range(stream.integer() if has_loop_classes else count)
    ]
    return {
        phone: entries[n]
        for phone, n in enumerate(entry_of_phone)
        if 0 <= n < len(entries) and entries[n]
    }


def _text_topologies(stream: KaldiStream) -> dict[int, list[TopologyState]]:
    topologies: dict[int, list[TopologyState]] = {}
    while stream.peek() == "<TopologyEntry>":
        stream.token()
        stream.token("<ForPhones>")
        phones, states = [], []
        while stream.peek() != "</ForPhones>":
            phones.append(stream.integer())
        stream.token()
        while stream.token("<State>", "</TopologyEntry>") == "<State>":
            stream.integer()
            classes, targets = [], []
            while (name := stream.token()) != "</State>":
                if name == "<Transition>":
                    targets.append((stream.integer(), stream.real())[0])
                else:
                    classes.append(stream.integer())
            states.append(TopologyState((classes or [-1])[0], (classes or [-1])[-1], targets))
        topologies |= dict.fromkeys(phones if states else [], states)
    return topologies


def _gmms(stream: KaldiStream) -> DiagonalGmms:
    stream.token()
    stream.integer()
    stream.token("<NUMPDFS>")
    mixtures = []
    for _ in range(stream.integer()):
        stream.token("<DiagGMM>")
        parts = {}
        while (name := stream.token()) != "</DiagGMM>":
            parts[name] = stream.matrix()
        mixtures.append(parts)
    try:
        weights = [parts["<WEIGHTS>"].ravel() for parts in mixtures]
        scaled_means, precisions = (
            np.vstack([m[name] for m in mixtures]) for name in ("<MEANS_INVVARS>", "<INV_VARS>")
        )
        with np.errstate(all="ignore"):
            log_weights = np.log(np.maximum(np.hstack(weights), 1e-30))
            starts = np.cumsum([0, *map(len, weights)])
            return DiagonalGmms(scaled_means / precisions, 1 / precisions, log_weights, starts)
    except (KeyError, ValueError) as error:
        raise stream.fault(f"the Gaussians are damaged ({error})") from error
