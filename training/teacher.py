"""What the default acoustic model hears in clean speech, for the denoiser to hear in noise."""

from __future__ import annotations

import numba
import numpy as np

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.audio.samples import Samples
from semdec.languages.english.language import English

_SCALE, _STAY, _STATES, _SENONES = 0.35, 0.6, 3, 5126


class Teacher:
    def __init__(self) -> None:
        model = default_acoustic_model(English())
        self._scorer = model.scorer(range(_SENONES))
        self._order = np.argsort(states := self._scorer.phone_states)
        self._firsts = np.searchsorted(states[self._order], np.arange(states.max() + 1))
        self.front_end = self._scorer.front_end
        self.silence = np.zeros((len(model.phones), _STATES), np.float32)
        self.silence[model.phones.index(model.silence)] = 1 / _STATES
        self.silence = self.silence.ravel()

    def posteriors(self, sentences: list[Samples]) -> list[Frames]:
        """Of each phone's states in each frame, in a loop over all phones. For one speaker."""
        cepstra = [self.front_end.cepstra(self.front_end.mel_energies(s)) for s in sentences]
        joined = np.concatenate(cepstra)
        mean = joined[joined[:, 0] > np.quantile(joined[:, 0], 0.1)].mean(axis=0)
        return [self._heard(own - mean) for own in cepstra]

    def _heard(self, cepstra: Frames) -> Frames:
        blocks = self._scorer.mixtures.scores(self.front_end.with_deltas(cepstra))
        best = [np.maximum.reduceat(block.T[self._order], self._firsts).T for block in blocks]
        scores = np.concatenate(best).astype(np.float64)
        likelihoods = np.exp(_SCALE * (scores - scores.max(axis=1, keepdims=True)))
        # The loop is the same backwards, with each phone's states in reverse.
        both = _predicted(likelihoods) * _predicted(likelihoods[::-1, ::-1].copy())[::-1, ::-1]
        both *= likelihoods
        return (both / both.sum(axis=1, keepdims=True)).astype(np.float16)


@numba.njit
def _predicted(likelihoods: np.ndarray) -> np.ndarray:
    """Each state's probability, given the frames before."""
    predicted = np.ones_like(likelihoods)
    for t in range(1, len(likelihoods)):
        before = predicted[t - 1] * likelihoods[t - 1]
        before /= before.sum()
        moved = np.roll(before, 1)
        moved[::_STATES] = moved[::_STATES].mean()
        predicted[t] = _STAY * before + (1 - _STAY) * moved
    return predicted
