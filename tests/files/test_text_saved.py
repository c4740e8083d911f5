"""Every text format, saved again as people save it, reads as the clean file does."""

import gzip
import re
import unicodedata

import pytest

import semdec
from semdec.data_prep.usage import read_usage
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English
from semdec.lexicon.dictionary import read_dictionary
from semdec.model import decoder_of
from tests.data_prep.samples import LABELS, LEXICON, PHONES, SENTENCE, SOURCES, USAGE

FILES = SOURCES | LABELS | {"lexicon": LEXICON, "usage.csv": USAGE}
KEYWORDS = re.compile(
    r"\b(?:nlu|intent|examples|lookup|entity|role|sentence_annotation|required|out|scope|repeat|"
    r"weight|public|import|ngram|data|grams|end|base|language|status|ok|slots|name|text|value|"
    r"date|slot|null|JSGF|BOS|EOS|NODES|LINKS|WORD|SUBLAT|MLF|SENT-START|O|K|AE0)\b"
)
# Where SRGS, XML or JSON gives a word its case, or the word is part of a name.
FIXED_CASE = re.compile(r"(</?\w+|\{intent:|: null|language en.*|public \$|out\.|out =)")


def other_case(text):
    parts = FIXED_CASE.split(text)
    parts[::2] = [KEYWORDS.sub(lambda word: word[0].swapcase(), part) for part in parts[::2]]
    return "".join(parts)


SAVED_AS = {
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "crlf converted twice": lambda text: text.replace("\n", "\r\r\n"),
    "cr, and none at the end": lambda text: text.replace("\n", "\r").rstrip(),
    "gzipped utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "blanks around": lambda text: "\n \n" + text.replace("\n", " \t\n") + "\n\n",
    "tabs to indent": lambda text: text.replace("  ", "\t"),
    "tabs after marks": lambda text: re.sub(r"(?<=[=|;]) |(?<=intent:) ", "\t", text),
    "spaces for tabs": lambda text: text.replace("\t", "    "),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "keywords in another case": other_case,
}


def content_of(path):
    if path.name in LABELS:
        return read_annotations(path, English())
    if path.name == "lexicon":
        return read_dictionary(path, PHONES, English())
    if path.name == "usage.csv":
        return [use[:3] for use in read_usage(path)]
    model = semdec.build(path, text_only=True)
    result, parts = model.parse(SENTENCE), decoder_of(model).parts
    assert (result.status, result.intent) == ("ok", "go")
    return result, parts.network.arcs, parts.interpreter.values, parts.interpreter.required_slots


@pytest.mark.parametrize("name", FILES)
def test_each_way_of_saving_gives_the_same(write, name):
    clean = content_of(write(name, FILES[name]))
    for way, save in SAVED_AS.items():
        assert content_of(write(name, save(FILES[name]))) == clean, way
