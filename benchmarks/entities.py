"""The entity library on AN4's postal codes, phone numbers and birth dates."""

from __future__ import annotations

import calendar
import re
import tempfile
from pathlib import Path

from num2words import num2words

import semdec
from benchmarks.running.harness import Report, data_folder
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

GRAMMAR = """#JSGF V1.0;
public <cen6> = <semdec.digits> {value};
public <cen7> = [area code] <semdec.digits> {value};
public <cen8> = <semdec.date> {value};
"""
_NUMERALS = {"oh": "0"} | {
    num2words(n, to=form).replace("-", " "): str(n)
    for n in range(100)
    for form in ("cardinal", "ordinal")
}
_NUMBER = re.compile(rf"\b(?:{'|'.join(sorted(_NUMERALS, key=len, reverse=True))})\b")
_MONTHS = [name.lower() for name in calendar.month_abbr]


def expected_value(item: str, transcript: str) -> str | None:
    """AN4 has no value labels. These come from plain substitution, which shares no code with the
    library and knows that the speakers were born in the 1900s. None if the item holds no value."""
    numerals = _NUMBER.sub(lambda found: _NUMERALS[found[0]], transcript).replace(" hundred", " 00")
    numbers = re.findall(r"\d+", numerals)
    letters = re.sub(r"area code|\bof\b|\bthe\b|[\d\s]", "", numerals)
    if item != "cen8":
        return None if letters else "".join(numbers)
    year = ""
    while numbers and len(year) < 2:
        year = numbers.pop() + year
    if letters[:3] in _MONTHS[1:]:
        numbers.insert(0, str(_MONTHS.index(letters[:3])))
    day_and_month = re.sub(r"^0 |(?<=\d )(\d.*) (19|1 9)$", r"\1", " ".join(numbers)).split()
    if len(day_and_month) < 2:
        return None
    return f"19{year}-{int(day_and_month[0]):02}-{int(''.join(day_and_month[1:])):02}"


def main() -> None:
    an4, report = data_folder("an4"), Report()
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "an4.jsgf").write_text(GRAMMAR)
        model = semdec.build(Path(folder) / "an4.jsgf", whisper="none")
    recordings = {file.stem: file for file in (an4 / "wav").rglob("*.*")}
    for split in ("train", "test"):
        outcomes: dict[str, list[bool]] = {}
        for id, reference in read_annotations(
            an4 / "etc" / f"an4_{split}.transcription", English()
        ).items():
            item, text = id[:4], " ".join(reference.words)
            if item not in model.info()["intents"]:
                continue
            if (expected := expected_value(item, text)) is None:
                print(f"  no value in {id}: {text}")
                continue
            options = semdec.SearchOptions(intents=[item])
            results = {"transcripts": model.parse(text, options=options)}
            if id in recordings:
                results["audio"] = model.decode(recordings[id], options=options)
            for source, result in results.items():
                found = [slot.value for slot in result.slots]
                outcomes.setdefault(source, []).append(found == [expected])
                if found != [expected]:
                    print(f"  {id} {source}: {found} from {result.text!r}, not {expected}")
        for source, right in outcomes.items():
            target = 95 if source == "transcripts" else None
            report.figure(
                f"{split} {source}: right of {len(right)}, %", 100 * sum(right) / len(right), target
            )
    report.exit()


if __name__ == "__main__":
    main()
