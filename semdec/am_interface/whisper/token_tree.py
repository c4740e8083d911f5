"""A prefix tree that caches Whisper's decoder outputs for one utterance."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from semdec.am_interface.whisper.network import Encoded, Floats, Whisper


class Node:
    """A sequence of tokens. Once it is scored, it knows what Whisper would write next."""

    __slots__ = "attention", "best", "children", "depth", "logs", "parent", "rows", "token"

    def __init__(self, parent: Node | None, token: int) -> None:
        self.parent, self.token = parent, token
        self.depth: int = parent.depth + 1 if parent else 0
        self.children: dict[int, Node] = {}
        self.rows: list[int] = []
        """The cache rows of its ancestors and of itself. Empty until it is scored."""
        self.logs: Floats
        """The log-probability of each next text token, and last of the end token."""
        self.best: int
        """The likeliest next token."""
        self.attention: Floats
        """The attention on each audio frame while the next token is predicted."""

    def after(self, *tokens: int) -> Node:
        node = self
        for token in tokens:
            if token not in node.children:
                node.children[token] = Node(node, token)
            node = node.children[token]
        return node

    def since(self, ancestor: Node) -> list[Node]:
        """The nodes that lead from `ancestor` to this one, with both."""
        nodes = [self]
        while (node := nodes[-1]) is not ancestor and node.parent:
            nodes.append(node.parent)
        return nodes[::-1]


class TokenTree:
    def __init__(self, whisper: Whisper, heard: Encoded, opening: Sequence[int]) -> None:
        """`opening` is the tokens that come before a transcript."""
        self._whisper, self._heard, settings = whisper, heard, whisper.settings
        self._suppressed = np.array(settings.suppressed, int)
        self._cache = np.empty((2 * settings.decoder_layers, 64, settings.width), np.float32)
        self._size = 0
        self._first = Node(None, opening[0])
        self.root = self._first.after(*opening[1:])
        self.no_speech = 0.0
        """Whisper's own log-probability that nobody spoke, once anything is scored."""
        self.description = 0.0
        """The log-probability that it would first describe a sound, were that allowed."""

    def __enter__(self) -> TokenTree:
        return self

    def __exit__(self, *_: object) -> None:
        """Frees the nodes now: they are large, and their cycles would delay collection."""
        waiting = [self._first]
        while waiting:
            waiting += (node := waiting.pop()).children.values()
            node.children.clear()

    def score(self, wanted: Iterable[Node]) -> None:
        """Scores these nodes, and any of their unscored ancestors, in one decoder pass."""
        nodes: list[Node] = []
        for node in wanted:
            self._number(node, nodes)
        if not nodes:
            return
        first, self._size = self._size, self._size + len(nodes)
        mask = np.full((len(nodes), self._size), -np.inf, np.float32)
        for row, node in zip(mask, nodes, strict=True):
            row[node.rows] = 0.0
        tokens, depths = [node.token for node in nodes], [node.depth for node in nodes]
        logs, attention, *new = self._whisper.decode(
            tokens, depths, mask, list(self._cache[:, :first]), self._heard
        )
        if self._size > self._cache.shape[1]:
            self._cache = np.pad(self._cache, ((0, 0), (0, self._size), (0, 0)))
        self._cache[:, first : self._size] = new
        if self.root in nodes:
            first_logs = logs[nodes.index(self.root), self._suppressed]
            self.description = float(np.logaddexp.reduce(first_logs, initial=-np.inf))
        logs[:, self._suppressed] = -np.inf
        settings = self._whisper.settings
        for node, token_logs, looks in zip(nodes, logs, attention, strict=True):
            if node.token == settings.start:
                self.no_speech = float(token_logs[settings.no_speech])
            node.logs, node.attention = token_logs[: settings.end + 1], looks
            node.best = int(node.logs.argmax())

    def _number(self, last: Node, nodes: list[Node]) -> None:
        """Give the node and its ancestors their rows, and add to `nodes` those that had none."""
        new, node = [], last
        while not node.rows:
            new.append(node)
            if not node.parent:
                break
            node = node.parent
        for node in reversed(new):
            node.rows = [*(node.parent.rows if node.parent else ()), self._size + len(nodes)]
            nodes.append(node)
