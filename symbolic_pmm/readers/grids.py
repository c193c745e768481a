"""A grid of cells as a matrix: which cells are titles, stage names, margins and entries."""

import re
from dataclasses import dataclass
from typing import NoReturn

from symbolic_pmm import limits
from symbolic_pmm.algebra.entries import require_stage_count
from symbolic_pmm.algebra.names import GREEK
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, PMMError
from symbolic_pmm.readers.cells import Cell, CellReader
from symbolic_pmm.readers.options import AmbiguousError, Options

Grid = list[list[Cell]]

_BLANK = Cell("", "")
_NUMBERING = re.compile(r"\[?,?(?:V|X|Var|Column ?|Unnamed: )?([0-9]+),?\]?")
_NOT_WORDS = {*GREEK, "sqrt", "exp", "log", "sin", "cos"}
_TOTAL = re.compile(r"(column |row |grand )?(totals?|sums?)", re.IGNORECASE)


@dataclass(frozen=True)
class Labelled:
    """A matrix from a file, with the stages of its columns and rows if it names them."""

    matrix: Sparse
    columns: list[str] | None = None
    rows: list[str] | None = None
    title: str | None = None


def filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell.text]


def _is_formula(cell: Cell) -> bool:
    try:
        CellReader([cell], ",").entry(cell)
    except PMMError:
        return False
    return True


def _has_word(cell: Cell) -> bool:
    stems = re.sub(r"_\{[^}]*\}|_\w+", "", cell.text)
    return any(word not in _NOT_WORDS for word in re.findall(r"[^\W\d_]{3,}", stems))


def _is_phrase(cell: Cell) -> bool:
    """Whether a cell reads as words, and could hardly be meant as a formula."""
    if cell.is_numeric:
        return False
    return not _is_formula(cell) or (
        _has_word(cell)
        and bool(re.search(r"\w \w", cell.text))
        and not re.search("[*/^+]", cell.text)
    )


def is_prose(grid: Grid) -> bool:
    """Whether a sheet holds only words, as a "Read me" does."""
    cells = [cell for row in grid for cell in filled(row)]
    return not any(cell.is_numeric for cell in cells) and 2 * sum(map(_is_phrase, cells)) >= len(
        cells
    )


def without_notes(grid: Grid) -> tuple[str | None, Grid]:
    """The title, and the grid without it and without the comments and notes around the table."""
    rows = [
        row for row in grid if not (filled(row) and re.match("#[^A-Z]", filled(row)[0].text + " "))
    ]
    used = [k for k, row in enumerate(rows) if filled(row)]
    widest = max((len(filled(row)) for row in rows), default=0)

    def is_note(k: int) -> bool:
        first, *others = filled(rows[k])
        if first.is_numeric or len(used) == 1 or (widest == 1 and " " not in first.text):
            return False
        if not others and (
            _is_phrase(first)
            or (len(rows[k]) == 1 and widest > 2)
            or (_has_word(first) and len(used) > max(map(len, rows)))
        ):
            return True
        # A sentence falls apart at its commas or spaces, but no entry follows it directly.
        is_apart = any(0 <= j < len(rows) and not filled(rows[j]) for j in (k + 1, k - 1))
        is_short = len(others) + 2 < widest or (is_apart and len(others) + 1 < widest)
        return is_short and _has_word(first) and (_is_phrase(first) or first.text.endswith(":"))

    titles, start, end = [], 0, len(rows)
    while used and is_note(used[0]):
        titles.append(" ".join(cell.text for cell in filled(rows[used[0]])))
        start = used.pop(0) + 1
    while used and is_note(used[-1]) and not _is_label_of_empty_row(rows, used):
        end = used.pop()
    return titles[0] if titles else None, rows[start:end]


def _is_label_of_empty_row(rows: Grid, used: list[int]) -> bool:
    return filled(rows[used[-1]])[0].text in (cell.text for cell in rows[used[0]])


def as_matrix(grid: Grid, options: Options, *, is_bounded: bool, square: bool = True) -> Labelled:
    """`is_bounded` says that the grid's empty edges were written, as they are not in a workbook."""
    title, rows = without_notes(grid)
    if not any(map(filled, rows)):
        raise ModelError("there is no table in it.")
    width = max(map(len, rows))
    require_stage_count(max(width, sum(map(bool, map(filled, rows)))) - 2, "The table")
    if width * len(rows) > limits.TABLE_CELLS:
        raise ModelError(f"the table has more than {limits.TABLE_CELLS:,} cells.")
    named = None if options.header is False else _with_names(rows, options, square)
    body, columns, labels, corner = named or (
        _without_names(rows, options, is_bounded, square),
        None,
        None,
        "",
    )
    if options.header is None:
        _refuse_stray_names(body, columns or labels or [])
    reader = CellReader((cell for row in body for cell in row), options.decimal)
    entries = {(i, j): reader.entry(x) for i, row in enumerate(body) for j, x in enumerate(row)}
    matrix = Sparse(len(body), len(body[0]), entries)
    if options.transpose is None and re.fullmatch(r"from\W+to", corner, re.IGNORECASE):
        raise AmbiguousError(
            f"the corner says {corner!r}, so rows may be the stage left or the stage reached. "
            "Choose with --transpose (rows are left) or --no-transpose; in Python, transpose=."
        )
    if options.transpose:
        return Labelled(matrix.transposed, labels or columns, columns or labels, title)
    return Labelled(matrix, columns or labels, labels or columns, title)


def _numbers(cells: list[Cell]) -> bool:
    """Whether these only count the stages, as 1, 2, 3 or V1, V2, V3 do."""
    found = [_NUMBERING.fullmatch(cell.text) for cell in cells]
    counts = [int(x[1]) if x and len(x[1]) < 9 else None for x in found]
    return any(counts == list(range(first, first + len(cells))) for first in (0, 1))


def _key(cell: Cell) -> str:
    """The same for a name and for what R makes of it in a header."""
    return re.sub(r"^(?:from|to)(?=.)|^x(?=[0-9])", "", re.sub(r"[\W_]", "", cell.text.casefold()))


def _could_name(cells: list[Cell]) -> bool:
    return all(cell.text for cell in cells) and len({cell.text for cell in cells}) == len(cells)


def _are_names(cells: list[Cell], options: Options) -> bool:
    """A few bare numbers that happen to count up are more likely entries."""
    is_counted = _numbers(cells) and (len(cells) > 2 or cells[0].is_quoted or bool(options.header))
    is_worded = sum(not cell.is_numeric for cell in cells) > len(cells) / 2
    return _could_name(cells) and (is_counted or is_worded)


def _with_names(
    grid: Grid, options: Options, square: bool
) -> tuple[Grid, list[str] | None, list[str] | None, str] | None:
    """The body, the names of its columns and of its rows, and the corner; None if it has none."""
    rows = [row for row in grid if filled(row)]
    if (
        len(rows) > 1
        and len(rows[0]) + 1 == len(rows[1]) == len(rows)
        and filled(rows[0]) == rows[0]
    ):
        rows[0] = [_BLANK, *rows[0]]  # R's write.table leaves the corner out.
    used = [
        j for j in range(max(map(len, rows))) if any(j < len(row) and row[j].text for row in rows)
    ]
    table = [[row[j] if j < len(row) else _BLANK for j in used] for row in rows]
    table = _labels_first(table)
    corner, header, labels = table[0][0], table[0][1:], [row[0] for row in table[1:]]
    if (
        header
        and labels
        and (options.header or _has_both(table))
        and (len(table) == len(used) or not square)
    ):
        _require_even(rows, used[-1], skip=1)
        body = _in_order([row[1:] for row in table[1:]], header, labels)
        same = sorted(map(_key, header)) == sorted(map(_key, labels))
        columns = _names(labels if same or (square and _names(labels)) else header)
        return body, columns, columns if square else _names(labels), corner.text
    if square and header and labels and _has_both(table):
        _refuse_shape(len(labels), len(header))
    if _are_names(table[0], options) and _is_header_alone(table, grid, square):
        _require_even(rows, used[-1], skip=1)
        return _under_header(grid, used, square), _names(table[0]), None, ""
    first = [row[0] for row in table]
    if (
        square
        and len(used) <= len(table) + 1 == max(map(len, rows)) - used[0]
        and _are_names(first, options)
    ):
        body = [(row + [_BLANK] * len(table))[used[0] + 1 :][: len(table)] for row in rows]
        return body, None, _names(first), ""
    return None


def _labels_first(table: Grid) -> Grid:
    """With the column that repeats the header's names moved to the front, if there is one."""
    keys = list(map(_key, table[0]))
    for j in range(1, len(keys) if len(table) == len(keys) > 2 else 0):
        if not table[1][j].is_numeric and sorted(_key(row[j]) for row in table[1:]) == sorted(
            keys[:j] + keys[j + 1 :]
        ):
            return [[row[j], *row[:j], *row[j + 1 :]] for row in table]
    return table


def _refuse_stray_names(body: Grid, names: list[str]) -> None:
    """Stage names that were not recognised as such would pass for parameters."""

    def is_bare_word(cell: Cell) -> bool:
        return _has_word(cell) and cell.text.replace(" ", "").isalpha()

    words = [cell for row in body for cell in row if not cell.is_numeric]
    stray = [cell for cell in words if cell.text in names and _has_word(cell)]
    for line in (body[0], *zip(*body, strict=True)):
        if len(words) == len(line) > 1 and all(map(is_bare_word, line)):
            stray += line
    if stray:
        raise AmbiguousError(
            f"{stray[0].place}: {stray[0].text} can be a parameter, or a stage's name in a table "
            "with a row or column too many or too few. Mend the table, or choose with --no-header "
            "or --header; in Python, header=."
        )


def _is_header_alone(table: Grid, grid: Grid, square: bool) -> bool:
    count, is_words = (
        len(table[0]),
        all(map(_has_word, table[0])) or (_numbers(table[0]) and not table[0][0].is_numeric),
    )
    if not square:
        return is_words and len(table) > 1 and all(x.is_numeric for row in table[1:] for x in row)
    return len(table) == count + 1 or (
        len(table) <= count and is_words and len([x for x in grid if x]) == count + 1
    )


def _under_header(grid: Grid, used: list[int], square: bool) -> Grid:
    """Rows of empty cells are spacers, unless they are needed as rows of zeros."""
    rows = [row for row in grid if filled(row)][1:]
    if square and len(rows) < len(used):
        rows = [row for row in grid if row][1:]
    return [[row[j] if j < len(row) else _BLANK for j in used] for row in rows]


def _has_both(table: Grid) -> bool:
    """Whether the first row and column of a square table are names, and not entries."""
    corner, header, labels = table[0][0], table[0][1:], [row[0] for row in table[1:]]
    if (corner.text and corner.is_numeric) or not (_could_name(header) and _could_name(labels)):
        return False
    is_numeric = all(cell.is_numeric for row in table[1:] for cell in row[1:])
    if sorted(map(_key, header)) == sorted(map(_key, labels)):
        is_sure = (
            len(header) > 1 or _has_word(header[0]) or header[0].is_quoted or _has_word(corner)
        )
    elif (
        _numbers(header)
        and _numbers(labels)
        and not (header[0].is_numeric and labels[0].is_numeric)
    ):
        is_sure = True
    elif not all(_are_names(x, Options(header=True)) for x in (header, labels)) or (
        not all(_numbers(names) or any(map(_has_word, names)) for names in (header, labels))
        and all(map(_is_formula, (*header, *labels)))
    ):
        return False
    else:
        is_sure = (is_numeric and len(header) > 1) or any(
            map(_is_phrase, (corner, *header, *labels))
        )
    if not is_sure:
        raise AmbiguousError(
            f"this can be a {len(table)}×{len(table[0])} matrix, or a smaller one whose first row "
            "and column name the stages. Choose with --no-header or --header; in Python, header=."
        )
    return True


def _in_order(body: Grid, header: list[Cell], labels: list[Cell]) -> Grid:
    """The columns in the order of the rows, where both name the same stages."""
    keys, wanted = list(map(_key, header)), list(map(_key, labels))
    if sorted(keys) != sorted(wanted) or len(set(keys)) < len(keys):
        return body
    return [[row[keys.index(key)] for key in wanted] for row in body]


def _names(cells: list[Cell]) -> list[str] | None:
    if total := next((cell for cell in cells if _TOTAL.fullmatch(cell.text)), None):
        raise ModelError(
            f"{total.place}: {total.text} is no stage. Remove the totals from the table."
        )
    is_default = _numbers(cells) and not cells[0].text.startswith("0")
    return None if is_default or not _could_name(cells) else [cell.text for cell in cells]


def _require_even(rows: Grid, last: int, skip: int = 0) -> None:
    """A row that stops early may have lost a cell anywhere, so it is not filled with zeros."""
    for row in rows[skip:]:
        if len(row) <= last:
            raise ModelError(
                f"{row[0].place.split(',')[0]} has {len(row)} "
                f"{'cell' if len(row) == 1 else 'cells'} and another has {last + 1}. Give every "
                "row one entry for each stage."
            )


def _without_names(grid: Grid, options: Options, is_bounded: bool, square: bool) -> Grid:
    """Empty rows and columns are margins, or zeros. The shape must leave no doubt which."""
    rows = [row for row in grid if row]
    width = max(map(len, rows))
    used = [j for j in range(width) if any(j < len(row) and row[j].text for row in rows)]
    _require_even([row for row in rows if filled(row)], used[-1])
    whole = [row + [_BLANK] * (width - len(row)) for row in rows]
    tight = [[row[j] for j in used] for row in whole if filled(row)]
    if options.size:
        if used[-1] >= options.size or any(map(filled, whole[options.size :])):
            raise ModelError(f"there are entries beyond the first {options.size} rows and columns.")
        require_stage_count(options.size, "The table")
        padding = [_BLANK] * options.size
        return [
            (row + padding)[: options.size]
            for row in (whole + [padding] * options.size)[: options.size]
        ]
    cells = [cell for row in tight for cell in row]
    is_full = all(cell.text for cell in cells)
    if tight == whole or (is_full and any(cell.is_written_zero for cell in cells)):
        candidates = [tight]
    else:
        narrow, short = (
            [[row[j] for j in used] for row in whole],
            [row for row in whole if filled(row)],
        )
        candidates = [whole, short, narrow, tight]
    fitting = [x for x in candidates if not square or len(x) == len(x[0])]
    if not fitting:
        _refuse_shape(len(tight), len(used))
    if fitting == [tight] * len(fitting) and (
        is_bounded or tight == whole or (is_full and len(cells) > 1)
    ):
        return tight
    has_margin = not filled(whole[0]) and used[0] > 0
    if fitting[-1] == tight and is_full and len(cells) > 1 and (has_margin or not is_bounded):
        return tight
    is_plain = (
        fitting[0] == whole
        and not has_margin
        and not (is_full and len(cells) > 1 and fitting[-1] == tight)
    )
    if is_bounded and square and (is_plain or all(x == fitting[0] for x in fitting)):
        return fitting[0]
    raise AmbiguousError(
        "its empty rows and columns can be zeros or margins. Write the zeros, name the stages in a "
        "first row and column, or give the number of stages with --size (in Python, size=)."
    )


def _refuse_shape(rows: int, columns: int) -> NoReturn:
    raise ModelError(
        f"the table has {rows} rows and {columns} columns of entries, but a matrix needs one of "
        "each for every stage. Write its zeros, and keep other numbers out of it."
    )
