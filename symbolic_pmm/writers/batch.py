"""One CSV row of results for each matrix of a database."""

import csv
import io
import multiprocessing
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from multiprocessing.pool import Pool
from os import PathLike
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.decimals import decimal_text, require_digits
from symbolic_pmm.algebra.signs import decide
from symbolic_pmm.algebra.text import printable
from symbolic_pmm.errors import ModelWarning, PMMError
from symbolic_pmm.readers.database import Clonal, Record
from symbolic_pmm.writers.files import replacing

DEFAULT_DIGITS = 15
COLUMNS = (
    *("row", "species", "population", "treatment", "citation", "stages", "growth_rate", "r0"),
    *("regime", "is_irreducible", "is_primitive", "imprimitivity_index"),
    *("generation_time_r0", "generation_time_parent_age", "generation_time_cohort", "notes"),
)
_REGIMES = {1: "growing", 0: "stationary", -1: "declining"}


def results(
    record: Record, clonal: Clonal = "births", digits: int = DEFAULT_DIGITS
) -> dict[str, Any]:
    """λ and the structure are those of A; R0, the regime and generation times, of U, F and C."""
    row = {key: getattr(record, key) for key in COLUMNS[:5]}
    notes: dict[str, list[str]] = {}

    def attempt(what: str, compute: Callable[[], Any]) -> Any:
        try:
            found = compute()
            return decimal_text(found, digits) if isinstance(found, sp.Expr) else found
        except PMMError as error:
            notes.setdefault(str(error), []).append(what)
        except Exception as error:  # Whatever one matrix does, the others are still wanted.
            notes.setdefault(f"failed with {type(error).__name__}: {error}", []).append(what)
        return None

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        whole, split = attempt("A", record.whole), attempt("r0", partial(record.split, clonal))
        for key in ("growth_rate", "is_irreducible", "is_primitive", "imprimitivity_index"):
            row[key] = whole and attempt(key, getattr(whole, key))
        mismatch = attempt("A", record.mismatch)
        if model := (split if mismatch else whole) or whole or split:
            row["stages"], rate = len(model.stages), model.growth_rate
            row["regime"] = attempt(
                "regime", lambda: _REGIMES[decide(rate(), sp.S.One, "whether λ is 1")]
            )
        if mismatch and split:
            rate_of_parts = attempt("regime", split.growth_rate)
            mismatch += (
                f". R0, regime and generation times are of the parts, whose λ is {rate_of_parts}"
            )
        if split:
            row["r0"] = attempt("r0", split.r0)
            for kind in ("r0", "parent_age", "cohort"):
                key = f"generation_time_{kind}"
                row[key] = attempt(key, partial(split.generation_time, kind))
    remarks = [f"{', '.join(keys)}: {reason}" for reason, keys in notes.items()]
    remarks += [f"{mismatch}."] * bool(mismatch)
    remarks += dict.fromkeys(str(x.message) for x in caught if x.category is ModelWarning)
    return row | {"notes": " ".join(remarks)}


def _as_text(value: Any) -> Any:
    """A spreadsheet runs a cell that starts with one of these signs, unless a quote precedes it."""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, str):
        return value
    words = printable(value).strip()
    return "'" + words if words.startswith(tuple("=+-@＝＋－＠")) else words


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _workers(jobs: int) -> Pool:
    """New processes: a fork would copy the locks of NumPy's and the progress bar's threads."""
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)  # They inherit this while they start.
    try:
        return multiprocessing.get_context("spawn").Pool(jobs, _leave_signals_to_parent)
    finally:
        signal.signal(signal.SIGINT, usual)


def write_batch(
    records: Iterable[Record],
    path: str | PathLike[str] | None,
    *,
    clonal: Clonal = "births",
    digits: int = DEFAULT_DIGITS,
    jobs: int = 1,
    progress: Callable[[Iterator[dict[str, Any]]], Iterable[dict[str, Any]]] = iter,
) -> str:
    """The CSV text, which is also written to `path`: whole, or not at all."""
    analyse = partial(results, clonal=clonal, digits=require_digits(digits))
    with ExitStack() as stack:
        stream = stack.enter_context(replacing(path)) if path else None  # Fails before the work.
        rows: Iterator[dict[str, Any]] = map(analyse, records)
        if jobs > 1:
            rows = stack.enter_context(_workers(jobs)).imap(analyse, records, chunksize=8)
        table = io.StringIO()
        writer = csv.DictWriter(table, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _as_text(x) for key, x in row.items()} for row in progress(rows))
        if stream:
            stream.write(table.getvalue().encode(errors="replace"))
    return table.getvalue()
