"""A relation of a claim as comparisons between numbers, and what can be certified of them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, Ball, enclose
from symbolic_pmm.algebra.proof.conditions import ANY, RELATIONS, Condition, Signs
from symbolic_pmm.algebra.signs import compare, sign
from symbolic_pmm.claims import arrays
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import EQUATIONS, ORDERINGS, Node, Relation
from symbolic_pmm.errors import ModelError


class Comparison(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    signs: Signs
    """Those that left − right may have."""
    place: str = ""
    """Which entry of a vector or a matrix this is."""

    @property
    def condition(self) -> Condition:
        """With an infinite side, the other is taken to be finite."""
        if self.left == self.right:
            return Condition(sp.S.Zero, self.signs)
        for side, direction in ((self.left, 1), (self.right, -1)):
            if side in (sp.oo, -sp.oo):
                return Condition(direction * sp.sign(side), self.signs)
        return Condition(self.left - self.right, self.signs)


def comparisons(scope: Scope, relation: Relation) -> list[Comparison]:
    """One for each entry. Up to scale, the right side is scaled to match the left in one entry."""
    left, right = map(scope.value, relation.sides)
    operator = "=" if relation.operator in EQUATIONS else relation.operator
    with scope.placed(relation.position):
        if arrays.is_array(left) != arrays.is_array(right):
            array, number = (left, right) if arrays.is_array(left) else (right, left)
            if operator in ORDERINGS or number == 0:
                spread = array.applyfunc(lambda _: number)
                left, right = (left, spread) if array is left else (spread, right)
        left, right = arrays.aligned(left, right)
        if not arrays.is_array(left):
            if relation.operator == "∝":
                raise ModelError("∝ compares vectors or matrices, and these are numbers.")
            return [Comparison(left, right, RELATIONS[operator])]
        if operator == "!=" and len(left) > 1:
            raise ModelError("!= compares numbers. Choose an entry, such as w[1].")
    if relation.operator == "∝" and any(x != 0 for x in left) and any(x != 0 for x in right):
        pivot = next((k for k, x in enumerate(right) if x != 0 and left[k] != 0), None)
        right = right if pivot is None else right * (left[pivot] / right[pivot])
    return [
        Comparison(x, y, RELATIONS[operator], _place(k, left))
        for k, (x, y) in enumerate(zip(left, right, strict=True))
    ]


def _place(k: int, array: Any) -> str:
    row, column = divmod(k, array.cols)
    return f"entry {k + 1}" if 1 in array.shape else f"row {row + 1}, column {column + 1}"


def balls_of(unknowns: Mapping[sp.Expr, tuple[float, float] | None]) -> dict[Any, Ball]:
    with flint.ctx.workprec(BASE_PRECISION):
        return {
            symbol: flint.arb(ends[0]).union(ends[1]) if ends else flint.arb.nan()
            for symbol, ends in unknowns.items()
        }


def possible_signs(
    comparison: Comparison, scope: Scope, bits: int, *, exactly: bool
) -> tuple[Signs, Ball]:
    """What is certain of the sign of left − right, and a ball around it. Both must be numbers.

    Unless `exactly`, no attempt is made to prove a difference zero.
    """
    gap, values = comparison.condition.expression, balls_of(scope.unknowns)
    if any(x.has(sp.nan, sp.zoo) for x in comparison[:2]):
        return ANY, flint.arb.nan()
    ball = enclose(gap, bits, values)
    if ball > 0 or ball < 0 or ball.is_zero():
        return frozenset({int(ball > 0) - int(ball < 0)}), ball
    if exactly and not gap.free_symbols and (order := compare(*comparison[:2])) is not None:
        return frozenset({order}), ball
    return ANY, ball


def is_not_real(number: sp.Expr, bits: int) -> bool:
    """Whether square roots or logarithms of negative numbers certainly leave an imaginary part."""
    with flint.ctx.workprec(bits):
        imaginary = _complex(number, bits).imag
        return bool(imaginary > 0 or imaginary < 0)


def _complex(x: sp.Expr, bits: int) -> Any:
    if x is sp.I:
        return flint.acb(0, 1)
    if x.is_Add or x.is_Mul:
        result = flint.acb(int(x.is_Mul))
        for part in x.args:
            result = result + _complex(part, bits) if x.is_Add else result * _complex(part, bits)
        return result
    if x.is_Pow and (2 * x.exp).is_Integer:
        base = _complex(x.base, bits)
        return base**x.exp.p if x.exp.is_Integer else base.sqrt() ** x.exp.p
    if isinstance(x, sp.log):
        return _complex(x.args[0], bits).log()
    real = flint.arb.nan() if x.free_symbols else enclose(x, bits)
    return flint.acb(real) if real.is_finite() else flint.acb(real, real)


def radicands(scope: Scope, nodes: Iterator[Node]) -> Iterator[Condition]:
    """What must hold for the roots and logarithms that the author wrote to be real."""
    for node in nodes:
        is_root = node.kind == "power" and not scope.number(node.parts[1]).is_integer
        if is_root or (node.kind == "call" and node.label in ("sqrt", "root", "log")):
            yield Condition(scope.number(node.parts[0]), RELATIONS[">="])


def entries_under_rho(scope: Scope, nodes: Iterator[Node]) -> Iterator[Condition]:
    """That the matrices whose radius the author takes have no negative entry."""
    for node in nodes:
        if node.kind == "call" and node.label == "rho":
            matrix = scope.value(node.parts[0])
            entries = list(matrix) if arrays.is_array(matrix) and len(matrix) > 1 else []
            yield from (Condition(x, RELATIONS[">="]) for x in entries if sign(x) not in (0, 1))
