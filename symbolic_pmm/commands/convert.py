"""`pmm convert MODEL [-o FILE]`."""

import argparse
import sys

from symbolic_pmm.commands.model_arguments import add_model_arguments, input_files, read_model
from symbolic_pmm.commands.output_arguments import require_other_file
from symbolic_pmm.writers.model_file import dumps, save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="write to this file")


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    require_other_file(arguments.output, input_files(arguments))
    if arguments.output:
        save(model, arguments.output)
    else:
        sys.stdout.write(dumps(model))
    return 0
