"""A step of a derivation, and the letters that steps are written in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.notation import named
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.writers.findings import LONGEST_FORMULA, is_short


@dataclass(frozen=True)
class Step:
    """One relation with its reason. A `Float` in it is a rounded value."""

    reason: str
    equation: sp.Basic
    at_values: bool = False
    """Whether it is stated only at the model's `values`."""
    basis: str | None = None
    """How the verifier proved it, or None if it could not."""


Steps = Iterator[Step]
Recipes = dict[str, Callable[["Sheet"], Steps]]


class Sheet:
    """The model, and its letters. Stages are given from 0 and printed from 1."""

    def __init__(self, model: Any, digits: int) -> None:
        self.model, self.named, self._digits = model, model.with_named_roots(), digits
        self.general = self.named if model.symbols else model
        """The model whose formulas are shortest: in named roots unless it is numeric."""

    def letter(self, stem: str, *stages: int, season: int | None = None) -> sp.Expr:
        name = unused_name("_".join([stem, *(str(k + 1) for k in stages)]), self.model.symbols)
        return named(name if season is None else f"{name}({season})")

    def matrix(self, stem: str, shape: Sequence[int], season: int | None = None) -> Any:
        return sp.MatrixSymbol(self.letter(stem, season=season).name, *shape)

    def step(self, reason: str, left: Any, right: Any) -> Steps:
        """Nothing if the two sides are written alike, or are too long to print."""
        sides = [x for side in (left, right) for x in _entries(sp.sympify(side))]
        if str(left) != str(right) and sum(map(formula_size, sides)) <= LONGEST_FORMULA:
            yield Step(reason, sp.Eq(left, right, evaluate=False))

    def result(self, reason: str, left: sp.Expr, right: sp.Expr) -> Steps:
        """A formula, or for a number its short exact form or else its digits."""
        if right.is_number and not right.is_infinite and not is_short(right):
            right = self.rounded(right)
        if formula_size(right) > LONGEST_FORMULA:
            raise TooLargeError(
                "The formulas are too long for a derivation. Give some parameters a value with "
                "subs() or --set."
            )
        yield from self.step(reason, left, right)

    def rounded(self, number: sp.Expr) -> sp.Expr:
        digits = decimal_text(number, self._digits)
        return (
            sp.Rational(digits) if sp.Rational(digits) == number else sp.Float(digits, self._digits)
        )

    def at_values(self, left: sp.Expr, compute: Callable[[Any], sp.Expr]) -> Steps:
        """The number, if the model has a value for each of its parameters."""
        model = self.model
        if model.symbols and model.symbols.keys() <= model.values.keys():
            number = compute(model.subs(model.values))
            shown = number if number.is_infinite or is_short(number) else self.rounded(number)
            yield Step("At the model's values:", sp.Eq(left, shown, evaluate=False), at_values=True)

    def definitions(self, *formulas: Any) -> Steps:
        """The equation of each named root in the formulas."""
        parts = (
            x for own in formulas for entry in _entries(own) for x in sp.preorder_traversal(entry)
        )
        for root in dict.fromkeys(x for x in parts if hasattr(x, "defining_equation")):
            kind = "largest real" if hasattr(root, "polynomial") else "one positive"
            yield from self.step(
                f"{_spoken(root)} is the {kind} root of", *root.defining_equation().args
            )


def _spoken(root: MatrixFunction) -> str:
    return str(root).replace("R_0", "R0").replace("R_*", "R*")


def _entries(x: Any) -> list[sp.Basic]:
    return list(x.values()) if isinstance(x, sp.MatrixBase) else [x]


def cells(matrix: sp.MatrixBase) -> list[tuple[int, int]]:
    """The non-zero entries, by the stage that they leave."""
    return sorted(matrix.todok(), key=lambda cell: cell[::-1])


def logarithm(x: sp.Expr) -> sp.Expr:
    """As written: SymPy would turn log(1/2) into −log 2."""
    return sp.log(x, evaluate=x == 1)
