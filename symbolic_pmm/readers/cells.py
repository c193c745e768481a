"""One cell of a table as an exact entry, however a spreadsheet has spelled it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from symbolic_pmm.algebra.entries import EntryReader
from symbolic_pmm.errors import ModelError
from symbolic_pmm.readers.options import AmbiguousError

_DASHES = {"", "-", "--", "–", "—", "−"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MISSING = {
    "na",
    "n.a.",
    "n/a",
    "#n/a",
    "nan",
    "nd",
    "n.d.",
    "none",
    "null",
    "missing",
    "unknown",
    "tbd",
    "?",
    ".",
}
_MONTH = (
    "jan|jän|ene|feb|f[eé]v|mar|mär|mrz|apr|avr|abr|ma[yi]|jun|jui|jul|aug|ao[uû]|ago|sep|o[ck]t"
    "|nov|d[eé][cz]|dic"
)
_DATE = re.compile(
    rf"[0-9]{{1,2}}\.?[- /]?(?:{_MONTH})[a-zé]{{0,6}}\.?(?:[- /][0-9]{{2,4}})?"
    rf"|(?:{_MONTH})[a-zé]{{0,6}}\.?[- /][0-9]{{1,4}}(?:,? [0-9]{{4}})?"
    r"|(?:[0-9]{1,2}([-./])[0-9]{1,2}\1(?:[0-9]{2}){1,2}"
    r"|[0-9]{4}([-./])[0-9]{1,2}\2[0-9]{1,2})(?:[ T][0-9:]+)?"
    r"|0[0-9][-/][0-9]{2}|[0-9]{1,2}[-/]0[0-9]|[0-9]{1,2}月[0-9]{1,2}日",
    re.IGNORECASE,
)
_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{0}][0-9]{{3}})+"
_SPACED = re.compile(_GROUPED.format(" '’") + r"(?:[.,][0-9]+)?")
_BOTH_MARKS = {
    ".": re.compile(_GROUPED.format(",") + r"\.[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3}){2,}"),
    ",": re.compile(_GROUPED.format(".") + r",[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}"),
}
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMERIC = re.compile(
    r"[-+−–]?(?:[0-9][0-9.,'’ ]*|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?(?: ?%| ?/ ?[0-9]+)?"
)
_COMMA = re.compile(r"(?<![{\w])([0-9]*),(?=[0-9])|(?<=[0-9]),(?=[0-9]+(?![0-9]*\}))")


class Cell(NamedTuple):
    text: str
    place: str
    """Such as "line 3, column 2" or "cell B3"."""
    is_quoted: bool = False
    is_typed: bool = False
    """Whether it is a number in a workbook, whose spelling is not in doubt."""

    @property
    def is_numeric(self) -> bool:
        return self.is_typed or bool(_NUMERIC.fullmatch(self.text)) or self.text in _DASHES

    @property
    def is_written_zero(self) -> bool:
        return bool(self.text) and (
            self.text in _DASHES or bool(re.fullmatch("[0.,]*0[0.,]*", self.text))
        )


def cleaned(text: str) -> str:
    return " ".join(text.split())


class CellReader:
    """Reads the cells of one table, whose numbers share one decimal mark."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None) -> None:
        self._decimal, self._entries = decimal, EntryReader()
        self._has_commas = any("," in cell.text and _COMMA.search(cell.text) for cell in cells)

    def entry(self, cell: Cell) -> sp.Expr:
        if cell.text in _DASHES or cell.text == "0":
            return sp.S.Zero
        return self._entries.entry(cell.text if cell.is_typed else self._plain(cell), cell.place)

    def _plain(self, cell: Cell) -> str:
        text = re.sub(r"^(?:'|=(?=[^A-Za-z]*$))", "", cell.text.translate(_FULL_WIDTH)).strip('"')
        problem = None
        if text.casefold() in _MISSING:
            problem = "marks a missing value. Fill it in, with 0 if there is no such flow."
        elif _DATE.fullmatch(text):
            problem = (
                "is a date, which a spreadsheet may have made of a fraction or a decimal. Format "
                "the cell as text, and type it again."
            )
        elif text.upper() in ("TRUE", "FALSE") or text.startswith(("=", "#")):
            problem = "is a spreadsheet's formula or error, not a rate. Put its value in the cell."
        if problem:
            raise ModelError(f"{cell.place}: {text[:40]} {problem}")
        if self._decimal is None and self._has_commas and _EITHER.fullmatch(text):
            raise AmbiguousError(
                f"{cell.place}: {text} can be {text.replace(',', '.')} or "
                f"{re.sub('[.,]', '', text)}. Say which mark is the decimal one, with --decimal , "
                'or --decimal . (in Python, decimal=",").'
            )
        if text.endswith("%") and _NUMERIC.fullmatch(text):
            return f"({self._with_point(text[:-1].strip())})/100"
        return self._with_point(text)

    def _with_point(self, text: str) -> str:
        if _SPACED.fullmatch(text):
            return re.sub("[ '’]", "", text).replace(",", ".")
        for decimal, other in (".,", ",."):
            is_grouped = self._decimal == decimal and _EITHER.fullmatch(text) and other in text
            if is_grouped or _BOTH_MARKS[decimal].fullmatch(text):
                return text.replace(other, "").replace(",", ".")
        return text if self._decimal == "." else _COMMA.sub(lambda m: f"{m[1] or ''}.", text)
