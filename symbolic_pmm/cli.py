"""The `pmm` command: argument handling, messages and exit statuses."""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from symbolic_pmm import __version__
from symbolic_pmm.algebra.text import printable
from symbolic_pmm.errors import ModelWarning, PMMError, UndecidedError

BAD_INPUT, UNDECIDED, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141

COMMANDS = {
    "report": "analyse a model: formulas, numbers and the verdict",
    "verify": "prove a hand calculation, or refute it with a counterexample",
    "derive": "show the steps that lead to a quantity",
    "plot": "draw a figure of a model",
    "batch": "analyse every matrix of a COMPADRE or COMADRE database",
    "convert": "write a table, a script or a database row as a model file",
    "examples": "list the shipped models, or print one as a model file",
}
"""Each is a module in `commands` with `add_arguments(parser)` and `run(arguments) -> int`."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # λ must survive a pipe on Windows or in cron.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    arguments = _parser(words[0] if words else None).parse_args(words)
    said: set[str] = set()

    def show_once(message: Any, *_: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            print(f"pmm: warning: {printable(str(message))}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = show_once  # type: ignore[assignment]
            status = int(arguments.run(arguments))
        sys.stdout.flush()
    except PMMError as error:
        print("pmm: error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return UNDECIDED if isinstance(error, UndecidedError) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # As in `pmm report … | head`; Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return status


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pmm",
        description="Exact and symbolic analysis of matrix population models.",
        epilog="Start with: pmm report loggerhead",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:  # The other commands' imports would only slow the start.
            module = importlib.import_module(f"symbolic_pmm.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
