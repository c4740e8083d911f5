"""``feat.params``: how a Sphinx model's features are made."""

from __future__ import annotations

import re
from pathlib import Path

from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.data_prep.text_files import numbered_lines, read_text
from semdec.errors import InputError, Place

# PocketSphinx's defaults.
_DEFAULTS = {
    "samprate": "16000", "frate": "100", "wlen": "0.025625", "nfft": "0", "alpha": "0.97",
    "nfilt": "40", "lowerf": "133.33334", "upperf": "6855.4976", "ncep": "13", "lifter": "0",
    "transform": "legacy", "feat": "1s_c_d_dd", "cmn": "batch", "varnorm": "no",
    "round_filters": "yes", "unit_area": "yes", "remove_dc": "no", "remove_noise": "no",
    "svspec": "",
}  # fmt: skip
_ONLY_SUPPORTED = {"agc": "none", "doublebw": "no", "logspec": "no", "smoothspec": "no"}
_DIMENSIONS = re.compile(r"(\d{1,3})(?:-(\d{1,3}))?")


def read_settings(path: Path) -> tuple[FrontEnd, list[list[int]]]:
    """The front end, and which of its features each stream takes: none if they are in order."""
    values = dict(_DEFAULTS)
    for place, line in numbered_lines(read_text(path) if path.exists() else "", path):
        if not line.startswith("#"):
            for name, value in re.findall(r"(?:^|\s)-([a-z_]+)\s+(\S+)", line.lower()):
                if _ONLY_SUPPORTED.get(name, value) != value:
                    raise InputError(place, f"-{name} must be {_ONLY_SUPPORTED[name]}, not {value}")
                values[name] = value
    try:
        return _front_end(values), [
            _dimensions(part) for part in values["svspec"].split("/") if part
        ]
    except (ValueError, ArithmeticError) as error:
        raise InputError(Place(path), str(error)) from error


def _front_end(values: dict[str, str]) -> FrontEnd:
    def is_on(name: str) -> bool:
        return values[name] in ("yes", "true", "1")

    rate = round(float(values["samprate"]))
    window = round(float(values["wlen"]) * rate)
    return FrontEnd(
        sample_rate=rate,
        window=window,
        hop=round(rate / float(values["frate"])),
        fft_size=int(values["nfft"]) or 1 << (window - 1).bit_length(),
        pre_emphasis=float(values["alpha"]),
        filter_count=int(values["nfilt"]),
        low_hz=float(values["lowerf"]),
        high_hz=float(values["upperf"]),
        rounds_filters=is_on("round_filters"),
        has_unit_area=is_on("unit_area"),
        removes_dc=is_on("remove_dc"),
        removes_noise=is_on("remove_noise"),
        transform=values["transform"],
        cepstrum_count=int(values["ncep"]),
        lifter=int(values["lifter"]),
        removes_mean=values["cmn"] != "none",
        scales_variance=is_on("varnorm"),
        deltas=values["feat"],
    )


def _dimensions(stream: str) -> list[int]:
    ranges = _DIMENSIONS.findall(stream)
    return [n for first, last in ranges for n in range(int(first), int(last or first) + 1)]
