"""Each release's API and command line. Later versions may only add to it."""

import argparse
import inspect
from dataclasses import is_dataclass
from pathlib import Path

import pytest

import semdec
from semdec.cli.arguments import argument_parser

each_release = pytest.mark.parametrize(
    "promises",
    sorted(Path(__file__).parent.glob("stored/*/interface.txt")),
    ids=lambda f: f.parent.name,
)


def parameters(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and parameter.kind is not parameter.VAR_KEYWORD:
            is_named = parameter.kind is parameter.KEYWORD_ONLY
            is_required = parameter.default is parameter.empty
            use = "by name" if is_named else f"at {place}"
            yield f"{name} {parameter.name} {use}{', required' * is_required}"


def interface():
    for name in semdec.__all__:
        public = getattr(semdec, name)
        is_called = is_dataclass(public) or inspect.isfunction(public)
        yield from parameters(name, public) if is_called else [name]
        for method, function in inspect.getmembers(public, inspect.isfunction):
            if not method.startswith("_"):
                yield from parameters(f"{name}.{method}", function)
    (commands,) = (
        a for a in argument_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for command, parser in commands.choices.items():
        for action in parser._actions[1:]:
            for flag in action.option_strings or [action.metavar]:
                yield f"semdec {command} {flag}{', required' * action.required}"
                yield from (f"semdec {command} {flag} {choice}" for choice in action.choices or ())


@each_release
def test_all_that_was_promised_is_there(promises):
    # What was required may have become optional.
    offered = {*interface(), *(f"{line}, required" for line in interface())}
    assert not set(promises.read_text().splitlines()).difference(offered)


@each_release
def test_nothing_new_is_required_of_an_old_caller(promises):
    promised = promises.read_text()
    for line in set(interface()).difference(promised.splitlines()):
        owner = " ".join(line.split()[: 1 + line.startswith("semdec ")])
        assert not (line.endswith("required") and f"\n{owner} " in promised), line


def test_the_reference_has_every_public_name(examples):
    reference = (examples.parent / "docs" / "reference.md").read_text()
    methods = (f"Model.{name}" for name in vars(semdec.Model) if not name.startswith("_"))
    assert [name for name in (*semdec.__all__, *methods) if f"`{name}" not in reference] == []
