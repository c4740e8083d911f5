"""Train the denoiser on speech and noise that are mixed afresh for each batch."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from semdec.am_interface.denoiser.network import CHANNELS, MOST_CUT, PHONE_STATES, STEP, TAPS
from training.mixing import Batch, Mixer

_WIDTH = 192


def _spliced(steps: Tensor, taps: tuple[int, ...]) -> Tensor:
    count = steps.shape[1] - taps[-1] + taps[0]
    return torch.cat([steps.narrow(1, tap - taps[0], count) for tap in taps], dim=2)


class Network(nn.Module):
    """What `semdec.am_interface.denoiser.network` computes, in a form that can be trained."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        widths = [inputs] + [_WIDTH] * (len(TAPS) - 1)
        self.layers = nn.ModuleList(nn.Linear(3 * width, _WIDTH) for width in widths)
        self.last = nn.Linear(_WIDTH, STEP * CHANNELS + 1 + PHONE_STATES)

    def forward(self, steps: Tensor) -> Tensor:
        for n, (layer, taps) in enumerate(zip(self.layers, TAPS, strict=True)):
            added = layer(_spliced(steps, taps)).relu()
            steps = steps.narrow(1, -taps[0], added.shape[1]) + added if n else added
        return self.last(steps)


def losses(outputs: Tensor, batch: Batch) -> Tensor:
    """Of the log energies, of their changes, of the speech detector, and of the phone states."""
    cuts, speech, states = outputs.split([STEP * CHANNELS, 1, PHONE_STATES], dim=2)
    gains = torch.exp(-MOST_CUT * cuts.sigmoid()).reshape(batch.noisy.shape)
    error = ((batch.noisy * gains + batch.floor) / (batch.clean + batch.floor)).log()
    weight = 0.3 + batch.is_speech.repeat_interleave(STEP, dim=1)
    changes = error[:, 4:] - error[:, :-4]
    return torch.stack(
        [
            0.5 * (weight * error.square().mean(dim=2)).mean(),
            0.25 * (weight[:, 2:-2] * changes.square().mean(dim=2)).mean(),
            functional.binary_cross_entropy_with_logits(speech[..., 0], batch.is_speech),
            -(batch.posteriors * states.log_softmax(dim=2)).sum(dim=2).mean(),
        ]
    )


def save(network: Network, prior: np.ndarray, file: Path) -> None:
    """Less the log prior, the last layer's posteriors are likelihoods."""
    layers = [*network.layers, network.last]
    matrices = [torch.vstack([layer.weight.T, layer.bias]).detach().numpy() for layer in layers]
    matrices[-1][-1, -PHONE_STATES:] -= np.log(prior + 0.1 / PHONE_STATES)
    np.savez_compressed(file, *(matrix.astype(np.float16) for matrix in matrices))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path, help="what training.tracks wrote")
    parser.add_argument("output", type=Path, help="the .npz file to write")
    # Longer training fits the synthetic noise better, and real noise worse.
    parser.add_argument("--steps", type=int, default=3000)
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    mixer = Mixer(arguments.tracks)
    network = Network(mixer.batch().inputs.shape[2])
    matrices = [layer.weight for layer in network.layers]
    others = [*(layer.bias for layer in network.layers), *network.last.parameters()]
    optimisers = [
        torch.optim.Muon(matrices, 3e-3, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, 2e-3),
    ]
    schedules = [torch.optim.lr_scheduler.LinearLR(o, 1, 0.01, arguments.steps) for o in optimisers]
    recent, started = [], time.perf_counter()
    for step in range(1, arguments.steps + 1):
        batch = mixer.batch()
        with torch.autocast("cpu", torch.bfloat16):
            outputs = network(batch.inputs.bfloat16())
        parts = losses(outputs.float(), batch)
        network.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        recent.append(parts.detach().numpy())
        if step % 200 == 0 or step == arguments.steps:
            seconds = time.perf_counter() - started
            print(step, np.mean(recent[-200:], axis=0), f"{seconds:.0f} s", flush=True)
            save(network, mixer.prior, arguments.output)


if __name__ == "__main__":
    main()
