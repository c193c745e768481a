"""`pmm batch DATABASE -o FILE`."""

import argparse
import os
import signal
import sys
from functools import partial

from tqdm import tqdm

from symbolic_pmm.commands.output_arguments import require_other_file
from symbolic_pmm.errors import ModelError
from symbolic_pmm.readers.database import Database, Record, load_database
from symbolic_pmm.writers.batch import DEFAULT_DIGITS, write_batch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("database", metavar="DATABASE", help="a COMPADRE or COMADRE .RData file")
    add("-o", "--output", metavar="FILE", help="the CSV file; by default standard output")
    add(
        "--jobs", type=int, default=1, metavar="N", help="processes to use; 0 for one for each core"
    )
    add("--species", metavar="NAME", help="only the matrices of this species")
    add(
        "--clonal", choices=["births", "transitions"], default="births", help="what clones count as"
    )
    add("--digits", type=int, default=DEFAULT_DIGITS, metavar="N", help="significant digits")


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs < 0:
        raise ModelError(f"--jobs must be 0 or more, not {arguments.jobs}.")
    require_other_file(arguments.output, [arguments.database])
    database, cores = load_database(arguments.database), os.cpu_count() or 1
    records: Database | list[Record] = (
        database.find(arguments.species) if arguments.species else database
    )
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that no draft is left.
    try:
        table = write_batch(
            records,
            arguments.output,
            clonal=arguments.clonal,
            digits=arguments.digits,
            jobs=min(arguments.jobs or cores, 4 * cores),
            progress=partial(tqdm, total=len(records), unit=" matrices", disable=None),
        )
    finally:
        signal.signal(signal.SIGTERM, usual)
    if not arguments.output:
        sys.stdout.write(table)
    return 0
