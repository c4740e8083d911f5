"""From sources to a model."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from semdec.building.options import BuildOptions
from semdec.errors import FilePath, UsageError
from semdec.graphs.pynini_check import require_pynini
from semdec.model import Model


def build(
    sources: FilePath | Iterable[FilePath],
    *,
    progress: Callable[[str], object] = lambda step: None,
    **options: Any,
) -> Model:
    """Build a model from corpora, from grammars, or from one ARPA file.

    The options are the flags of ``semdec build``, such as ``kind="annotated"`` or
    ``lexicon="names.dict"``. `progress` is called with the name of each step as it starts.
    """
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else list(map(Path, sources))
    settings = BuildOptions(**options)
    if not paths:
        raise UsageError("there are no sources to build from")
    require_pynini("building")
    from semdec.building.steps import build_parts  # late, since it needs pynini

    return Model(build_parts(paths, settings, progress))
