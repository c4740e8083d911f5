"""Train the denoiser on speech and noise that are mixed afresh for each batch."""

from __future__ import annotations

import argparse
import pickle
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from semdec.am_interface.denoiser.inputs import STEP, VIEWS
from semdec.am_interface.denoiser.network import (
    ADAPTED_BLOCK,
    CHANNELS,
    MOST_CUT,
    PATCH_BANDS,
    PATCHES,
    TAPS_AHEAD,
    TAPS_BACK,
)
from semdec.am_interface.denoiser.senones import PHONE_STATES
from semdec.am_interface.sphinx.model import SphinxModel
from semdec.languages.english.language import English
from training.alignment import PAUSE, Aligned
from training.mixing import SILENCE, Batch, Mixer
from training.muon import Muon
from training.senones import Senones, senones_of

_FILTERS, _WIDTH, _HIDDEN, _BLOCKS, _EMBEDDING = 32, 160, 320, 6, 96
# Neighbouring steps teach much the same, and a softmax over all senones is dear.
_STEPS_A_SENONE = 3


class Block(nn.Module):
    """Each channel is filtered in time, and then a small network mixes the channels."""

    def __init__(self) -> None:
        super().__init__()
        taps = TAPS_BACK + 1 + TAPS_AHEAD
        self.taps = nn.Parameter(torch.randn(_WIDTH, 1, 1, taps) * taps**-0.5)
        self.up, self.down = nn.Linear(_WIDTH, _HIDDEN), nn.Linear(_HIDDEN, _WIDTH)

    def forward(self, steps: Tensor) -> Tensor:
        padded = functional.pad(steps, (0, 0, TAPS_BACK, TAPS_AHEAD))[:, None].permute(0, 3, 1, 2)
        filtered = functional.conv2d(padded, self.taps, groups=_WIDTH).permute(0, 2, 3, 1)[:, 0]
        return steps + self.down(self.up(filtered).relu_())


class Network(nn.Module):
    """What `semdec.am_interface.denoiser.network` computes, in a form that can be trained."""

    def __init__(self, senones: Senones) -> None:
        super().__init__()
        self.patch = nn.Linear(PATCH_BANDS * VIEWS, _FILTERS)
        self.first = nn.Linear(PATCHES * _FILTERS, _WIDTH)
        self.blocks = nn.ModuleList(Block() for _ in range(_BLOCKS))
        self.adaptation = nn.Linear(_WIDTH, _WIDTH)
        self.last = nn.Linear(_WIDTH, STEP * CHANNELS + _EMBEDDING)
        self.states = nn.Linear(_EMBEDDING, PHONE_STATES)
        # Most senones are rare in a few hours of speech, so they learn from those like them.
        self.traits = torch.from_numpy(senones.traits)
        self.shared = nn.Linear(self.traits.shape[1], _EMBEDDING + 1, bias=False)
        self.residuals = nn.Parameter(torch.zeros(len(self.traits), _EMBEDDING + 1))

    def forward(self, inputs: Tensor) -> Tensor:
        size = PATCH_BANDS * VIEWS
        patches = inputs.flatten(2).unfold(2, size, size // 2)
        steps = self.first(self.patch(patches).relu_().flatten(2))
        for n, block in enumerate(self.blocks):
            if n == ADAPTED_BLOCK:
                so_far = steps.relu().cumsum(1) / torch.arange(1, steps.shape[1] + 1)[:, None]
                steps = steps + self.adaptation(so_far)
            steps = block(steps)
        return self.last(steps)

    def senone_rows(self) -> Tensor:
        return self.shared(self.traits) + self.residuals


def losses(network: Network, batch: Batch, senones: Senones) -> Tensor:
    """Returns the losses of the log energies, the phone states and the senones."""
    inputs, noisy, clean, labels = map(torch.from_numpy, batch)
    cuts, embeddings = network(inputs).split([STEP * CHANNELS, _EMBEDDING], dim=2)
    floor = 2e-3 * clean.mean(dim=1, keepdim=True) + 3e-4 * noisy.mean(dim=1, keepdim=True) + 1e-9
    gains = torch.exp(-MOST_CUT * cuts.sigmoid()).reshape(noisy.shape)
    error = ((noisy * gains + floor) / (clean + floor)).log().square().mean(dim=2)
    weight = 0.3 + (labels != SILENCE).repeat_interleave(STEP, dim=1)
    labels = torch.where(labels == SILENCE, senones.silence, labels).flatten()
    embeddings, rows = embeddings.flatten(0, 1), network.senone_rows()
    some = torch.randperm(len(labels))[: len(labels) // _STEPS_A_SENONE]
    state_scores = network.states(embeddings) + torch.from_numpy(senones.state_log_priors)
    biases = rows[:, -1] + torch.from_numpy(senones.log_priors)
    return torch.stack(
        [
            0.4 * (weight * error).mean(),
            _self_normalised(state_scores, torch.from_numpy(senones.states)[labels]),
            _self_normalised(
                functional.linear(embeddings[some], rows[:, :-1], biases), labels[some]
            ),
        ]
    )


def _self_normalised(scores: Tensor, labels: Tensor) -> Tensor:
    """Cross entropy, and a pull of the total to 1, so that a decoder can score any few alone."""
    correct = scores.gather(1, labels[:, None])[:, 0]
    entropy = functional.cross_entropy(scores, labels, reduction="none")
    return (entropy + 0.15 * (correct + entropy).square()).mean()


def save(network: Network, senones: Senones, file: Path) -> None:
    """Writes the weights without the priors that training adds, so scores are likelihoods."""

    def matrix(*layers: nn.Linear) -> Tensor:
        return torch.stack([torch.vstack([x.weight.T, x.bias]) for x in layers]).squeeze(0)

    rows, states = network.senone_rows().clone(), matrix(network.states).T
    # A context-free senone stands for all the senones of its phone state.
    rows[:PHONE_STATES] = states[senones.states[:PHONE_STATES]]
    arrays = {
        "patch": matrix(network.patch),
        "first": matrix(network.first),
        "taps": torch.stack([block.taps[:, 0, 0].T for block in network.blocks]),
        "up": matrix(*(block.up for block in network.blocks)),
        "down": matrix(*(block.down for block in network.blocks)),
        "adaptation": matrix(network.adaptation),
        "last": matrix(network.last),
        "senones": rows,
    }
    np.savez_compressed(file, **{k: v.detach().half().numpy() for k, v in arrays.items()})


@torch.no_grad()
def load(network: Network, file: Path) -> None:
    """Loads saved weights. Senones share as much of their rows as their traits can explain."""
    arrays = {name: torch.from_numpy(array).float() for name, array in np.load(file).items()}
    rows, traits = arrays["senones"], network.traits
    layers = [(getattr(network, n), arrays[n]) for n in ("patch", "first", "adaptation", "last")]
    for n, block in enumerate(network.blocks):
        block.taps.copy_(arrays["taps"][n].T[:, None, None])
        layers += [(block.up, arrays["up"][n]), (block.down, arrays["down"][n])]
    for layer, matrix in [*layers, (network.states, rows[:PHONE_STATES].T)]:
        layer.weight.copy_(matrix[:-1].T)
        layer.bias.copy_(matrix[-1])
    gram = traits[PHONE_STATES:].T @ traits[PHONE_STATES:] + 0.1 * torch.eye(traits.shape[1])
    shared = torch.linalg.solve(gram, traits[PHONE_STATES:].T @ rows[PHONE_STATES:])
    network.shared.weight.copy_(shared.T)
    network.residuals.copy_(rows - traits @ shared)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("alignments", type=Path, help="what training.alignment wrote")
    parser.add_argument("output", type=Path, help="the .npz file to write")
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("--resume", type=int, default=0, help="the step that output was saved at")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    speech = [Aligned(*fields) for fields in pickle.loads(arguments.alignments.read_bytes())]
    model = SphinxModel.read(English().acoustic_model_path())
    senones = senones_of(model, np.concatenate([s.senones[s.words != PAUSE] for s in speech]))
    mixer = Mixer(speech, model.scorer([0]).front_end, np.random.default_rng(arguments.resume))
    network = Network(senones)
    if arguments.resume:
        load(network, arguments.output)
    averaged = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.995))
    layers = [network.first, network.adaptation]
    layers += [layer for block in network.blocks for layer in (block.up, block.down)]
    matrices = [layer.weight for layer in layers]
    special = [*matrices, network.residuals]
    others = [p for p in network.parameters() if all(p is not s for s in special)]
    optimisers = [
        Muon(matrices, 3e-3, weight_decay=0.1),
        torch.optim.AdamW(others, 3e-3, fused=True),
        torch.optim.AdamW([network.residuals], 5e-4, eps=1e-5, weight_decay=0.5, fused=True),
    ]

    def rate(step: int) -> float:
        return min((step + 1) / 50, 1 - (arguments.resume + step) / arguments.steps)

    schedules = [torch.optim.lr_scheduler.LambdaLR(optimiser, rate) for optimiser in optimisers]
    recent, started = [], time.perf_counter()
    for step in range(arguments.resume + 1, arguments.steps + 1):
        parts = losses(network, mixer.batch(), senones)
        network.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        averaged.update_parameters(network)
        recent.append(parts.tolist())  # small tensors that are kept would fragment the heap
        if step % 200 == 0 or step == arguments.steps:
            seconds = time.perf_counter() - started
            print(step, np.mean(recent[-200:], axis=0), f"{seconds:.0f} s", flush=True)
            save(averaged.module, senones, arguments.output)


if __name__ == "__main__":
    main()
