"""The arguments that name a model and set its parameters."""

import argparse
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

from symbolic_pmm.algebra.entries import EntryReader, located
from symbolic_pmm.algebra.names import canonical_name, suggestion
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model, Parameter
from symbolic_pmm.readers.load import example_names, example_text, load, loads
from symbolic_pmm.readers.options import Options


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="a file, a pasted matrix, - for standard input, or the name of an example",
    )
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="give a parameter a value, or replace it by a formula",
    )
    switch = argparse.BooleanOptionalAction
    add = parser.add_argument_group("tables, workbooks and scripts").add_argument
    add("--births", metavar="WHICH", help='first-row, above-diagonal, or cells such as "1,5 1,6"')
    add(
        "--transitions",
        nargs="+",
        metavar="FILE",
        help="T, where MODEL is F; BOOK.xlsx:SHEET is a sheet",
    )
    add(
        "--seasons",
        nargs="*",
        metavar="FILE",
        help="the seasons after MODEL; with no FILE, its sheets",
    )
    add("--census", choices=["pre", "post"], help="of a life table: before or after breeding")
    add("--sheet", metavar="NAME", help="the sheet or named matrix to read")
    add("--header", action=switch, help="whether the first row and column name the stages")
    add("--size", type=int, metavar="N", help="the number of stages, where empty cells hide it")
    add("--transpose", action=switch, help="whether rows are the stage left")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add = parser.add_argument_group("COMPADRE and COMADRE").add_argument
    add("--species", metavar="NAME", help="Latin or common name")
    add("--row", type=int, metavar="N", help="counted from 1")
    add("--clonal", choices=["births", "transitions"], help="what clones count as (default births)")
    add("--parts", action="store_true", help="use U, F and C even if they do not add up to A")


def read_model(arguments: argparse.Namespace) -> Model:
    """The model named on the command line. Numbers from `--set` join its `values`."""
    model: Model = _open(arguments)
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


def input_files(arguments: argparse.Namespace) -> list[str]:
    names = [arguments.model, *(arguments.seasons or ()), *(arguments.transitions or ())]
    return [*names, *(name.rpartition(":")[0] for name in names if ":" in name)]


def _open(arguments: argparse.Namespace) -> Any:
    name = arguments.model
    options = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options["seasons"] = arguments.seasons == []
    if re.fullmatch(r"\w{1,100}", name) and not Path(name).is_file():
        if name not in example_names():
            advice = suggestion(name, example_names(), "examples")
            raise ModelError(f"There is no file and no example named {name!r}. {advice}")
        if not (arguments.seasons or arguments.transitions):
            return loads(example_text(name), **options)
    sources = [name, *arguments.seasons] if arguments.seasons else name
    return load(sources, transitions=arguments.transitions, **options)
