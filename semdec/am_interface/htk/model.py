"""An HTK system as an acoustic model."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from semdec.am_interface.acoustic_model import AcousticModel, Hmm, Position, Transition, check_pdfs
from semdec.am_interface.htk.config import (
    Config,
    read_config,
    settings_from,
    target_kind,
    warn_of_unapplied,
)
from semdec.am_interface.htk.folder import SystemFiles, find_system
from semdec.am_interface.htk.front_end import CEPSTRAL_BASES, COMPUTABLE_BASES, FrontEnd
from semdec.am_interface.htk.mmf import ModelSet, read_model_set
from semdec.am_interface.htk.qualifiers import Derivatives
from semdec.am_interface.htk.scorer import HtkScorer
from semdec.am_interface.htk.trees import Trees
from semdec.am_interface.htk.triphones import Triphone, Triphones
from semdec.data_prep.htk_text import split_strings
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_text

log = logging.getLogger(__name__)

_SHORT_PAUSE = "sp"
_SILENCES = ("sil", "silence", "<sil>", "pau", "h#", "silb", _SHORT_PAUSE)
_NOISES = {*_SILENCES, "sile", "br", "cg", "lg", "ls", "ns", "noise", "nsn", "spn", "laugh"}
_TUTORIAL_WINDOW, _TUTORIAL_CHANNELS = 250_000.0, 26
_MOST_CONTEXTS = 2048


class HtkModel(AcousticModel):
    def __init__(self, files: SystemFiles) -> None:
        place = Place(files.definitions[-1])
        self._set = read_model_set(files.definitions)
        listed = _logical_models(self._set.hmms, files.tied_list)
        trees = Trees(files.trees) if files.trees else None
        self._triphones = Triphones(listed, trees, self._set.states)
        if (count := len(self._triphones.contexts)) > _MOST_CONTEXTS:
            raise InputError(place, f"{count} phones as contexts are more than {_MOST_CONTEXTS}")
        self._front_end, self._derivatives = _feature_settings(files.configs, self._set, place)

        phones = sorted({triphone.phone for triphone in listed})
        self.silence = _silence(phones, place)
        self._pause = next((phone for phone in phones if phone.lower() == _SHORT_PAUSE), None)
        if self._pause == self.silence:
            self._pause = None
        self.phones = tuple(phone for phone in phones if phone != self._pause)
        # A phone that is ever a context is speech, whatever it is called.
        sounds = set(self.phones) - self._triphones.contexts - {self.silence}
        self.noises = tuple(sorted(phone for phone in sounds if phone.lower() in _NOISES))
        # Only models that look across words can have seen silence beside a phone.
        self.context_width = 3 if self.silence in self._triphones.contexts else 1
        self.dictionary = files.dictionary

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        if self.context_width == 1:
            left = "" if position in (Position.BEGIN, Position.SINGLE) else left
            right = "" if position in (Position.END, Position.SINGLE) else right
        return self._triphones.hmm(left, phone, right)

    def hmm_alone(self, phone: str) -> Hmm:
        hmm = self._triphones.hmm("", phone, "")
        if phone == self.silence and self._pause:
            return _either(hmm, self._triphones.hmm("", self._pause, ""))
        return hmm

    def scorer(self, pdfs: Sequence[int]) -> HtkScorer:
        check_pdfs(pdfs, self._set.gmms.count)
        gmms = self._set.gmms.select(pdfs)
        return HtkScorer(gmms, self._set.kind, self._front_end, self._derivatives)


def read_htk_model(path: Path) -> AcousticModel | None:
    files = find_system(path)
    return HtkModel(files) if files else None


def _logical_models(physical: dict[str, Hmm], tied_list: Path | None) -> dict[Triphone, Hmm]:
    hmms = dict(physical)
    for place, line in numbered_lines(read_text(tied_list), tied_list) if tied_list else ():
        names = split_strings(line)
        if len(names) > 2:
            raise InputError(place, "expected a model's name, and perhaps the one it is tied to")
        if names[-1] not in hmms:
            raise InputError(place, f"the HMM {names[-1]!r} is not defined")
        hmms[names[0]] = physical.get(names[-1]) or hmms[names[-1]]
    return {Triphone.named(name): hmm for name, hmm in hmms.items()}


def _silence(phones: list[str], place: Place) -> str:
    for name in _SILENCES:
        for phone in phones:
            if phone.lower() == name:
                return phone
    raise InputError(place, f"expected an HMM for silence, named one of: {' '.join(_SILENCES)}")


def _either(first: Hmm, second: Hmm) -> Hmm:
    def moved(state: int) -> int:
        return state + len(first.pdfs) if state >= 0 else state

    others = (Transition(moved(start), moved(end), cost) for start, end, cost in second.transitions)
    return Hmm(first.pdfs + second.pdfs, (*first.transitions, *others))


def _feature_settings(
    files: list[Path], models: ModelSet, place: Place
) -> tuple[FrontEnd, Derivatives]:
    """Reads the configs for the model's base kind. HCopy's, which name a source, take priority."""
    base, config = models.kind.base, Config()
    configs = [read_config(file) for file in files if "TARGETKIND" in read_text(file).upper()]
    found = [each for each in configs if _is_for(base, each)]
    for each in sorted(found, key=lambda each: "SOURCEFORMAT" in each or "SOURCEKIND" in each):
        config |= each
    warn_of_unapplied(config)
    derivatives = settings_from(config, Derivatives)
    if "TARGETRATE" in config or base not in COMPUTABLE_BASES:
        return settings_from(config, FrontEnd), derivatives
    log.warning(
        "%s: no HCopy config for %s is beside it, so HTK's tutorial settings and 16 kHz are used",
        place,
        base,
    )
    count = min(models.kind.coefficient_count(models.gmms.dimension) or 1, 256)
    channels = _TUTORIAL_CHANNELS if base in CEPSTRAL_BASES else count
    front_end = FrontEnd(
        window_period=_TUTORIAL_WINDOW, channel_count=channels, cepstrum_count=count
    )
    return front_end, derivatives


def _is_for(base: str, config: Config) -> bool:
    kind = target_kind(config)
    return kind is not None and kind.base == base
