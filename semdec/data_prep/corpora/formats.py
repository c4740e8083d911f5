"""Recognising a corpus by its content, and reading it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from semdec.data_prep.corpora.case_frames import LABELLED_WORD, read_case_frames
from semdec.data_prep.corpora.dialogflow import read_dialogflow
from semdec.data_prep.corpora.parse_trees import ROOT_BRACKET, read_parse_trees
from semdec.data_prep.corpora.rasa import read_rasa
from semdec.data_prep.corpora.slurp import read_slurp
from semdec.data_prep.corpora.sslm_xml import read_sslm_xml
from semdec.data_prep.corpora.tagged import TAG, read_bio_folder, read_conll, read_iob
from semdec.data_prep.corpus import Corpus, check_labels, check_length, merge_corpora
from semdec.errors import InputError, Place
from semdec.files.text_files import numbered_lines, read_wording, starts_with, visible_files
from semdec.languages.language import Language
from semdec.symbols import Role

Reader = Callable[[str, Path], Corpus]

_NLU_SECTION = re.compile(
    r"""^[ \t]*["']?(?:nlu|slot_types)["']?\s*:""", re.MULTILINE | re.IGNORECASE
)
_BIO_FILES = ("seq.in", "seq.out")
_YAML_SUFFIXES = (".yml", ".yaml")
_READERS_BY_SUFFIX: dict[str, Reader] = {
    ".conll": read_conll,
    ".iob": read_iob,
    ".jsonl": read_slurp,
    **dict.fromkeys(_YAML_SUFFIXES, read_rasa),
}
_LINES_TO_RECOGNISE = 20


def read_corpus(path: Path, language: Language) -> Corpus:
    """Read a file or folder in any of the formats."""
    if is_text_file(path):
        return parse_corpus(read_wording(path), path, language)
    if path.is_dir():
        corpus = _read_folder(path, language)
    else:
        corpus = read_bio_folder(path.parent) if path.name in _BIO_FILES else read_dialogflow(path)
    return _checked(corpus, path, language)


def parse_corpus(text: str, file: Path, language: Language) -> Corpus:
    corpus = _reader_for(text, file, language)(text, file) if text.strip() else Corpus()
    return _checked(corpus, file, language)


def is_text_file(path: Path) -> bool:
    """Whether the source is one text that stands alone, not a folder, part of one, or a zip."""
    return not (path.is_dir() or path.name in _BIO_FILES or starts_with(path, b"PK\x03\x04"))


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


def _reader_for(text: str, file: Path, language: Language) -> Reader:
    if _NLU_SECTION.search(text):
        return read_rasa
    if text.lstrip().startswith("<") and not LABELLED_WORD.match(text.lstrip()):
        return partial(read_sslm_xml, language=language)
    content = (line for _, line in numbered_lines(text, file) if not line.startswith("#"))
    for line in islice(content, _LINES_TO_RECOGNISE):
        fields = line.split()
        tags = sum(bool(TAG.fullmatch(field)) for field in fields)
        if line.startswith("{"):
            return read_slurp
        if ROOT_BRACKET.search(line):
            return read_parse_trees
        if any(LABELLED_WORD.fullmatch(field) for field in fields):
            return read_case_frames
        if tags > 1 and re.search(r"^BOS\s|^[^\t ]* [^\t]*\t[^\t]*$", line, re.IGNORECASE):
            return read_iob
        if any(TAG.fullmatch(field) and len(field) > 2 for field in fields[-1:] + fields[:1]):
            return read_conll
    if reader := _READERS_BY_SUFFIX.get(file.suffix.lower()):
        return reader
    raise InputError(
        Place(file, 1),
        "not a known format. Labelled text can be Rasa YAML, a Dialogflow zip, a BIO folder, "
        ".iob lines, CoNLL columns, SLURP JSON lines, XML, word-(label) notation or "
        "[!S! bracketed trees !S!]. A grammar can be JSGF, SRGS or Rhasspy's sentences.ini",
    )


def _checked(corpus: Corpus, path: Path, language: Language) -> Corpus:
    corpus = corpus.in_language(language)
    if corpus == Corpus().in_language(language):
        raise InputError(Place(path), "the corpus is empty")
    check_labels(corpus)
    for text in (*(e.text for e in corpus.lookups), *(s.text for s in corpus.synonyms)):
        check_length(text, Place(path))
    for sentence in corpus.sentences:
        check_length(sentence.text, sentence.place)
        for segment in sentence.segments:
            if segment.role is Role.VALUE and not segment.text:
                raise InputError(sentence.place, f"the value of {segment.name!r} is empty")
        if not language.spoken_words(sentence.text):
            raise InputError(sentence.place, f"nothing to say in {sentence.text!r}")
    return corpus
