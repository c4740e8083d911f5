"""A CTC model as HMMs: a token is one or more frames of itself, and then any blanks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from semdec.am_interface.acoustic_model import (
    ENTRY,
    EXIT,
    AcousticModel,
    Hmm,
    Position,
    Transition,
    check_pdfs,
)
from semdec.am_interface.ctc.onnx_network import OnnxNetwork
from semdec.am_interface.ctc.scorer import CtcScorer, CtcSettings
from semdec.am_interface.ctc.tokens import BLANKS, SEPARATORS, Speller, likeliest_blank, read_tokens
from semdec.errors import InputError, Place, SemdecError
from semdec.files.binary import BinaryReader
from semdec.files.stored.stored_values import checked
from semdec.files.text.json_text import expect, parse_json
from semdec.files.text.text_files import read_text
from semdec.lexicon.dictionary import Pronunciation

_TOKEN_FILES = ("tokens.txt", "vocab.json", "tokens.json", "vocab.txt")
# Models and dictionaries disagree on these IPA symbols, so each stands for its whole group.
_ALIKE = (("g", "ɡ"), ("l", "ɫ"), ("r", "ɹ"), ("ə", "ʌ"), ("ɝ", "ɚ"))
_SPECIAL = re.compile(r"<.+>|\[.+\]")


class CtcModel(AcousticModel):
    parts_words_by_silence = True

    def __init__(
        self,
        tokens_file: Path,
        network: Path | None,
        language: str = "en",
        blank: str | None = None,
    ) -> None:
        tokens = read_tokens(tokens_file, language)
        self._onnx = _network_bytes(network) if network else b""
        self._settings, idle = _settings(tokens_file.parent, len(tokens), network, self._onnx)
        in_silence = tokens[idle] if idle is not None and idle < len(tokens) else None
        if blank is not None and blank not in tokens:
            raise InputError(Place(tokens_file), f"it has no token {blank!r} to be the blank")
        blank = blank or likeliest_blank(tokens, in_silence)
        # NeMo leaves it last and unnamed.
        if self._settings.token_count == len(tokens) + 1 or not (blank or network):
            tokens.append(blank := BLANKS[0])
            self._settings = replace(self._settings, token_count=len(tokens))
        if self._settings.token_count != len(tokens):
            cause = (
                f"lists {len(tokens)} tokens, but the network scores {self._settings.token_count}"
            )
            raise InputError(Place(tokens_file), cause)
        if blank is None:
            raise InputError(Place(tokens_file), "no token is the blank: name it with --blank")
        self._columns = {token: column for column, token in reversed(list(enumerate(tokens)))}
        self.silence = blank
        self._pauses = tuple(
            self._columns[t] for t in (self.silence, *SEPARATORS) if t in self._columns
        )
        units = [
            t
            for t in dict.fromkeys(tokens)
            if t and t != self.silence and not _SPECIAL.fullmatch(t)
        ]
        units = [token for token in units if token not in SEPARATORS[:-1]]
        if not units:
            raise InputError(Place(tokens_file), "no token is a phone, a letter or a word piece")
        self.phones = (self.silence, *units)
        self._speller = Speller(units)
        lexicon = tokens_file.parent / "lexicon.txt"
        self.dictionary = lexicon if lexicon.exists() else None

    def spell(self, word: str) -> list[Pronunciation] | None:
        return self._speller.spell(word) if self._speller.can_spell else None

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        """Returns a token's HMM. A word's last token has no blanks: they belong to the silence."""
        alike = next((group for group in _ALIKE if phone in group), (phone,))
        names = (phone,) if self._speller.can_spell else alike
        tokens = [self._columns[name] for name in names if name in self._columns]
        states, blank = range(len(tokens)), len(tokens)
        arcs = [arc for state in states for arc in ((ENTRY, state), (state, state))]
        ends_word = position in (Position.END, Position.SINGLE)
        if ends_word or right != phone:  # only a blank can part a token from its own repeat
            arcs += [(state, EXIT) for state in states]
        if ends_word:
            return Hmm(tuple(tokens), _free(*arcs))
        arcs += [(state, blank) for state in (*states, blank)]
        return Hmm((*tokens, self._pauses[0]), _free(*arcs, (blank, EXIT)))

    def hmm_alone(self, phone: str) -> Hmm:
        if phone != self.silence:
            return self.hmm(self.silence, phone, self.silence, Position.INTERNAL)
        states = range(len(self._pauses))
        arcs = [(source, target) for source in (ENTRY, *states) for target in (*states, EXIT)]
        return Hmm(self._pauses, _free(*(arc for arc in arcs if arc != (ENTRY, EXIT))))

    def scorer(self, pdfs: Sequence[int]) -> CtcScorer:
        check_pdfs(pdfs, self._settings.token_count)
        return CtcScorer(self._settings, np.array(pdfs, np.int32), self._onnx)


def read_ctc_model(path: Path, language: str = "en", blank: str | None = None) -> CtcModel | None:
    """Reads a model from its folder, ``.onnx`` file or token list. None if `path` is not one."""
    is_onnx = path.suffix.lower() == ".onnx"
    folder = path if path.is_dir() else path.parent
    lists = [folder / name for name in _TOKEN_FILES if (folder / name).is_file()]
    networks = [path] if is_onnx else sorted(folder.glob("*.onnx"))
    if not (is_onnx or path in lists or (path.is_dir() and (lists or networks))):
        return None
    if not lists:
        raise InputError(
            Place(folder), f"a CTC model needs its tokens in {' or '.join(_TOKEN_FILES)}"
        )
    if len(networks) > 1:
        raise InputError(Place(folder), f"name one of {', '.join(file.name for file in networks)}")
    networks = networks or [file for file in [folder / "model.safetensors"] if file.is_file()]
    return CtcModel(
        path if path in lists else lists[0], next(iter(networks), None), language, blank
    )


def _network_bytes(file: Path) -> bytes:
    """Returns the network as one serialised ONNX model, with all its weights."""
    if file.suffix == ".safetensors":
        from semdec.am_interface.ctc.wav2vec2 import converted_wav2vec2  # late: it loads onnx

        return converted_wav2vec2(file.parent)
    if b"location" not in (data := BinaryReader(file).data):
        return data
    import onnx

    try:
        return bytes(onnx.load(file).SerializeToString())
    except Exception as error:  # those of onnx and protobuf share no other base
        raise InputError(Place(file), f"not a whole ONNX model of under 2 GB: {error}") from error


def _settings(
    folder: Path, token_count: int, onnx_file: Path | None, onnx: bytes
) -> tuple[CtcSettings, int | None]:
    """Returns the settings, from Hugging Face's config, if any, and a trial run of the network.

    Also returns the token that the network nearly always emits in silence, if there is one.
    """
    place = Place(file := folder / "preprocessor_config.json")
    config: dict[str, Any] = (
        expect(parse_json(read_text(file), place), dict, "the file", place) if file.exists() else {}
    )
    try:
        settings = CtcSettings(
            token_count=token_count,
            sample_rate=int(config.get("sampling_rate", 16000)),
            frame_shift=float(config.get("frame_shift", 0.02)),
            standardises=checked(config.get("do_normalize") or False, bool, "do_normalize"),
        )
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(place if config else Place(folder), str(error)) from error
    if onnx_file is None:
        return settings, None
    try:
        network = OnnxNetwork(onnx)
        short, long = (
            network.logits(np.zeros(seconds * settings.sample_rate, np.float32))
            for seconds in (1, 5)
        )
        shift, counts = 4 / max(len(long) - len(short), 1), np.bincount(long.argmax(axis=1))
        idle = int(counts.argmax()) if counts.max() > 0.9 * len(long) and np.ptp(long) > 1 else None
        return replace(settings, token_count=long.shape[1], frame_shift=shift), idle
    except (SemdecError, ValueError) as error:
        raise InputError(Place(onnx_file), str(error)) from error


def _free(*arcs: tuple[int, int]) -> tuple[Transition, ...]:
    return tuple(Transition(source, target, 0.0) for source, target in arcs)
