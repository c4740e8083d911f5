"""What HTK's text formats share: quoted strings, and the words that mark a sentence's ends."""

from __future__ import annotations

import re

# Other toolkits write 'em and 'n' unescaped, so single quotes count only where they are needed.
_DOUBLE_QUOTED = r'"(?:[^"\\\n]|\\.)*(?<!\s)"(?!\S)'
_SINGLE_QUOTED = r"""'(?=[^'\n]*[ "])(?:[^'\\\n]|\\.)*(?<!\s)'(?!\S)"""
STRING = rf"{_DOUBLE_QUOTED}|{_SINGLE_QUOTED}|(?:\\.|\S)+"

_STRING = re.compile(STRING)
_QUOTED = re.compile(r""""(.*)"|'(.*[ "].*)'""")
_ESCAPE = re.compile(rb"\\(?:([0-3][0-7][0-7])|(.))", re.DOTALL)
_SENTENCE_MARK = re.compile(r"!(?:NULL|ENTER|EXIT)|!?SENT[-_](?:START|END)|</?s>", re.IGNORECASE)


def split_strings(line: str) -> list[str]:
    return [unquoted(string) for string in _STRING.findall(line)]


def split_after_first_string(line: str) -> list[str]:
    """Splits a line, unquoting only its first field: X-SAMPA phones hold quotes and backslashes."""
    first = _STRING.match(line) if '"' in line or "'" in line or "\\" in line else None
    return [unquoted(first[0]), *line[first.end() :].split()] if first else line.split()


def unquoted(string: str) -> str:
    """Removes quotes and escapes. HTK writes a non-ASCII byte as a backslash and octal digits."""
    if quoted := _QUOTED.fullmatch(string):
        string = quoted[1] or quoted[2] or ""
    data = _ESCAPE.sub(lambda found: found[2] or bytes([int(found[1], 8)]), string.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def is_sentence_mark(word: str) -> bool:
    """Whether the word only marks a sentence's start or end, so that nobody says it."""
    return bool(_SENTENCE_MARK.fullmatch(word))
