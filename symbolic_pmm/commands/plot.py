"""`pmm plot MODEL KIND -o FILE`."""

import argparse
import inspect
from pathlib import Path
from typing import Any

from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.commands.model_arguments import (
    add_model_arguments,
    input_files,
    read_model,
    set_values,
)
from symbolic_pmm.commands.output_arguments import require_other_file
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers import plot
from symbolic_pmm.writers.files import write_whole
from symbolic_pmm.writers.plot.canvas import UNDATED, off_screen

KINDS = {
    "life-cycle": "the graph, with the rates on its arrows",
    "spectrum": "the eigenvalues in the complex plane",
    "elasticity": "a heat map of the elasticities",
    "projection": "the stages through time",
    "waves": "the projection with its growth divided out",
    "trajectories": "simulated runs in a random environment",
    "growth-rate": "the growth rate against one --parameter",
    "r0": "R0 against one --parameter",
    "threshold": "the curve R0 = 1 over two",
}
"""Each is the function of that name in `pmm.plot`, whose arguments say which options apply."""

_OPTIONS = ("initial", "steps", "season", "runs", "seed", "log", "points", "numbers")
_PARAMETER_COUNTS = {"growth-rate": 1, "r0": 1, "threshold": 2}
_SOURCES = {".tex": "tikz", ".tikz": "tikz", ".dot": "dot", ".gv": "dot"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "kinds:\n" + "\n".join(f"  {kind:14}{what}" for kind, what in KINDS.items())
    add_model_arguments(parser)
    add = parser.add_argument
    add("kind", metavar="KIND", help="one of the kinds below")
    add(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help=".pdf, .svg or .png; for the life cycle also .tex, .tikz (a fragment) or .dot",
    )
    add(
        "--parameter",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME[=LOW:HIGH]",
        help="a parameter to vary, or an entry such as T[2,1]",
    )
    add("--points", type=int, metavar="N", help="points on the curve against a parameter")
    add("--initial", metavar="X,Y,...", help="the initial number in each stage")
    add("--steps", type=int, metavar="N", help="time steps")
    add("--season", help="the season to start from or to show, by name or by number from 0")
    add("--log", action=argparse.BooleanOptionalAction, help="a logarithmic axis for a projection")
    add("--runs", type=int, metavar="N", help="simulated trajectories")
    add("--seed", type=int, metavar="N", help="of the simulation (default 0)")
    add("--numbers", action="store_true", default=None, help="values, not symbols, on the arrows")
    add("--fragment", action="store_true", help=r"TikZ to \input, without a preamble")


def run(arguments: argparse.Namespace) -> int:
    kind, output = arguments.kind.lower().replace("_", "-"), Path(arguments.output)
    if kind not in KINDS:
        raise ModelError(
            f"There is no figure {arguments.kind!r}. {suggestion(kind, KINDS, 'kinds')}"
        )
    suffix = output.suffix.lower()
    endings = [*UNDATED, *(_SOURCES if kind == "life-cycle" else ())]
    if suffix not in endings:
        raise ModelError(f"{output}: for {kind} the ending must be one of {', '.join(endings)}.")
    if arguments.fragment and _SOURCES.get(suffix) != "tikz":
        raise ModelError("--fragment applies only to a life cycle written to a .tex file.")
    require_other_file(arguments.output, input_files(arguments))
    draw, model = getattr(plot, kind.replace("-", "_")), read_model(arguments)
    options, varied = _options(arguments, kind, draw, model), _varied(arguments.parameter, kind)
    if kind == "life-cycle" and (values := set_values(model, arguments)):
        model = model.subs(values)  # The arrows keep their other symbols.
    if _SOURCES.get(suffix) == "dot":
        write_whole(output, plot.life_cycle_dot(model, **options).encode())
    elif suffix in _SOURCES:
        standalone = suffix == ".tex" and not arguments.fragment
        write_whole(output, plot.life_cycle_tikz(model, standalone=standalone, **options).encode())
    else:
        with off_screen():
            plot.save(draw(model, *varied, **options), output)
    return 0


def _options(arguments: argparse.Namespace, kind: str, draw: Any, model: Model) -> dict[str, Any]:
    given = {key: value for key in _OPTIONS if (value := getattr(arguments, key)) is not None}
    for key in given:
        if key not in inspect.signature(draw).parameters:
            raise ModelError(f"--{key} does not apply to {kind}. Leave it out.")
    if "initial" in given:
        given["initial"] = given["initial"].split(",")
    season = given.get("season", "")
    if season and model.kind != "periodic":
        raise ModelError("--season applies to periodic models only. Leave it out.")
    if season.isdecimal() and len(season) < 10 and season not in getattr(model, "seasons", ()):
        given["season"] = int(season)
    return given


def _varied(settings: list[str], kind: str) -> list[Any]:
    """The names, and then their intervals."""
    wanted = _PARAMETER_COUNTS.get(kind, 0)
    if len(settings) != wanted:
        needs = (
            "--parameter does not apply to {}. Leave it out.",
            "{} needs one parameter, as in --parameter f or --parameter f=0:5.",
            "{} needs two parameters, as in --parameter f=0:5 p=0:1.",
        )
        raise ModelError(needs[wanted].format(kind))
    parts = [setting.partition("=") for setting in settings]
    for name, equals, ends in parts:
        if equals and ends.count(":") != 1:
            raise ModelError(
                f"--parameter: write the range as {name}=LOW:HIGH, such as {name}=0:5."
            )
    names = [name.strip() for name, _, _ in parts]
    return [*names, *(ends.split(":") if equals else None for _, equals, ends in parts)]
