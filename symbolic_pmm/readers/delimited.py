"""Text as a grid of cells, split at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.readers.cells import Cell, cleaned
from symbolic_pmm.readers.grids import Grid

_RULE = re.compile(r"\s*\|?(\s*:?-{3,}:?\s*\|)+(\s*:?-{3,}:?)?\s*")
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"|(\S+)')
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


def grids(text: str) -> Iterator[Grid]:
    """The ways to split a text, the likeliest first."""
    is_long = text.count("\n") > 10 * limits.STAGES
    if is_long or sum(map(text.count, ",;\t| ")) > 3 * limits.TABLE_CELLS:
        raise TooLargeError(
            f"the table has more than {limits.TABLE_CELLS:,} cells or {10 * limits.STAGES:,} "
            "lines. Merge some classes."
        )
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        yield _split(text[declared.end() - 1 :], declared[1])
        return
    lines = [
        x
        for x in _QUOTED.sub("q", text).split("\n")
        if x.strip() and not x.lstrip().startswith("#")
    ]
    shares = {mark: sum(mark in line for line in lines) / max(len(lines), 1) for mark in "\t;|,"}
    common = [
        mark for mark, share in shares.items() if share >= 0.5 or share == max(shares.values()) > 0
    ]
    # Once tabs or semicolons part the cells, a comma can only be a decimal mark.
    for mark in [x for x in common if x != "," or len(common) == 1]:
        yield _split(text, mark)
    is_spaced = sum(bool(re.search(r"[^\s,]\s+[^\s,]", line)) for line in lines) > len(lines) / 2
    if not common or (is_spaced and not set(common) & set(";|")):
        yield [
            [
                Cell(
                    cleaned(x[2] or x[1].replace('\\"', '"')), f"line {i}, column {j}", x[2] is None
                )
                for j, x in enumerate(_WORD.finditer(line), start=1)
            ]
            if not _is_sentence(line)
            else [Cell(cleaned(line), f"line {i}")]
            for i, line in enumerate(text.split("\n"), start=1)
        ]


def _is_sentence(line: str) -> bool:
    """With spaces as the only marks, a title would fall apart into names."""
    return line.lstrip().startswith("#") or bool(
        re.match(
            r"\s*[A-Z][^\W\d_]+( [0-9]+)?[:.,] |\s*[A-Z][a-z]+ .*\b(of|for|the|in|from|matrix)\b",
            line,
        )
    )


def _split(text: str, mark: str) -> Grid:
    if mark == "|":
        lines = (
            "" if _RULE.fullmatch(x) else re.sub(r"^\s*\||\|\s*$", "", x) for x in text.split("\n")
        )
        text = "\n".join(lines)
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=True)
    grid: Grid = []
    try:
        for row in reader:
            cells = [
                Cell(
                    cleaned(x),
                    f"line {reader.line_num}, column {j}",
                    f'"{x}"' in text[:100_000] if j == 1 or not grid else False,
                )
                for j, x in enumerate(row, start=1)
            ]
            grid.append(cells if len(cells) > 1 or any(cell.text for cell in cells) else [])
    except csv.Error as error:
        raise ModelError(
            f"line {reader.line_num} cannot be split into cells: {error}. Check its quotes."
        ) from None
    return grid
