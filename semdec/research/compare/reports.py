"""A comparison as a terminal table, JSON, CSV and one self-contained page."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from semdec.files.whole_files import write_whole

# Each measure's heading, and its format.
_COLUMNS = {
    "name": ("system", ""),
    "stages": ("stages", ""),
    "frame_accuracy": ("frames", ".1%"),
    "frame_p_value": ("p", ".3f"),
    "oracle_frame_accuracy": ("oracle", ".1%"),
    "concept_accuracy": ("concepts", ".1%"),
    "intent_accuracy": ("intents", ".1%"),
    "slot_f1": ("slot F1", ".1%"),
    "word_error_rate": ("WER", ".1%"),
    "word_p_value": ("p", ".3f"),
    "oracle_word_error_rate": ("oracle", ".1%"),
    "perplexity": ("perplexity", ".1f"),
    "arcs": ("arcs", ","),
    "real_time_factor": ("RTF", ".3f"),
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def table_rows(results: Mapping[str, Any]) -> list[list[str]]:
    """The headings, and a row for each system. A measure that none has is left out."""
    systems = results["systems"]
    shown = [name for name in _COLUMNS if any(system[name] is not None for system in systems)]

    def cell(system: Mapping[str, Any], name: str) -> str:
        text = "-" if system[name] is None else format(system[name], _COLUMNS[name][1])
        if name == "frame_accuracy" and name in system["intervals"]:
            return "{} ({:.1f}-{:.1f})".format(text, *(100 * x for x in system["intervals"][name]))
        return text

    return [[_COLUMNS[n][0] for n in shown], *([cell(s, n) for n in shown] for s in systems)]


def table_lines(results: Mapping[str, Any]) -> list[str]:
    rows = table_rows(results)
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    ]
    return [*lines, _caption(results)]


def write_reports(folder: Path, results: Mapping[str, Any], differences: list[Any]) -> None:
    write_whole(folder / "results.json", json.dumps(results, indent=2) + "\n")
    rows, sheet = [_flat(system) for system in results["systems"]], io.StringIO()
    writer = csv.DictWriter(sheet, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    write_whole(folder / "results.csv", sheet.getvalue())
    data = {
        "systems": results["systems"],
        "table": table_rows(results),
        "caption": _caption(results),
        "differences": differences,
    }
    page = files(__package__).joinpath("report.html").read_text("utf-8")
    # With no "<" in it, no text can end the script element that holds it.
    inert = json.dumps(data).replace("<", "\\u003c")
    write_whole(folder / "report.html", page.replace("{{data}}", inert))


def _caption(results: Mapping[str, Any]) -> str:
    return (
        f"{results['test_utterances']} test recordings, after tuning on "
        f"{results['development_utterances']} others. Intervals are 95%; "
        f"p is for the difference from {results['baseline']}."
    )


def _flat(system: Mapping[str, Any]) -> dict[str, Any]:
    row = {name: value for name, value in system.items() if not isinstance(value, dict)}
    for measure, (low, high) in system["intervals"].items():
        row |= {f"{measure}_low": low, f"{measure}_high": high}
    return row | {"name": "'" * row["name"].startswith(_FORMULA_STARTS) + row["name"]}
