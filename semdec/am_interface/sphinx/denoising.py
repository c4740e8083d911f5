"""The default model's front end, which goes through the denoiser where there is noise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from semdec.am_interface.acoustic_model import CmnState, Features, Frames, LiveSteps
from semdec.am_interface.denoiser.network import CHANNELS, STEP, Denoiser, band_filters
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import find_speech, levelled
from semdec.results import Seconds

SCORE_WEIGHT = 0.7
"""The weight of the Gaussians' scores of denoised speech."""
PHONE_WEIGHT = 0.2
"""The weight of the denoising network's own phone-state scores."""

# Speech that stands this far above its background is left alone, which takes half the time.
_CLEAN_CONTRAST_DB = 44.0
# What is left of the noise is hidden under this share of the speech's mean energy.
_FLOOR = 0.001
# A minimum mean-squared-error estimate is flatter than real speech, so it is stretched by this.
_STRETCH = 1.1
_LEAST_VOICED_FRAMES = 10
_PIECE_FRAMES = 6000


class DenoisingFrontEnd:
    """In noise, a frame has the usual features, then the network's score for each phone state."""

    def __init__(self, plain: FrontEnd) -> None:
        self._plain = replace(plain, removes_noise=False)
        self._filters = band_filters(plain.mel_filters)
        self._shift = plain.frame_shift

    def features(self, signal: Samples) -> Features:
        bands, start = self._bands(signal)
        if not self._is_noisy(bands[:, :CHANNELS]):
            return self._plain.features_of(bands[:, :CHANNELS], start)
        statics, voiced_frames = _denoised(bands)
        energies = statics[:, :CHANNELS]
        speech = find_speech(energies, self._shift)
        if speech is None or voiced_frames < _LEAST_VOICED_FRAMES:
            return self._plain.features_of(energies[:0], start)
        frames = self._expanded(statics[speech.span], energies[speech.is_speech])
        return Features(
            frames, start + speech.span.start * self._shift, self._shift, True, SCORE_WEIGHT
        )

    def live(self, heard: Samples | None = None) -> LiveSteps:
        steps = self._plain.live()._replace(suited_to=self.live)
        if heard is None or not self._is_noisy(self._plain.mel_energies(heard)):
            return steps
        denoiser, before, ahead = Denoiser(), 0.0, 0

        def analyse(samples: Samples) -> tuple[Frames, Frames]:
            """The caller resends the `ahead` frames that the network read but has not output."""
            nonlocal before, ahead
            new = samples[ahead * steps.hop :]
            if len(bands := self._plain.filtered(new, self._filters, before)):
                before = new[len(bands) * steps.hop - 1]
            energies, _, phone_states = denoiser.estimate(bands)
            ahead += len(bands) - len(energies)
            return np.hstack([energies, phone_states]), energies

        def expand(statics: Frames, cmn: CmnState) -> Frames:
            return self._expanded(statics, cmn.statics[:, :CHANNELS])

        return steps._replace(
            analyse=analyse, expand=expand, prior=None, is_denoised=True, score_weight=SCORE_WEIGHT
        )

    def _bands(self, signal: Samples) -> tuple[Frames, Seconds]:
        """The band energies of each frame, and the time at which the first frame starts."""
        samples, skipped = levelled(signal)
        return self._plain.filtered(samples, self._filters), skipped / self._plain.sample_rate

    def _is_noisy(self, energies: Frames) -> bool:
        speech = find_speech(energies, self._shift)
        # Where the level hardly changes, there may still be speech under a loud hiss.
        return speech.contrast_db < _CLEAN_CONTRAST_DB if speech else len(energies) > STEP

    def _expanded(self, statics: Frames, spoken: Frames) -> Frames:
        floor, cepstra = _FLOOR * spoken.mean(axis=0), self._plain.transformed
        centred = cepstra(statics[:, :CHANNELS] + floor) - cepstra(spoken + floor).mean(axis=0)
        return np.hstack([self._plain.with_deltas(_STRETCH * centred), statics[:, CHANNELS:]])


def _denoised(bands: Frames) -> tuple[Frames, int]:
    """Energies beside phone scores, and how many frames are voiced. Pieces save memory."""
    denoiser, pieces = Denoiser(), np.array_split(bands, 1 + len(bands) // _PIECE_FRAMES)
    statics, voiced_frames = [], 0
    for piece in pieces:
        energies, is_voiced, phone_states = denoiser.estimate(piece, is_last=piece is pieces[-1])
        statics.append(np.hstack([energies, phone_states]))
        voiced_frames += int(is_voiced.sum())
    return np.concatenate(statics), voiced_frames
