"""The matrices or the life table in one file of tables or of pasted code."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.errors import ModelError, PMMError
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.readers import delimited, life_table, pasted, workbook
from symbolic_pmm.readers.assembly import Sheets, chosen_sheet, role
from symbolic_pmm.readers.grids import Grid, Labelled, as_matrix, filled, is_prose
from symbolic_pmm.readers.options import AmbiguousError, Options


def in_workbook(content: bytes, options: Options, *, square: bool) -> Sheets | Leslie:
    grids = workbook.sheets(content)
    grids = {name: grid for name, grid in grids.items() if not is_prose(grid)} or grids
    names = [chosen_sheet(dict.fromkeys(grids), options.sheet)] if options.sheet else list(grids)  # type: ignore[arg-type]
    if len(names) == 1:
        with located(f"sheet {names[0]}"):
            found = _in_grid(grids[names[0]], options, is_bounded=False, square=square)
        return {names[0]: found[""]} if isinstance(found, dict) and "" in found else found

    def read(name: str) -> Labelled:
        with located(f"sheet {name}"):
            return as_matrix(grids[name], options, is_bounded=False, square=square)

    return {name: partial(read, name) for name in names}


def in_text(text: str, options: Options, *, square: bool) -> Sheets | Leslie:
    if pasted.is_pasted(text):
        options.allow_only("pasted code", "births", "sheet", "seasons", "transpose", "encoding")
        found = pasted.matrices(text)
        if options.transpose:
            found = {name: replace(x, matrix=x.matrix.transposed) for name, x in found.items()}
        return {name: _known(x) for name, x in found.items()}
    errors: list[PMMError] = []
    try:
        for grid in delimited.grids(text):
            try:
                return _in_grid(grid, options, is_bounded=True, square=square)
            except AmbiguousError:  # So the text was split in the right way.
                raise
            except ModelError as error:
                errors.append(error)
    except AmbiguousError:
        raise
    except ModelError as error:
        errors.insert(0, error)
    raise errors[0]


def _known(matrix: Labelled) -> Callable[[], Labelled]:
    return lambda: matrix


def _in_grid(
    grid: Grid, options: Options, *, is_bounded: bool, square: bool
) -> dict[str, Callable[[], Labelled]] | Leslie:
    if life_table.is_life_table(grid):
        options.allow_only("a life table", "census", "sheet", "decimal", "encoding")
        return life_table.as_leslie(grid, options)
    return {
        name: _known(as_matrix(block, options, is_bounded=is_bounded, square=square))
        for name, block in _blocks(grid).items()
    }


def _blocks(grid: Grid) -> dict[str, Grid]:
    """F and T one above the other, each under its name; or else the whole grid."""
    names = {
        k: row[0].text.rstrip(":= ") for k, row in enumerate(grid) if row and filled(row) == row[:1]
    }
    starts = [k for k, name in names.items() if role(name) and (len(name) > 1 or name.isupper())]
    roles = [role(names[k]) for k in starts]
    sizes = [
        sum(map(bool, map(filled, grid[k + 1 : end])))
        for k, end in zip(starts, [*starts[1:], len(grid)], strict=False)
    ]
    if not {"F", "T"} <= set(roles) or len(set(roles)) < len(roles) or min(sizes) < 2:
        return {"": grid}
    return {
        names[k]: grid[k + 1 : end] for k, end in zip(starts, [*starts[1:], len(grid)], strict=True)
    }
