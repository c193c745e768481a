"""A table of ages with their survivorship or survival, and their fertility."""

import re
from itertools import accumulate, pairwise
from operator import mul

import sympy as sp

from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.readers.cells import Cell, CellReader
from symbolic_pmm.readers.grids import Grid, filled, without_notes
from symbolic_pmm.readers.options import AmbiguousError, Options

_COLUMNS = {
    "age": "age x ages ageclass agex",
    "lx": "lx l survivorship survivorshiplx",
    "survival": "px sx survival survivalrate survivalpx survivalsx",
    "mx": "mx m bx fx fertility fecundity maternity fertilitymx fecunditymx",
}


def _columns(header: list[Cell]) -> dict[str, int]:
    found: dict[str, int] = {}
    for k, cell in enumerate(header):
        word = re.sub(
            r"\((years?|yr|months?|days?|weeks?)\)|[\W_]",
            "",
            cell.text.casefold().replace("ₓ", "x"),
        )
        for key, spellings in _COLUMNS.items():
            if word in spellings.split() and found.setdefault(key, k) != k and key != "age":
                found[f"second {key}"] = k
    return found


def is_life_table(grid: Grid) -> bool:
    rows = [row for row in without_notes(grid)[1] if filled(row)]
    columns = _columns(rows[0]) if rows else {}
    is_named = "age" in columns and rows[0][columns["age"]].text.casefold() != "x"
    has_rates = bool(columns.keys() & {"lx", "survival"}) and "mx" in columns
    return has_rates and (is_named or any(len(rows[0][k].text) > 1 for k in columns.values()))


def as_leslie(grid: Grid, options: Options) -> Leslie:
    title, rows = without_notes(grid)
    header, *body = (row for row in rows if filled(row))
    if body and all(len(row) == len(header) + 1 for row in body):  # R's write.table
        body = [row[1:] for row in body]
    columns = _columns(header)
    if twice := next((k for key, k in columns.items() if key.startswith("second")), None):
        raise ModelError(
            f"{header[twice].place}: {header[twice].text} repeats another column. Keep one."
        )
    if "age" not in columns or not body:
        raise ModelError("a life table needs a column of ages from 0, and a row for each.")
    if short := next((row for row in body if len(row) <= max(columns.values())), None):
        raise ModelError(f"{short[0].place.split(',')[0]} has fewer cells than the header.")
    for key, k in columns.items():
        blanks = [row[k] for row in body if not row[k].text]
        if len(blanks) == len(body) or (blanks and key == "lx"):
            raise ModelError(f"{blanks[0].place}: {header[k].text} is empty. Fill it in.")
    reader = CellReader((cell for row in body for cell in row), options.decimal)
    ages = [reader.entry(row[columns["age"]]) for row in body]
    _require_even_ages(ages, [row[columns["age"]] for row in body])
    fertility = [reader.entry(row[columns["mx"]]) for row in body]
    if "lx" in columns:
        survivorship = [reader.entry(row[columns["lx"]]) for row in body]
    else:
        *onward, last = (row[columns["survival"]] for row in body)
        if last.text.casefold() != "na" and reader.entry(last) != 0:
            raise ModelError(
                f"{last.place}: some survive the last age, and the table does not say what becomes "
                "of them. Add the later ages, or write the model as a matrix."
            )
        survivorship = list(accumulate(map(reader.entry, onward), mul, initial=sp.S.One))
    if options.census is None:
        raise AmbiguousError(
            "this is a life table, which gives one matrix for a census just before breeding and "
            'another for just after. Choose with --census pre or post (in Python, census="pre").'
        )
    return Leslie.from_life_table(survivorship, fertility, census=options.census, name=title)


def _require_even_ages(ages: list[sp.Expr], cells: list[Cell]) -> None:
    if ages[0] != 0:
        raise ModelError(
            f"{cells[0].place}: the first age must be 0, to give the survival of newborns."
        )
    for (earlier, later), cell in zip(pairwise(ages), cells[1:], strict=True):
        if later - earlier != ages[1] or later == earlier or not later.is_Rational:
            raise ModelError(
                f"{cell.place}: the ages must rise in equal steps, each one time step."
            )
