"""The ways to estimate a model. It imports nothing heavy, so ``--help`` can list them."""

from typing import Literal

Smoothing = Literal["shared", "uniform", "none"]
Variant = Literal["plain", "context", "numbered"]
Classes = Literal["lookups", "all", "none"]
WordSmoothing = Literal["kneser-ney", "held-out"]
