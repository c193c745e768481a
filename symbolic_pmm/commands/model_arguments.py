"""The arguments that name a model and set its parameters."""

import argparse
from pathlib import Path
from typing import Any

from symbolic_pmm.algebra.entries import EntryReader, located
from symbolic_pmm.algebra.names import canonical_name, suggestion
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model, Parameter
from symbolic_pmm.readers.load import example, example_names, load


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file, or the name of an example")
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="give a parameter a value, or replace it by a formula",
    )


def read_model(arguments: argparse.Namespace) -> Model:
    """The model named on the command line. Numbers from `--set` join its `values`."""
    model = _open(arguments)
    numbers: dict[Parameter, str] = {}
    formulas: dict[Parameter, str] = {}
    with located("--set"):
        for setting in arguments.set:
            name, equals, value = (part.strip() for part in setting.partition("="))
            if not (name and equals):
                raise ModelError(f"{setting!r} is not of the form NAME=VALUE, such as f=1.5.")
            if name in numbers | formulas:
                raise ModelError(f"{name} is given two values. Keep one.")
            with located(name):
                (formulas if EntryReader().expression(value).free_symbols else numbers)[name] = (
                    value
                )
        model = model.subs(formulas) if formulas else model
        return model.with_values(numbers) if numbers else model


def set_values(model: Model, arguments: argparse.Namespace) -> dict[Parameter, Any]:
    """Those of the model's values that come from `--set`, and not from its file."""
    names = {canonical_name(setting.partition("=")[0].strip()) for setting in arguments.set}
    return {name: x for name, x in model.values.items() if canonical_name(name) in names}


def _open(arguments: argparse.Namespace) -> Model:
    name, path = arguments.model, Path(arguments.model)
    if name in example_names() and not path.is_file():
        return example(name)
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        advice = suggestion(name, example_names(), "examples")
        raise ModelError(f"There is no file and no example named {name!r}. {advice}")
    return load(name)
