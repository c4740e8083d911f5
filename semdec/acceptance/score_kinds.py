"""The kinds of acoustic scores. Acceptance has weights for each."""

from typing import Literal

ScoreKind = Literal["gaussians", "network", "blend", "tokens"]
"""What will score some frames: the denoiser, Gaussians, a blend of the two, or a CTC network."""
