"""One quantity of a report: its formula, its value, or the reason why there is none."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.latex_words import latex_decimal
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import NoClosedFormError, TooLargeError, UndecidedError, UndefinedError

LONGEST_FORMULA = 2_500
"""Parts in one formula of a report."""

_LONGEST_RESULT = 60_000
_LONGEST_EXACT_NUMBER = 48
_MOST_DIGITS = 16
_PROBLEMS = {
    UndefinedError: "undefined",
    UndecidedError: "undecided",
    NoClosedFormError: "no_closed_form",
    TooLargeError: "omitted",
}


@dataclasses.dataclass(frozen=True)
class Problem:
    """Why a result is missing. `kind` is its key in the JSON report."""

    kind: str
    reason: str


def attempt(compute: Callable[[], Any]) -> Any:
    """The result, or a `Problem` in its place."""
    try:
        return compute()
    except (UndefinedError, UndecidedError, NoClosedFormError, TooLargeError) as error:
        return Problem(_PROBLEMS[type(error)], str(error))


class Finding:
    """A quantity as a formula in the parameters and at their values, each computed when needed.

    Either is None where the model has no parameters, or no values, and may be a `Problem`.
    """

    def __init__(
        self, formula: Callable[[], Any] | None, number: Callable[[], Any] | None, digits: int
    ) -> None:
        self._formula, self._number, self.digits = formula, number, digits

    @cached_property
    def formula(self) -> Any:
        compute = self._formula
        return None if compute is None else attempt(lambda: _printable(compute()))

    @cached_property
    def number(self) -> Any:
        return None if self._number is None else attempt(self._number)

    @property
    def result(self) -> Any:
        """The result at the values where there are values, else in general."""
        return self.formula if self.number is None else self.number

    def written_as(self, formula: sp.Expr) -> Finding:
        """The same value beside a shorter formula, in letters that the report has defined."""
        return Finding(lambda: formula, self._number, self.digits)

    def data(self) -> Any:
        """The finding for the JSON report."""
        return _data(self.formula, self.number, self.digits)


def _printable(result: Any) -> Any:
    known: dict[sp.Basic, int] = {}
    sizes = [formula_size(x, known) for x in _expressions(result)]
    if max(sizes, default=0) > LONGEST_FORMULA or sum(sizes) > _LONGEST_RESULT:
        raise TooLargeError(
            "The formula is too long for a report. Get it in Python, or give some parameters a "
            "value with --set."
        )
    return result


def _expressions(result: Any) -> Iterator[sp.Basic]:
    if isinstance(result, list | tuple | sp.MatrixBase):
        for part in result:
            yield from _expressions(part)
    elif isinstance(result, sp.Basic):
        yield result


def is_short(number: sp.Expr) -> bool:
    """Whether an exact number is worth printing beside its decimal."""
    if formula_size(number) > 16 or any(
        hasattr(x, "enclose") for x in sp.preorder_traversal(number)
    ):
        return False
    written = text(number)
    return len(written) <= _LONGEST_EXACT_NUMBER and sum(map(str.isdigit, written)) <= _MOST_DIGITS


def _data(formula: Any, number: Any, digits: int) -> Any:
    if isinstance(number, Problem) or (isinstance(formula, Problem) and number is None):
        problem = number or formula
        general = (
            {}
            if formula is None or isinstance(formula, Problem)
            else {"formula": _data(formula, None, digits)}
        )
        return {problem.kind: problem.reason, **general}
    if isinstance(number, Estimate):
        return dataclasses.asdict(number) | {"value": number.rounded, "is_estimate": True}
    if isinstance(formula, Problem):
        formula = None
    shape = formula if number is None else number
    if isinstance(shape, list | tuple | sp.MatrixBase) and not hasattr(shape, "_fields"):
        parts = [_parts(x) if x is not None else None for x in (formula, number)]
        count = len(_parts(shape))
        columns = [x if x is not None and len(x) == count else [None] * count for x in parts]
        return [_data(x, y, digits) for x, y in zip(*columns, strict=True)]
    if names := getattr(shape, "_fields", None) or getattr(shape, "__dataclass_fields__", None):
        return {
            x: _data(getattr(formula, x, None), getattr(number, x, None), digits) for x in names
        }
    return scalar_data(formula, number, digits) if isinstance(shape, sp.Basic) else shape


def _parts(result: Any) -> list[Any]:
    return list(result.tolist() if getattr(result, "cols", 1) > 1 else result)


def scalar_data(formula: Any, number: Any, digits: int) -> dict[str, Any]:
    """One expression for the JSON report."""
    exact = number if formula is None else formula
    constant = exact if number is None else number
    is_real = isinstance(constant, sp.Expr) and constant.is_number and not constant.has(sp.I)
    value = attempt(lambda: decimal_text(constant, digits)) if is_real else None
    if isinstance(value, Problem):
        return {value.kind: value.reason}
    if (
        formula is None
        and value is not None
        and not (exact.is_Rational or is_short(exact) or hasattr(exact, "defining_equation"))
    ):
        return {"text": value, "latex": latex_decimal(value), "value": value}
    return {"text": text(exact), "latex": latex_line(exact), "value": value}
