"""SLURP-style JSON lines: ``{"sentence_annotation": "at [time : five]", "intent": "alarm"}``."""

from __future__ import annotations

import re
from typing import Any

from semdec.data_prep.corpora.brackets import split_at_values
from semdec.data_prep.corpus import Segment, Sentence
from semdec.errors import Place
from semdec.files.text.json_text import expect, optional_text
from semdec.symbols import Role

_VALUE = re.compile(r"\[\s*(?P<slot>[^\s\[\]:][^\[\]:]*):(?P<text>[^\[\]]*)\]")


def slurp_sentence(record: dict[str, Any], place: Place) -> Sentence:
    # MASSIVE, which translates SLURP, renamed the field.
    annotation = record.get("sentence_annotation", record.get("annot_utt"))
    text = expect(annotation, str, '"sentence_annotation"', place)
    segments = split_at_values(text, _VALUE, _value, place)
    return Sentence(segments, optional_text(record, "intent", place), place)


def _value(match: re.Match[str]) -> Segment:
    return Segment(match["text"].strip(), Role.VALUE, match["slot"].strip())
