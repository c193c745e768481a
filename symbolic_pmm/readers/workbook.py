"""The sheets of an xlsx workbook as grids of cells."""

import datetime
import io
import warnings
import zipfile
from itertools import zip_longest
from typing import Any

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, PMMError, TooLargeError
from symbolic_pmm.readers.cells import Cell, cleaned
from symbolic_pmm.readers.grids import Grid, filled


def sheets(content: bytes) -> dict[str, Grid]:
    """The visible sheets that hold anything, by name."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise ModelError(
                    "this is an archive but not an xlsx workbook. Save it as xlsx or CSV."
                )
            if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
                raise TooLargeError(
                    f"the workbook unpacks to more than {limits.WORKBOOK_BYTES:,} bytes. Copy the "
                    "matrices to a new one."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not read.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=cached)
                for cached in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            found = {sheet.title: _grid(sheet, formulas[sheet.title]) for sheet in visible}
    except PMMError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise ModelError(
            f"the workbook is damaged ({type(error).__name__}). Save it again."
        ) from None
    return {name: grid for name, grid in found.items() if grid}


def _grid(values: Any, formulas: Any) -> Grid:
    from openpyxl.utils import get_column_letter

    rows: Grid = []
    work = 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # The stored extent counts every cell that was ever formatted.
    pairs = zip(
        values.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True
    )
    for i, pair in enumerate(pairs, start=1):
        work += 1 + len(pair[1])
        if work > 2 * limits.TABLE_CELLS:
            raise TooLargeError(f"sheet {values.title} has more than {limits.TABLE_CELLS:,} cells.")
        row = [
            _cell(formula if value is None else value, f"cell {get_column_letter(j)}{i}")
            for j, (value, formula) in enumerate(zip_longest(*pair), start=1)
        ]
        while row and not row[-1].text:
            row.pop()
        rows.append(row)
    while rows and not filled(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    if width * len(rows) > limits.TABLE_CELLS:
        raise TooLargeError(f"sheet {values.title} has more than {limits.TABLE_CELLS:,} cells.")
    return [
        row + [Cell("", f"row {i}")] * (width - len(row)) for i, row in enumerate(rows, start=1)
    ]


def _cell(value: Any, place: str) -> Cell:
    """A formula comes as its own text if the program that wrote it did not store its value."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(repr(value), place, is_typed=True)
    if isinstance(value, datetime.date):
        return Cell(f"{value:%Y-%m-%d}", place)
    if isinstance(value, datetime.time | datetime.timedelta):
        return Cell("1900-01-01", place)
    return Cell("" if value is None else cleaned(str(getattr(value, "text", value))), place)
