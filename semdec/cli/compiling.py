"""Compiling every command's kernels in the first run, so that the wait comes once."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from semdec.cli.output import quietly
from semdec.errors import SemdecError
from semdec.jit.kernels import has_filled_cache
from semdec.model import load
from semdec.options import SearchOptions
from semdec.serve.warm_up import hears, noise_burst, warm_up_stream


def compile_the_rest(model_file: Path) -> None:
    if not has_filled_cache():
        return
    with quietly(), suppress(SemdecError):  # some acoustic models take no audio
        facts = (model := load(model_file)).info()
        for text in ("hello", *(sample.text for sample in model.samples(3))):
            model.parse(text)
        if hears(facts):
            model.decode(*noise_burst(model), options=SearchOptions(careful=bool(facts["whisper"])))
            warm_up_stream(model, SearchOptions())
        if facts["acoustic_model"]:
            model.decode(*noise_burst(model), options=SearchOptions(fast=True, nbest=2))
