"""Corpora with one BIO tag a token: folders, ``.iob`` lines and CoNLL columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from semdec.data_prep.corpus import Corpus, Segment, Sentence
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_wording
from semdec.symbols import Role

TAG = re.compile(r"[Oo]|(?P<position>[BIESLUbieslu])[-_](?P<slot>\S+)")
_INTENT_COMMENT = re.compile(r"#\s*intent\s*[:=]\s*(.+)", re.IGNORECASE)

Row = tuple[Place, list[str]]


def read_bio_folder(folder: Path) -> Corpus:
    """Reads ``seq.in`` and ``seq.out`` line by line, with intents from any ``label`` file."""
    files = [folder / "seq.in", folder / "seq.out"]
    if (folder / "label").exists():
        files.append(folder / "label")
    sentences = []
    for lines in zip_longest(*(numbered_lines(read_wording(file), file) for file in files)):
        if None in lines:
            place = next(line[0] for line in lines if line)
            raise InputError(place, f"{files[lines.index(None)].name} has no line for this one")
        (place, words), (tag_place, tags), *label = lines
        segments = _segments(words.split(), [(tag_place, tag) for tag in tags.split()], tag_place)
        sentences.append(Sentence(segments, label[0][1] if label else None, place))
    return Corpus(tuple(sentences))


def read_iob(text: str, file: Path) -> Corpus:
    """Reads lines of ``BOS words EOS<tab>O tags intent``, with or without BOS and EOS."""
    sentences = []
    for place, line in numbered_lines(text, file):
        if framed := re.fullmatch(r"BOS\s(.*?)\sEOS\s+\S+\s(.*)", line, re.IGNORECASE):
            words, tags = framed[1].split(), framed[2].split()
            intent = tags.pop()
        elif "\t" in line:
            words, tags = (half.split() for half in line.split("\t", maxsplit=1))
            intent = "O" if TAG.fullmatch(tags[-1]) else tags.pop()
        else:
            raise InputError(place, "expected the words, a tab, then their tags")
        segments = _segments(words, [(place, tag) for tag in tags], place)
        sentences.append(Sentence(segments, None if intent.upper() == "O" else intent, place))
    return Corpus(tuple(sentences))


def read_conll(text: str, file: Path) -> Corpus:
    """Reads a token a line, with blank lines between sentences and ``# intent = …`` comments."""
    blocks = list(_conll_blocks(text, file))
    if not blocks:
        return Corpus()
    word_column, tag_column = _conll_columns([rows for _, rows in blocks])
    sentences = []
    for intent, rows in blocks:
        words = [fields[word_column] for _, fields in rows]
        tags = [(place, fields[tag_column]) for place, fields in rows]
        sentences.append(Sentence(_segments(words, tags, rows[0][0]), intent, rows[0][0]))
    return Corpus(tuple(sentences))


def _conll_blocks(text: str, file: Path) -> Iterator[tuple[str | None, list[Row]]]:
    intent = None
    rows: list[Row] = []
    for number, raw in enumerate([*text.split("\n"), ""], start=1):
        line = raw.strip()
        fields = [field.strip() for field in re.split(r"\t+" if "\t" in line else r"\s+", line)]
        is_hash_token = len(fields) == 2 and line[0] == "#" and TAG.fullmatch(fields[1])
        if comment := _INTENT_COMMENT.fullmatch(line):
            if intent and rows:  # the blank line is missing
                yield intent, rows
                rows = []
            intent = comment[1]
        elif not line and rows:
            yield intent, rows
            intent, rows = None, []
        elif line and (is_hash_token or not line.startswith(("#", "-DOCSTART-"))):
            rows.append((Place(file, number), fields))


def _conll_columns(sentences: list[list[Row]]) -> tuple[int, int]:
    """Returns the word column (the first that is no index) and the last column of mostly tags."""
    rows = [row for sentence in sentences for row in sentence]
    first_place, width = rows[0][0], len(rows[0][1])
    for place, fields in rows:
        if len(fields) != width:
            raise InputError(
                place, f"{len(fields)} columns, but line {first_place.line} has {width}"
            )
    tag_columns = [
        column
        for column in range(width)
        if 2 * sum(bool(TAG.fullmatch(fields[column])) for _, fields in rows) >= len(rows)
    ]
    if width < 2 or not tag_columns:
        raise InputError(first_place, "expected a word and a tag such as O or B-city")
    others = [column for column in range(width) if column != tag_columns[-1]]
    is_indexed = len(others) > 1 and all(fields[0].isdigit() for _, fields in rows)
    return others[1 if is_indexed else 0], tag_columns[-1]


def _segments(
    words: Sequence[str], tags: Sequence[tuple[Place, str]], place: Place
) -> tuple[Segment, ...]:
    if len(words) != len(tags):
        raise InputError(place, f"{len(words)} words but {len(tags)} tags")
    segments: list[Segment] = []
    open_slot = None  # the name that the next word could continue; "" outside any slot
    for word, (tag_place, tag) in zip(words, tags, strict=True):
        match = TAG.fullmatch(tag)
        if not match:
            raise InputError(tag_place, f"{tag!r} is not a tag such as O, B-city or I-city")
        position, slot = (match["position"] or "O").upper(), match["slot"] or ""
        if slot == open_slot and position in "OIEL":
            segments[-1] = replace(segments[-1], text=f"{segments[-1].text} {word}")
        else:
            segments.append(Segment(word, Role.VALUE if slot else Role.NULL, slot))
        open_slot = slot if position in "OBI" else None
    return tuple(segments)
