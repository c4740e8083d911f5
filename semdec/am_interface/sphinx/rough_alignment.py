"""Forced alignment by the denoiser's English phones, which is near enough for any language.

It cannot tell one word from another as Whisper does, but it gives each word its own time.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.denoiser.network import Denoiser
from semdec.am_interface.denoiser.senones import PHONE_STATES, SenoneNetwork
from semdec.am_interface.sphinx.voice_detector import FRONT_END
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import levelled
from semdec.jit.kernels import kernel
from semdec.languages.language import Phones

_STATES_A_PHONE = 3
# The default model's phones, in the order of their states.
_PHONES = """+NSN+ +SPN+ AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S
    SH SIL T TH UH UW V W Y Z ZH""".split()  # noqa: SIM905
# For each of the letters that stand for other languages' phones, the nearest English ones.
_NEAREST = """a:AA,AH,AY,AE A:AA,AO e:EH,EY,AH,IH E:AE,EH,AH i:IY,IH,Y,AY o:AO,OW,OY O:AO,OW
    u:UW,UH,OW y:UW,IH,IY,UH ø:ER,UH,AH b:B,V c:K d:D,DH f:F g:G h:HH j:Y k:K l:L m:M n:N ŋ:NG p:P
    q:K r:R,ER,AH,D s:S,Z S:SH t:T v:V w:W,V x:S X:HH,K,SH z:Z Z:ZH"""
_ENGLISH = {name: [n] for n, name in enumerate(_PHONES)} | {
    letter: [*map(_PHONES.index, names.split(","))]
    for letter, _, names in (entry.partition(":") for entry in _NEAREST.split())
}
_SILENCE = _STATES_A_PHONE * _PHONES.index("SIL")


def can_align(phones: Phones) -> bool:
    return bool(phones) and all(_bare(phone) in _ENGLISH for phone in phones)


class RoughAligner:
    """Holds one recording, at 16 kHz."""

    def __init__(self, samples: Samples) -> None:
        network = SenoneNetwork.shipped().of_senones(np.arange(PHONE_STATES))
        bands = FRONT_END.mel_energies(levelled(samples)[0])
        self._scores = network.scores(Denoiser(network.weights).estimate(bands, True).vectors, 1.0)

    def score(self, words: Sequence[Phones]) -> float:
        """Returns the log-likelihood of the words, with a pause allowed around each."""
        states, is_pause = [[_SILENCE]], [True]
        for word in words:
            for nearest in (_ENGLISH[_bare(phone)] for phone in word if can_align((phone,))):
                states += (
                    [_STATES_A_PHONE * phone + n for phone in nearest]
                    for n in range(_STATES_A_PHONE)
                )
            is_pause += [False] * (len(states) - len(is_pause)) + [True]
            states.append([_SILENCE])
        scores = np.column_stack([self._scores[:, columns].max(axis=1) for columns in states])
        return _best_path(scores, np.array(is_pause))


def _bare(phone: str) -> str:
    return phone if phone in _ENGLISH else unicodedata.normalize("NFD", phone)[0]


@kernel
def _best_path(scores: Frames, may_skip: NDArray[np.bool_]) -> float:
    """Returns the best score through all the states in turn, of which the ends may be skipped."""
    totals = np.full(len(may_skip) + 1, -np.inf)
    totals[0] = 0.0  # before the first state
    for frame in range(len(scores)):
        for state in range(len(may_skip) - 1, -1, -1):
            best = max(totals[state + 1], totals[state])
            if state and may_skip[state - 1]:
                best = max(best, totals[state - 1])
            totals[state + 1] = best + scores[frame, state]
        totals[0] = -np.inf
    return float(max(totals[-1], totals[-2]))
