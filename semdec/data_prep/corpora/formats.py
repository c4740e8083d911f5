"""Recognising a corpus by its content, and reading it."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from semdec.data_prep.corpora.case_frames import LABELLED_WORD, read_case_frames
from semdec.data_prep.corpora.dialogflow import read_dialogflow
from semdec.data_prep.corpora.parse_trees import ROOT_BRACKET, read_parse_trees
from semdec.data_prep.corpora.rasa import read_rasa
from semdec.data_prep.corpora.records import corpus_in, read_json_lines
from semdec.data_prep.corpora.sslm_xml import read_sslm_xml
from semdec.data_prep.corpora.tables import has_header, read_table, read_workbook
from semdec.data_prep.corpora.tagged import TAG, read_bio_folder, read_conll, read_iob
from semdec.data_prep.corpus import Corpus, check_labels, check_length, merge_corpora
from semdec.data_prep.faults import Faults, listed
from semdec.errors import InputError, Place
from semdec.files.text.json_text import parse_json
from semdec.files.text.sheets import is_workbook
from semdec.files.text.text_files import numbered_lines, read_wording, starts_with, visible_files
from semdec.files.text.yaml_text import node_value, parse_yaml
from semdec.languages.language import Language
from semdec.symbols import Role

log = logging.getLogger(__name__)

Reader = Callable[[str, Path], Corpus]

_NLU_SECTION = re.compile(
    r"""^[ \t]*["']?(?:nlu|slot_types)["']?\s*:""", re.MULTILINE | re.IGNORECASE
)
_BIO_FILES = ("seq.in", "seq.out")
_YAML_SUFFIXES = (".yml", ".yaml")
_READERS_BY_SUFFIX: dict[str, Reader] = {
    ".conll": read_conll,
    ".iob": read_iob,
    ".jsonl": read_json_lines,
    ".tsv": read_table,
    **dict.fromkeys(_YAML_SUFFIXES, lambda text, file: _read_yaml(text, file)),
}
_ACCEPTED = (
    "Labelled text can be a CSV, TSV or Excel sheet with the columns text and intent; JSON or JSON "
    "lines with those keys; YAML with 'nlu:' as for Rasa, or with a list for each intent; Rasa "
    "JSON; a Dialogflow zip; a BIO folder; .iob lines; CoNLL columns; SLURP JSON lines; XML; "
    "word-(label) notation; or [!S! bracketed trees !S!]. A grammar can be a .txt list of phrases, "
    "JSGF, SRGS, Rhasspy's sentences.ini, hassil's templates, an Alexa interaction model or a "
    "Rhino context"
)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LINES_TO_RECOGNISE = 20


def read_corpus(path: Path, language: Language) -> Corpus:
    """Read a file or folder in any of the formats."""
    if is_text_file(path):
        return parse_corpus(read_wording(path), path, language)
    if path.is_dir():
        corpus = _read_folder(path, language)
    elif is_workbook(path):
        corpus = read_workbook(path)
    elif path.suffix.lower() in (".ods", ".numbers") or starts_with(path, _OLD_OFFICE):
        raise InputError(Place(path), "this kind of sheet cannot be read: save it as .xlsx or .csv")
    else:
        corpus = read_bio_folder(path.parent) if path.name in _BIO_FILES else read_dialogflow(path)
    return _checked(corpus, path, language)


def parse_corpus(text: str, file: Path, language: Language) -> Corpus:
    if not text.strip():
        return _checked(Corpus(), file, language)
    if not (reader := _reader_for(text, file, language)):
        first = text.strip().partition("\n")[0]
        raise _unknown_shape(file, f"it starts with {first[:60]!r}")
    return _checked(reader(text, file), file, language)


def is_text_file(path: Path) -> bool:
    """Whether the source is one text that stands alone, not a folder, part of one, or a zip."""
    is_packed = any(starts_with(path, magic) for magic in (b"PK\x03\x04", _OLD_OFFICE))
    return not (path.is_dir() or path.name in _BIO_FILES or is_packed)


def _read_folder(folder: Path, language: Language) -> Corpus:
    if any((folder / name).exists() for name in _BIO_FILES):
        return read_bio_folder(folder)
    if (folder / "intents").is_dir() and any((folder / "intents").glob("*.json")):
        return read_dialogflow(folder)
    # A Rasa project keeps its training data in data/, apart from its tests and settings.
    root = folder / "data" if (folder / "data").is_dir() else folder
    texts = {
        file: read_wording(file)
        for file in visible_files(root)
        if file.suffix.lower() in _YAML_SUFFIXES
    }
    if corpora := [
        read_rasa(text, file) for file, text in texts.items() if _NLU_SECTION.search(text)
    ]:
        return merge_corpora(corpora, language)
    # Reading every split would train on the test set.
    if splits := sorted(file.parent.name for file in folder.glob("*/seq.in")):
        raise InputError(Place(folder), f"name one of its folders: {', '.join(splits)}")
    raise InputError(Place(folder), "no seq.in, intents/*.json or Rasa YAML in this folder")


def is_recognised(text: str, file: Path, language: Language) -> bool:
    return _reader_for(text, file, language) is not None


def _reader_for(text: str, file: Path, language: Language) -> Reader | None:
    start = text.lstrip()
    if _NLU_SECTION.search(text):
        return read_rasa
    if start.startswith("<") and not LABELLED_WORD.match(start):
        return partial(read_sslm_xml, language=language)
    if re.match(r"\{.*\}[ \t]*\n\s*\{", start) or (start[:1] == "{" and file.suffix == ".jsonl"):
        return read_json_lines
    if re.match(r'\{|\[\s*[{"]', start):
        return _read_json
    if file.suffix.lower() == ".csv" or has_header(text, file):
        return read_table
    content = (line for _, line in numbered_lines(text, file) if not line.startswith("#"))
    for line in islice(content, _LINES_TO_RECOGNISE):
        fields = line.split()
        tags = sum(bool(TAG.fullmatch(field)) for field in fields)
        if line in ("[", "{") or line.startswith("[{"):  # one document, after a stray line
            return _read_json
        if line.startswith("{"):
            return read_json_lines
        if ROOT_BRACKET.search(line):
            return read_parse_trees
        if any(LABELLED_WORD.fullmatch(field) for field in fields):
            return read_case_frames
        if tags > 1 and re.search(r"^BOS\s|^[^\t ]* [^\t]*\t[^\t]*$", line, re.IGNORECASE):
            return read_iob
        if any(TAG.fullmatch(field) and len(field) > 2 for field in fields[-1:] + fields[:1]):
            return read_conll
    return _READERS_BY_SUFFIX.get(file.suffix.lower())


def _read_json(text: str, file: Path) -> Corpus:
    if "\n" not in text.strip() or re.match(r"\s*\{.*\}[ \t]*\n\s*\S", text):
        lines = read_json_lines(text, file)
        if lines.sentences or "\n" in text.strip():
            return lines
    return _in_data(parse_json(text, Place(file)), file)


def _read_yaml(text: str, file: Path) -> Corpus:
    documents = parse_yaml(text, file)
    return _in_data(node_value(documents[0], file), file) if documents else Corpus()


def _in_data(data: object, file: Path) -> Corpus:
    if corpus := corpus_in(data, Place(file)):
        return corpus
    keys = ", ".join(map(str, data)) if isinstance(data, dict) else ""
    raise _unknown_shape(file, f"it has the keys {keys[:100]}" if keys else "it has no sentences")


def _unknown_shape(file: Path, found: str) -> InputError:
    return InputError(Place(file, 1), f"not a known format: {found}. {_ACCEPTED}")


def _checked(corpus: Corpus, path: Path, language: Language) -> Corpus:
    corpus = corpus.in_language(language)
    if corpus == Corpus().in_language(language):
        raise InputError(Place(path), "the corpus is empty")
    check_labels(corpus)
    for text in (*(e.text for e in corpus.lookups), *(s.text for s in corpus.synonyms)):
        check_length(text, Place(path))
    sentences, skipped = [], Faults(corpus.skipped)
    for sentence in corpus.sentences:
        check_length(sentence.text, sentence.place)
        with skipped.noting():
            for segment in sentence.segments:
                if segment.role is Role.VALUE and not segment.text:
                    raise InputError(sentence.place, f"the value of {segment.name!r} is empty")
            if not language.spoken_words(sentence.text):
                raise InputError(sentence.place, f"nothing to say in {sentence.text!r}")
            sentences.append(sentence)
    skipped.sort(key=lambda fault: (str(fault.place.file), fault.place.line or 0))
    if not sentences:
        skipped.raise_any()
    if skipped:
        log.warning("%d of the examples are left out:%s", len(skipped), listed(skipped))
    return replace(corpus, sentences=tuple(sentences), skipped=())
