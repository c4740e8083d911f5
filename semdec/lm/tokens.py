"""The symbols on a network's arcs: words with their semantic labels."""

from __future__ import annotations

from typing import NamedTuple

from semdec.data_prep.corpus import Role

UNKNOWN_WORD = "<unk>"
"""Matches any typed word. It has no pronunciation, so speech never takes its arcs."""


class Token(NamedTuple):
    word: str
    role: Role = Role.NULL
    name: str = ""
    continues: bool = False
    """Whether this word carries on the value before it, rather than starting one."""

    @property
    def label(self) -> str | None:
        """The label as results show it."""
        if self.role is Role.NULL:
            return None
        return {Role.CONCEPT: "<{}>", Role.MARKER: "m:{}"}.get(self.role, "{}").format(self.name)
