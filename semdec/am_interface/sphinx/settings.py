"""``feat.params``: how a Sphinx model's features are made."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_text

# PocketSphinx's defaults.
_DEFAULTS = {
    "samprate": "16000", "frate": "100", "wlen": "0.025625", "nfft": "0", "alpha": "0.97",
    "nfilt": "40", "lowerf": "133.33334", "upperf": "6855.4976", "ncep": "13", "lifter": "0",
    "transform": "legacy", "feat": "1s_c_d_dd", "cmn": "batch", "varnorm": "no",
    "round_filters": "yes", "unit_area": "yes", "remove_dc": "no", "remove_noise": "no",
    "svspec": "",
}  # fmt: skip
_ONLY_SUPPORTED = {
    "agc": "none", "doublebw": "no", "logspec": "no", "smoothspec": "no", "warp_params": "none",
}  # fmt: skip
_NUMBER = r"-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_FORMS = {
    name: form
    for form, names in {
        ("a number", _NUMBER): ("samprate", "frate", "wlen", "alpha", "lowerf", "upperf"),
        ("a whole number", r"\d{1,9}"): ("nfft", "nfilt", "ncep", "lifter"),
        ("yes or no", "yes|no|true|false|1|0"): (
            "varnorm",
            "round_filters",
            "unit_area",
            "remove_dc",
            "remove_noise",
        ),
        ("batch, live or none", "batch|current|live|prior|none"): ("cmn",),
        ("ranges such as 0-12/13-25", r"\d{1,3}(?:[-,/]\d{1,3}){0,1000}"): ("svspec",),
    }.items()
    for name in names
}
_DIMENSIONS = re.compile(r"(\d+)(?:-(\d+))?")


def read_settings(path: Path) -> tuple[FrontEnd, list[list[int]]]:
    """The front end, and which of its features each stream takes: none if they are in order."""
    values = _DEFAULTS | (dict(_options(path)) if path.exists() else {})
    streams = [_dimensions(part) for part in values["svspec"].split("/") if part]
    try:
        return _front_end(values), streams
    except (ValueError, ArithmeticError) as error:
        raise InputError(Place(path), str(error)) from error


def _options(path: Path) -> Iterator[tuple[str, str]]:
    for place, line in numbered_lines(read_text(path), path):
        words = line.partition("#")[0].lower().split()
        if len(words) % 2 or not all(re.fullmatch(r"-\w+", word) for word in words[::2]):
            raise InputError(place, f"expected -name and its value, found {line[:40]!r}")
        for flag, quoted in zip(words[::2], words[1::2], strict=True):
            name, value = flag[1:], quoted.strip("\"'")
            if _ONLY_SUPPORTED.get(name, value) != value:
                raise InputError(place, f"{flag} must be {_ONLY_SUPPORTED[name]}, not {value}")
            if name in _FORMS and not re.fullmatch(_FORMS[name][1], value):
                raise InputError(place, f"{flag} needs {_FORMS[name][0]}, not {value[:40]!r}")
            yield name, value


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
