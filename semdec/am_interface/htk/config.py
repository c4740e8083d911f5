"""HTK configuration files."""

from __future__ import annotations

import logging
import re
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from semdec.am_interface.htk.front_end import FrontEnd
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.am_interface.htk.qualifiers import Derivatives
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_text

log = logging.getLogger(__name__)

_Settings = TypeVar("_Settings", FrontEnd, Derivatives)

_VARIABLES = {
    "sample_period": "SOURCERATE", "frame_period": "TARGETRATE", "window_period": "WINDOWSIZE",
    "removes_offset": "ZMEANSOURCE", "pre_emphasis": "PREEMCOEF", "uses_hamming": "USEHAMMING",
    "doubles_fft": "DOUBLEFFT", "uses_power": "USEPOWER", "channel_count": "NUMCHANS",
    "low_hz": "LOFREQ", "high_hz": "HIFREQ", "warp": "WARPFREQ", "warp_low_hz": "WARPLCUTOFF",
    "warp_high_hz": "WARPUCUTOFF", "cepstrum_count": "NUMCEPS", "lifter": "CEPLIFTER",
    "cepstrum_scale": "CEPSCALE", "lpc_order": "LPCORDER", "compression": "COMPRESSFACT",
    "has_raw_energy": "RAWENERGY", "normalises_energy": "ENORMALISE", "energy_scale": "ESCALE",
    "silence_floor_db": "SILFLOOR", "delta_window": "DELTAWINDOW",
    "acceleration_window": "ACCWINDOW", "third_window": "THIRDWINDOW",
    "simple_differences": "SIMPLEDIFFS",
}  # fmt: skip
_NOT_APPLIED = ("CMEANDIR", "VARSCALEDIR", "VARSCALEFN", "MATTRANFN", "V1COMPAT")
_TRUTH = {"T": True, "TRUE": True, "F": False, "FALSE": False}
_ASSIGNMENT = re.compile(r"""(?:\w+\s*:\s*)?(\w+)\s*=\s*["']?([^#"']*).*""")

Config = dict[str, tuple[str, Place]]
"""Each variable's value, and where it was set."""


def read_config(path: Path) -> Config:
    config: Config = {}
    for place, line in numbered_lines(read_text(path), path):
        if assignment := _ASSIGNMENT.fullmatch(line):
            config[assignment[1].upper()] = assignment[2].strip(), place
        elif not line.startswith("#"):
            raise InputError(place, "expected NAME = value")
    return config


def target_kind(config: Config) -> ParameterKind | None:
    if "TARGETKIND" not in config:
        return None
    name, place = config["TARGETKIND"]
    try:
        return ParameterKind.named(name)
    except ValueError as error:
        raise InputError(place, str(error)) from error


def warn_of_unapplied(config: Config) -> None:
    for name in _NOT_APPLIED:
        if name in config and _TRUTH.get(config[name][0].upper(), True):
            log.warning("%s: %s is not applied, so expect more errors", config[name][1], name)


def settings_from(config: Config, settings: type[_Settings]) -> _Settings:
    given = {
        field: name for field in fields(settings) if (name := _VARIABLES[field.name]) in config
    }
    values = {
        field.name: _value(name, *config[name], field.default) for field, name in given.items()
    }
    if values.get("sample_period") == 0:  # which asks HTK to take it from the audio
        del values["sample_period"]
    try:
        return settings(**values)
    except ValueError as error:
        _, place = config[next(iter(given.values()))]
        raise InputError(Place(place.file), str(error)) from error


def _value(name: str, text: str, place: Place, default: object) -> Any:
    try:
        if isinstance(default, bool):
            return _TRUTH[text.upper()]
        return int(float(text)) if isinstance(default, int) else float(text)
    except (KeyError, ValueError, OverflowError):
        expected = "T or F" if isinstance(default, bool) else "a number"
        raise InputError(place, f"expected {expected} for {name}, not {text!r}") from None
