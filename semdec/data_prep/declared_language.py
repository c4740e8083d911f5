"""The language that a source names. It is needed before the source's words can be read."""

from __future__ import annotations

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from semdec.files.text.text_files import is_file
from semdec.files.zip_members import ZIP_ERRORS

_CODE = r"""["']?([A-Za-z]{2,3}(?:[-_][A-Za-z0-9]+)*)["']?"""
_DECLARATIONS = re.compile(
    rf"""\A\W*JSGF[ \t]+\S+[ \t]+\S+[ \t]+{_CODE}\s*;
       | ^[ \t]*language[ \t]+{_CODE}\s*;
       | <(?:\w+:)?grammar\b[^<>]*?\sxml:lang\s*=\s*{_CODE}
       | ^language[ \t]*:[ \t]*{_CODE}[ \t]*(?:\#.*)?$""",
    re.VERBOSE | re.MULTILINE,
)
_IN_AGENT = re.compile(rf'"language"\s*:\s*{_CODE}')
_HEAD_BYTES = 2**16


def declared_language(path: Path) -> str | None:
    """Returns the language that JSGF, SRGS, YAML, Rasa or Dialogflow files declare, or None."""
    found = None
    with suppress(*ZIP_ERRORS):  # the source's own reader reports any fault
        if is_file(agent := path / "agent.json"):
            found = _IN_AGENT.search(_head(agent))
        elif is_file(path) and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for name in [n for n in archive.namelist() if n.endswith("agent.json")][:1]:
                    with archive.open(name) as member:
                        found = _IN_AGENT.search(member.read(_HEAD_BYTES).decode("latin-1"))
        elif is_file(file := path / "config.yml") or is_file(file := path):
            found = _DECLARATIONS.search(_head(file))
        elif templates := sorted(path.glob("*.y*ml")):
            found = _DECLARATIONS.search(_head(templates[0]))
    return next(filter(None, found.groups())) if found else None


def _head(file: Path) -> str:
    """Returns the file's start, decoded well enough to find ASCII in any encoding."""
    with file.open("rb") as stream:
        data = stream.read(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return re.sub("\r\n?", "\n", data.decode("latin-1"))
