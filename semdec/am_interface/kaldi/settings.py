"""The feature pipeline that a model's folder describes."""

from __future__ import annotations

import logging
import re
from typing import Any

import numpy as np

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.kaldi.files import ModelFiles
from semdec.am_interface.kaldi.front_end import MFCC_OPTIONS, FrontEnd
from semdec.am_interface.kaldi.scorer import CHAIN_SUBSAMPLING
from semdec.errors import InputError, Place
from semdec.files.stored.stored_values import LARGEST_NUMBER

log = logging.getLogger(__name__)

Options = dict[str, tuple[Place, str]]

_HARMLESS = {"dither", "allow-downsample", "allow-upsample", "round-to-power-of-two"}
_TRUTH = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}
_ALIGNER_NAMES = {
    "low_frequency": "low-freq",
    "high_frequency": "high-freq",
    **{name.replace("-", "_"): name for name in MFCC_OPTIONS},
}


def read_pipeline(files: ModelFiles, dimension: int | None) -> tuple[FrontEnd, Frames]:
    """The front end, and the affine transform after it, for Gaussians of this dimension."""
    mfcc_options = _mfcc_options(files, warns=dimension is not None)
    mfcc = {
        name: _value(mfcc_options, name, default) for name, (_, default) in MFCC_OPTIONS.items()
    }
    size = max(mfcc["num-ceps"], 1)
    # A neural model's lda.mat is a layer of its network, which only Kaldi runs.
    names = ("final.mat", "lda.mat") if dimension else ()
    lda = next((files.stream(name).matrix() for name in names if files.find(name)), None)
    options = (
        files.options("cmvn_opts") | files.options("splice_opts") | files.options("delta_opts")
    )
    # Options that the folder does not state are inferred from the sizes of the LDA and the GMMs.
    reach = 0 if lda is None else (lda.shape[1] // size - 1) // 2
    order = (dimension or size) // size - 1 if lda is None else 0
    try:
        front_end = FrontEnd(
            mfcc=mfcc,
            removes_mean=_value(options, "norm-means", True),
            scales_variance=_value(options, "norm-vars", False),
            splice=(0, 0)
            if lda is None
            else (_value(options, "left-context", reach), _value(options, "right-context", reach)),
            delta_order=max(order, 0),
            delta_window=_value(options, "delta-window", 2),
        )
    except ValueError as error:
        raise InputError(Place(files.find("mfcc.conf") or files.path), str(error)) from error
    made = front_end.expanded_size
    matrix = np.eye(made) if lda is None else lda
    if matrix.shape[1] not in (made, made + 1) or dimension not in (None, len(matrix)):
        cause = f"the Gaussians have {dimension} dimensions, which {size} MFCCs do not expand to"
        raise InputError(Place(files.path), cause)
    if not (np.abs(matrix) < LARGEST_NUMBER).all():
        raise InputError(Place(files.path), "the feature transform holds NaN or a huge number")
    return front_end, np.pad(matrix.T, ((0, made + 1 - matrix.shape[1]), (0, 0))).astype(np.float32)


def read_subsampling(files: ModelFiles, is_chain: bool) -> int:
    """How many frames of features each row of a neural model's scores stands for."""
    for place, text in files.lines("frame_subsampling_factor"):
        if not re.fullmatch(r"[1-9]\d?", text):
            raise InputError(place, f"expected a small whole number, found {text[:20]!r}")
        return int(text)
    return CHAIN_SUBSAMPLING if is_chain else 1


def _mfcc_options(files: ModelFiles, warns: bool) -> Options:
    place = Place(files.path)
    if isinstance(features := files.aligner_metadata().get("features"), dict):
        given = {"use_energy": "false", "high_frequency": "7800"} | features
        return {
            _ALIGNER_NAMES[k]: (place, v.lower())
            for k, v in given.items()
            if k in _ALIGNER_NAMES and isinstance(v, str)
        }
    if not files.find("mfcc.conf"):
        if warns:
            log.warning("%s: no mfcc.conf, so audio gets the recipes' usual MFCCs", place)
        return {"use-energy": (place, "false")}
    options = files.options("mfcc.conf")
    for name in sorted(options.keys() - MFCC_OPTIONS.keys() - _HARMLESS):
        log.warning("%s: --%s is not applied to audio", options[name][0], name)
    return options


def _value(options: Options, name: str, default: float | bool | str) -> Any:
    if name not in options:
        return default
    place, text = options[name]
    try:
        return _TRUTH[text] if isinstance(default, bool) else type(default)(text)
    except (KeyError, ValueError):
        raise InputError(place, f"--{name} needs a value like {default}, not {text!r}") from None
