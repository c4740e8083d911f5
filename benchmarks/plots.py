"""The plots in docs/."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt

from benchmarks.harness import ROOT


@contextmanager
def panels(name: str, count: int) -> Iterator[Any]:
    """Axes side by side, saved as docs/plots/NAME.png."""
    figure, axes = plt.subplots(
        1, count, figsize=(4.6 * count, 3.5), layout="constrained", squeeze=False
    )
    yield axes[0]
    for panel in axes[0]:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False, fontsize=8)
    (ROOT / "docs" / "plots").mkdir(exist_ok=True)
    figure.savefig(ROOT / "docs" / "plots" / f"{name}.png", dpi=110)
