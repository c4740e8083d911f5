"""SRGS tags: literals, and the simplest assignments of SISR. No script is ever run."""

from __future__ import annotations

import json
import re

from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, sequence
from semdec.symbols import ADDS, Action, Mark

LATEST_RULE, CURRENT_RULE = "latest()", "current()"

_NAME = r"[^\W\d]\w*"
_PATH = rf"(?:\.{_NAME})*"
# An unclosed one matches the rest of the text, or it would be rescanned from each later opening.
_COMMENT_OR_STRING = re.compile(
    r"""//.*|/\*[\s\S]*?\*/|("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?:["']|/\*)[\s\S]*)"""
)
_LONE_LITERAL = re.compile(r"""(\w+|"[^"\\]*"|'[^'\\]*')""")
_STATEMENT = re.compile(
    rf"""[\s;]* (?P<target>out{_PATH}|\${_PATH}|{_NAME})
        \s* (?: (?P<adds> \+= | =\s*(?P=target)\s*\+ ) | = ) \s*
        (?: (?P<object> new\s+Object(?:\s*\(\s*\))? | \{{\s*\}} )
          | (?P<string> "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' )
          | (?P<constant> -?(?:0|[1-9]\d{{0,17}})(?:\.\d+)? | true | false )
          | meta\.(?P<text_of> current\(\) | latest\(\) | {_NAME} )\.text
          | (?:rules\.|\$) (?P<rule> latest\(\) | \$ | {_NAME} ) (?P<path>{_PATH}) )
        [^\S\n]* (?:[;\n][\s;]*|\Z)""",
    re.VERBOSE,
)


def tag_marks(tag: str, tag_format: str, place: Place) -> Expression:
    """Returns a tag's marks. Without a declared format, it is script if it looks like script."""
    is_script = tag_format.startswith("semantics") or re.search(r"[=;]|\w\(", tag)
    if tag_format.endswith("-literals") or not is_script:
        return Mark(Action.ASSIGN, "", json.dumps(tag.strip())) if tag.strip() else sequence()
    script = _COMMENT_OR_STRING.sub(lambda found: found[1] or "", tag).strip("; \t\n")
    if literal := _LONE_LITERAL.fullmatch(script):
        return Mark(Action.ASSIGN, "", json.dumps(literal[0].strip("'\"")))
    marks, position = [], 0
    while position < len(script):
        if not (statement := _STATEMENT.match(script, position)):
            raise InputError(
                place,
                f"script is never run, and {script[position:].splitlines()[0][:60]!r} is not a "
                'simple assignment such as out.x = "text" or out.x = rules.name',
            )
        position = statement.end()
        if not statement["object"]:
            marks.append(_mark(statement))
    return sequence(*marks)


def _mark(statement: re.Match[str]) -> Mark:
    target = re.sub(r"^(?:out|\$)(?:\.|$)", "", statement["target"])
    target = ADDS * bool(statement["adds"]) + target
    if statement["string"]:
        text = re.sub(
            r"\\u([0-9a-fA-F]{4})|\\(.)",
            lambda c: c[2] or chr(int(c[1], 16)),
            statement["string"][1:-1],
        )
        return Mark(Action.ASSIGN, target, json.dumps(text))
    if statement["constant"]:
        return Mark(Action.ASSIGN, target, statement["constant"])
    rule = statement["text_of"] or statement["rule"]
    path = None if statement["text_of"] else statement["path"].split(".")[1:]
    # A path of None asks for the words that the rule matched.
    return Mark(Action.COPY, target, json.dumps([LATEST_RULE if rule == "$" else rule, path]))
