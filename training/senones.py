"""What the denoiser's training knows of the senones before it starts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from semdec.am_interface.denoiser.senones import PHONE_STATES
from semdec.am_interface.sphinx.model import SphinxModel

_SILENT_SHARE = 0.25


class Senones(NamedTuple):
    states: np.ndarray
    """Each senone's phone state. All silence and noise counts as one."""
    silence: int
    traits: np.ndarray
    """Each senone's phone state, the phones that it may follow and precede, and its mean."""
    log_priors: np.ndarray
    state_log_priors: np.ndarray


def senones_of(model: SphinxModel, spoken: np.ndarray) -> Senones:
    """Describes the model's senones. `spoken` has the senone of each frame of speech."""
    definition, silence = model.definition, model.hmm_alone(model.silence).pdfs[0]
    states = definition.base_state_of_senones()
    for filler in definition.fillers:
        states[list(model.hmm_alone(filler).pdfs)] = silence
    neighbours = np.zeros((len(states), 2, len(model.phones)))
    triphones = definition.senones[len(model.phones) :]
    for side in range(2):
        np.add.at(neighbours[:, side], (triphones, definition.contexts[:, 2 + side, None]), 1)
    neighbours = np.sqrt(neighbours / neighbours.sum(axis=2, keepdims=True).clip(min=1))
    weights = model.weights / model.weights.sum(axis=2, keepdims=True)
    means = np.einsum("nsg,nsgd->nsd", weights, model.means[definition.base_phone_of_senones()])
    means = (means - means.mean(axis=0)) / means.std(axis=0) / 3
    parts = (np.eye(PHONE_STATES)[states], neighbours, means)
    counts = np.bincount(spoken, minlength=len(states)) + 3.0
    counts[:PHONE_STATES] = 1e-6  # the context-free senones are never heard
    counts[silence] = counts.sum() * _SILENT_SHARE / (1 - _SILENT_SHARE)
    priors = counts / counts.sum()
    return Senones(
        states,
        silence,
        np.hstack([part.reshape(len(states), -1) for part in parts], dtype=np.float32),
        np.log(priors, dtype=np.float32),
        np.log(np.bincount(states, priors, PHONE_STATES) + 1e-12, dtype=np.float32),
    )
