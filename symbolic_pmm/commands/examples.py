"""`pmm examples [NAME]`."""

import argparse
import sys
import tomllib

from symbolic_pmm.readers.load import example_names, example_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this example's model file")


def run(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        sys.stdout.write(example_text(arguments.name))
        return 0
    width = max(map(len, example_names()))
    for name in example_names():
        print(f"{name:{width}}  {tomllib.loads(example_text(name))['name']}")
    return 0
