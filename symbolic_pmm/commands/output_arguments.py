"""The arguments that say where a document goes, and in what format."""

import argparse
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from symbolic_pmm.commands.model_arguments import input_files
from symbolic_pmm.errors import PMMError
from symbolic_pmm.writers.document import FORMATS_BY_SUFFIX, Document


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=list(FORMATS_BY_SUFFIX.values()),
        help="by default the ending of the output file decides, or else text",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write to this file")
    parser.add_argument(
        "--fragment", action="store_true", help=r"LaTeX to \input, without a preamble"
    )


def write_document(document: Document, arguments: argparse.Namespace) -> None:
    standalone = not arguments.fragment
    if arguments.output is None:
        sys.stdout.write(document.render(arguments.format or "text", standalone=standalone))
        return
    output = Path(arguments.output)
    require_other_file(arguments.output, input_files(arguments))
    format = arguments.format or (None if output.suffix else "text")
    document.save(output, format, standalone=standalone)


def require_other_file(output: str | None, inputs: Iterable[str]) -> None:
    """Never write over what was read."""
    for name in inputs if output else ():
        with suppress(OSError, ValueError):  # It does not exist, or is no path at all.
            if Path(str(output)).samefile(name):
                raise PMMError(f"{output} is the input itself. Write the result to another file.")
