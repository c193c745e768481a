"""`pmm verify MODEL [CLAIM ...]`."""

import argparse
import sys
import textwrap

from symbolic_pmm.algebra.text import printable
from symbolic_pmm.claims.verdict import Verdict
from symbolic_pmm.claims.verify import verify
from symbolic_pmm.commands.model_arguments import add_model_arguments, read_model, set_values
from symbolic_pmm.errors import ModelError, PMMError, UndecidedError

_STATUSES = {"holds": 0, "undecided": 3, "fails": 1, "unreadable": 2}
"""The exit statuses. With several claims, the one that comes last here is returned."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 all hold, 1 one fails, 2 bad input, 3 undecided."
    add_model_arguments(parser)
    add = parser.add_argument
    add("claims", nargs="*", metavar="CLAIM", help="text or LaTeX; by default the file's claims")
    add("--assume", action="append", default=[], metavar="CONDITION", help='such as "R0 > 1"')
    add("--at-values", action="store_true", help="only at the file's [values], not in general")
    add("--up-to-scale", action="store_true", help="vectors may differ by a factor")


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    claims = arguments.claims or model.claims
    if not claims:
        raise ModelError(
            'There is no claim. Give one, such as "R0 = f*s", or list claims in the file.'
        )
    if arguments.at_values and model.symbols and not model.values:
        raise ModelError("--at-values needs a [values] table in the file, or --set.")
    at = dict(model.values.items()) if arguments.at_values else set_values(model, arguments)
    outcomes = set()
    for claim in claims:
        try:
            verdict = verify(
                model, claim, assume=arguments.assume, at=at, up_to_scale=arguments.up_to_scale
            )
        except UndecidedError as error:
            verdict = Verdict(claim, "undecided", (str(error),))
        except PMMError as error:
            lines = str(error).split("\n")
            lines += [f"  {claim}"] * (len(lines) == 1)
            print("pmm: error:", "\n".join(map(printable, lines)), file=sys.stderr)
            outcomes.add("unreadable")
            continue
        title, *lines = repr(verdict).split("\n")
        wrapped = (
            textwrap.fill(
                x, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
            )
            for x in lines
        )
        print(title, *wrapped, sep="\n", flush=True)
        outcomes.add(verdict.status)
    return [status for outcome, status in _STATUSES.items() if outcome in outcomes][-1]
