"""`pmm derive MODEL QUANTITY`."""

import argparse

from symbolic_pmm.commands.model_arguments import add_model_arguments, read_model
from symbolic_pmm.commands.output_arguments import add_output_arguments, write_document
from symbolic_pmm.writers.derive import TITLES, derive
from symbolic_pmm.writers.report import DEFAULT_DIGITS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("quantity", metavar="QUANTITY", help=f"{', '.join(TITLES)}, or all")
    parser.add_argument(
        "--digits", type=int, default=DEFAULT_DIGITS, metavar="N", help="of rounded numbers"
    )
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    write_document(derive(model, arguments.quantity, digits=arguments.digits), arguments)
    return 0
