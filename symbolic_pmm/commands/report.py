"""`pmm report MODEL`."""

import argparse

from symbolic_pmm.commands.model_arguments import add_model_arguments, read_model
from symbolic_pmm.commands.output_arguments import add_output_arguments, write_document
from symbolic_pmm.writers.report import DEFAULT_DIGITS, report

_JSON_DIGITS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help=f"significant digits (default {DEFAULT_DIGITS}, in JSON {_JSON_DIGITS})",
    )
    parser.add_argument(
        "--sections", metavar="A,B", help="only these sections, such as growth,sensitivity; or all"
    )
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    by_ending = arguments.format is None and str(arguments.output).lower().endswith(".json")
    usual = _JSON_DIGITS if arguments.format == "json" or by_ending else DEFAULT_DIGITS
    names = arguments.sections and [name.strip() for name in arguments.sections.split(",")]
    digits = usual if arguments.digits is None else arguments.digits
    write_document(report(read_model(arguments), digits=digits, sections=names or None), arguments)
    return 0
