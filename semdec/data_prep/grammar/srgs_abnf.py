"""SRGS in its ABNF form."""

from __future__ import annotations

from pathlib import Path

from semdec.data_prep.grammar.scanner import C_COMMENTS, CURLY_QUOTED, Scanner
from semdec.data_prep.grammar.script_tags import tag_marks
from semdec.data_prep.grammar.srgs_document import SPECIAL_RULES, SrgsDocument, repeated
from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, Words

_NAME = r"[^\W\d]\w*"
_URI = r"<([^<>]*)>(?:\s*~\s*<([^<>]*)>)?"
_QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
_TAG = r"\{!\{([\s\S]*?)\}!\}|\{([^}]*)\}"
_WORD = r"""[^\s;=|*+?<>()\[\]{}"/$!~]+"""


def parse_abnf(text: str, file: Path) -> SrgsDocument:
    return _Parser(text, file).document


class _Parser:
    def __init__(self, text: str, file: Path) -> None:
        self.document = SrgsDocument(file, "application/srgs")
        self._scanner = scanner = Scanner(text, file, C_COMMENTS)
        if not scanner.take(r"#ABNF[ \t]+1\.0(?:[ \t]+[\w.-]+)?[ \t]*;[^\S\n]*\n"):
            raise InputError(
                Place(file, 1), "the first line must be '#ABNF 1.0;' or name an encoding too"
            )
        while not scanner.sees(r"\Z|\$|(?:public|private)\b"):
            self._header()
            scanner.expect(";", "';'")
        while not scanner.sees(r"\Z"):
            self._rule()
        self.document.check_headers(Place(file, 1))

    def _header(self) -> None:
        scanner, headers, place = self._scanner, self.document.headers, self._scanner.place
        if scanner.take(_TAG):  # global script, which nothing that we read can use
            return
        name = scanner.expect(
            r"(?:language|mode|root|tag-format|base|lexicon|meta|http-equiv)\b",
            "a header or a rule",
        )[0]
        if name in ("meta", "http-equiv"):
            key = scanner.expect(_QUOTED, "a quoted name")[0][1:-1]
            scanner.expect(r"is\b", "'is'")
            headers[f"{name} {key}"] = scanner.expect(_QUOTED, "a quoted value")[0][1:-1]
            return
        if name in headers and name != "lexicon":
            raise InputError(place, f"{name!r} is declared twice")
        value = (
            scanner.take(_URI)
            or scanner.take(_QUOTED)
            or scanner.expect(r"\$?([\w-]+)", f"the {name}")
        )
        headers[name] = value[1] or value[2] or ""

    def _rule(self) -> None:
        scanner, place = self._scanner, self._scanner.place
        scope = scanner.take(r"(?:public|private)\b")
        name = scanner.expect(rf"\$({_NAME})", "'$rule ='")[1]
        scanner.expect("=", "'='")
        if scanner.sees(";"):
            raise InputError(place, f"${name} is empty; write $NULL for that")
        self.document.define(
            name, self._alternatives(), bool(scope and scope[0] == "public"), place
        )
        scanner.expect(";", "';'")

    def _alternatives(self) -> Expression:
        return self._scanner.alternatives(self._item)

    def _item(self) -> Expression | None:
        scanner = self._scanner
        item = scanner.group(self._alternatives) or self._leaf()
        # A language attachment changes nothing, as the lexicon decides how words sound.
        while item and (suffix := scanner.take(r"!\s*[\w-]+|<([^<>/]*)(?:/([^<>/]*)/\s*)?>")):
            if suffix[1] is not None:
                item = repeated(item, suffix[1], suffix[2], scanner.place)
        return item

    def _leaf(self) -> Expression | None:
        scanner = self._scanner
        if word := scanner.take(rf'{CURLY_QUOTED}|({_WORD})|"([^"]*)"'):
            return Words(word[1] or word[2] or word[3] or "")
        place = scanner.place
        if tag := scanner.take(_TAG):
            return tag_marks(
                tag[1] or tag[2] or "", self.document.headers.get("tag-format", ""), place
            )
        if uri := scanner.take(rf"\${_URI}"):
            return self.document.refer(uri[1].strip(), uri[2], place)
        if rule := scanner.take(rf"\$({_NAME})"):
            return SPECIAL_RULES.get(rule[1]) or self.document.refer(f"#{rule[1]}", None, place)
        return None
