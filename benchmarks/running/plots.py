"""The plots in docs/."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt

from benchmarks.running.harness import ROOT


@contextmanager
def panels(name: str, count: int, columns: int | None = None) -> Iterator[Any]:
    """Axes side by side, saved as docs/plots/NAME.png."""
    rows, columns = count // (columns or count), columns or count
    figure, axes = plt.subplots(
        rows, columns, figsize=(4.6 * columns, 3.5 * rows), layout="constrained", squeeze=False
    )
    yield axes.ravel()
    for panel in axes.flat:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False, fontsize=8)
    (ROOT / "docs" / "plots").mkdir(exist_ok=True)
    figure.savefig(ROOT / "docs" / "plots" / f"{name}.png", dpi=110)
