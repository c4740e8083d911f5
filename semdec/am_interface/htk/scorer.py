"""State scores for an HTK model, from audio or from stored features."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import (
    CmnState,
    FeatureMatrix,
    Features,
    Frames,
    LiveSteps,
    Moments,
    Signal,
)
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.htk.front_end import CEPSTRAL_BASES, COMPUTABLE_BASES, FrontEnd
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.am_interface.htk.qualifiers import Derivatives, can_convert, converted
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import find_speech, levelled
from semdec.errors import SemdecError
from semdec.files.stored.stored_values import checked_record


class HtkScorer:
    kind = "htk"
    acoustic_scale = 0.1
    gives_likelihoods = True

    def __init__(
        self,
        gmms: DiagonalGmms,
        parameter_kind: ParameterKind,
        front_end: FrontEnd,
        derivatives: Derivatives,
    ) -> None:
        self._gmms = gmms
        self._parameter_kind = parameter_kind
        self._front_end = front_end
        self._derivatives = derivatives
        self._coefficient_count = parameter_kind.coefficient_count(gmms.dimension)
        self.sample_rate = front_end.sample_rate
        self.column_count = gmms.count

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> HtkScorer:
        """Rebuilds the scorer from a model file. Raises ValueError if the parts do not fit."""
        gmms, kind = DiagonalGmms.restore(arrays), ParameterKind.named(settings["parameter_kind"])
        if kind.coefficient_count(gmms.dimension) is None:
            raise ValueError(f"{kind} cannot have {gmms.dimension} dimensions")
        front_end = checked_record(FrontEnd, settings["front_end"])
        return cls(gmms, kind, front_end, checked_record(Derivatives, settings["derivatives"]))

    def moments(self, signal: Signal) -> Moments | None:
        return None

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        if isinstance(signal, FeatureMatrix):
            return self._from_stored(signal)
        return self._from_audio(signal)

    def live(self) -> LiveSteps:
        self._require_front_end()
        kind, front_end = self._parameter_kind, self._front_end
        absolute = replace(front_end, normalises_energy=False)
        centred = replace(kind, qualifiers=kind.static.qualifiers | (kind.qualifiers & {"Z"}))

        def expand(statics: Frames, cmn: CmnState) -> Frames:
            frames = statics - cmn.mean * kind.has("Z")
            if kind.has("E"):  # log energy is not mean-normalised
                frames[:, -1] = statics[:, -1]
                if front_end.normalises_energy:
                    loudest = float(cmn.statics[:, -1].max())
                    frames[:, -1] = front_end.relative_energy(statics[:, -1], loudest)
            return converted(frames, centred, kind, self._derivatives)

        reach = sum(self._derivatives.windows[: kind.block_count - 1])
        analyse = partial(_analysed, front_end=absolute, kind=kind)
        return LiveSteps(front_end.hop, analyse, expand, (reach, reach), kind.has("Z"))

    def scores(self, frames: Frames) -> Iterator[Frames]:
        return self._gmms.scores(frames)

    def settings(self) -> dict[str, Any]:
        return {
            "parameter_kind": str(self._parameter_kind),
            "front_end": asdict(self._front_end),
            "derivatives": asdict(self._derivatives),
        }

    def arrays(self) -> dict[str, NDArray[Any]]:
        return self._gmms.arrays

    def _from_stored(self, stored: FeatureMatrix) -> Features:
        """Converts stored features to the model's kind, which is assumed if they state none."""
        target, dimension = self._parameter_kind, stored.values.shape[1]
        try:
            source = ParameterKind.named(stored.kind) if stored.kind else target
        except ValueError:
            source = None
        if not (
            source
            and can_convert(source, target)
            and source.coefficient_count(dimension) == self._coefficient_count
        ):
            raise SemdecError(
                f"expected {target} features of {self._gmms.dimension} dimensions, "
                f"but found {stored.kind or 'features'} of {dimension}"
            )
        stored.check_values()
        frames = converted(stored.values, source, target, self._derivatives)
        return Features(frames, 0.0, stored.frame_shift or self._front_end.frame_shift)

    def _from_audio(self, samples: Samples) -> Features:
        kind, front_end, shift = self._parameter_kind, self._front_end, self._front_end.frame_shift
        self._require_front_end()
        # Without _Z, a model has learnt the level and channel of its recordings as they are.
        samples, skipped = levelled(samples) if kind.has("Z") else (samples, 0)
        statics, power = _analysed(samples, front_end, kind)
        speech = find_speech(power, shift)
        if speech is None:
            return Features(np.empty((0, self._gmms.dimension), np.float32), 0.0, shift)
        frames = converted(statics, kind.static, kind, self._derivatives, speech.is_speech)
        span = speech.span if kind.has("Z") else slice(0, None)
        return Features(frames[span], skipped / self.sample_rate + span.start * shift, shift)

    def _require_front_end(self) -> None:
        kind, front_end = self._parameter_kind, self._front_end
        if kind.base not in COMPUTABLE_BASES or (kind.has("0") and kind.base not in CEPSTRAL_BASES):
            raise SemdecError(f"expected a file of {kind} features, but found audio")
        if (count := front_end.coefficient_count(kind.base)) != self._coefficient_count:
            raise SemdecError(
                f"expected {self._coefficient_count} {kind.base} coefficients, "
                f"but the model's config makes {count} from audio"
            )
        if kind.base == "PLP" and front_end.lpc_order > front_end.channel_count:
            raise SemdecError("in the model's config, LPCORDER must be at most NUMCHANS")


def _analysed(samples: Samples, front_end: FrontEnd, kind: ParameterKind) -> tuple[Frames, Frames]:
    """The static features, and the power in each channel."""
    spectra = front_end.spectra(samples)
    power = spectra.channels if front_end.uses_power else spectra.channels**2
    return front_end.statics(spectra, kind), power.astype(np.float32)
