"""The one place where bytes become text, however the file was saved."""

from __future__ import annotations

import codecs
import gzip
import logging
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from semdec.errors import InputError, Place, os_cause

log = logging.getLogger(__name__)

MAX_TEXT_BYTES = 128 * 2**20
_MOST_LINES = 5_000_000
_LONGEST_WORD = 1_000_000

# UTF-32 first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEGACY_ENCODING = "windows-1252"
_DECLARED_ENCODING = re.compile(
    rb"""\s*(?:<\?xml[^>]*encoding\s*=\s*["']|#(?:ABNF|JSGF) +\S+ +)([\w.-]+)""", re.IGNORECASE
)
_GZIP_MAGIC = b"\x1f\x8b"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DOS_END_OF_FILE = "\x1a"
# Minified JSON and XML may have no spaces.
_ENDLESS_WORD = re.compile(rf"(?<![^\s,<])[^\s,<]{{{_LONGEST_WORD + 1}}}")


def read_text(path: Path) -> str:
    """The text of a plain or gzipped file, with ``\\n`` line ends."""
    try:
        with path.open("rb") as file:
            is_gzip = file.peek(2).startswith(_GZIP_MAGIC)
            data = (gzip.GzipFile(fileobj=file) if is_gzip else file).read(MAX_TEXT_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(Place(path), "damaged gzip file") from error
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error
    return decode_text(data, str(path))


def read_wording(path: Path) -> str:
    """Reads text with accents composed, so that "é" has one spelling. Not for file names."""
    return unicodedata.normalize("NFC", read_text(path))


def visible_files(folder: Path) -> list[Path]:
    """Returns the sorted paths under a folder that are not hidden."""
    paths = sorted(folder.rglob("*"))
    return [
        path for path in paths if not any(part[0] == "." for part in path.relative_to(folder).parts)
    ]


def is_file(path: Path) -> bool:
    """Whether it is a file. Unlike `Path.is_file`, it does not raise if the name is too long."""
    try:
        return path.is_file()
    except OSError:
        return False


def starts_with(path: Path, magic: bytes) -> bool:
    """Whether a regular file starts with `magic`. Pipes are left unread."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(magic)) == magic
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error


def stream_lines(stream: BinaryIO, name: str) -> Iterator[str]:
    """Yields each line as it arrives, unless wide characters force reading to the end."""
    for number, data in enumerate(iter(lambda: stream.readline(MAX_TEXT_BYTES + 1), b""), start=1):
        if number == 1 and _encoding_of(data).startswith(("utf-16", "utf-32")):
            data += stream.read(MAX_TEXT_BYTES + 1)
        text = decode_text(data, name, first_line=number)
        yield from text.removesuffix("\n").split("\n")


def decode_text(data: bytes, file: str, first_line: int = 1) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or, failing those, what a header declares or Windows-1252."""
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(Place(file), f"more than {MAX_TEXT_BYTES >> 20} MB of text")
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + first_line
        cause = f"not valid {encoding.upper()} text; save it as UTF-8"
        raise InputError(Place(file, line), cause) from error
    # Files joined with `cat` have byte-order marks in the middle, and a CRLF file that Windows
    # converts once more has two returns to a line.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    text = text.removesuffix(_DOS_END_OF_FILE)

    def place_of(found: re.Match[str]) -> Place:
        return Place(file, text.count("\n", 0, found.start()) + first_line)

    if control := _CONTROL_CHARACTER.search(text):
        raise InputError(place_of(control), f"not text: it holds the character {control[0]!r}")
    if text.count("\n") > _MOST_LINES:
        raise InputError(Place(file), f"more than {_MOST_LINES:,} lines")
    if len(text) > _LONGEST_WORD and (word := _ENDLESS_WORD.search(text)):
        raise InputError(place_of(word), f"a word of more than {_LONGEST_WORD:,} characters")
    if encoding == _LEGACY_ENCODING:
        # Nothing marks a code page. Western text has accents here and there, not in long runs.
        if run := re.search(r"[^\x00-\x7f]{4}", text):
            raise InputError(place_of(run), "the text is in an unknown encoding; save it as UTF-8")
        if sample := re.search(r"(?<!\S)\S*[^\x00-\x7f]\S*", text):
            message = "%s: not UTF-8, so read as Windows-1252, which gives %r"
            log.warning(message, place_of(sample), sample[0])
    return text


def numbered_lines(text: str, file: str | Path) -> Iterator[tuple[Place, str]]:
    """Each line that is not blank, trimmed, with its place."""
    for number, line in enumerate(text.split("\n"), start=1):
        if trimmed := line.strip():
            yield Place(file, number), trimmed


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In unmarked UTF-16, every second byte of Latin text is zero.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    # One valid multi-byte character marks the file as UTF-8, so that damage is reported.
    if data.isascii() or not data.decode("utf-8", errors="ignore").isascii():
        return "utf-8"
    if declared := _DECLARED_ENCODING.match(head):
        with suppress(LookupError, UnicodeError):
            b"a".decode(name := declared[1].decode())  # refuses codecs that are not for text
            return name
    return _LEGACY_ENCODING
