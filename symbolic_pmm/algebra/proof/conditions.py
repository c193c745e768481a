"""Statements about signs, and the arithmetic of what is known about them."""

from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import sympy as sp

Signs = frozenset[int]
"""The signs that a quantity may have."""

POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NON_NEGATIVE, NON_POSITIVE, NON_ZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NON_ZERO | ZERO

RELATIONS = {
    "=": ZERO,
    "!=": NON_ZERO,
    ">": POSITIVE,
    ">=": NON_NEGATIVE,
    "<": NEGATIVE,
    "<=": NON_POSITIVE,
}


class Condition(NamedTuple):
    """The sign of `expression` is among `signs`."""

    expression: sp.Expr
    signs: Signs

    @classmethod
    def of(cls, relation: sp.Basic) -> "Condition":
        return cls(relation.lhs - relation.rhs, RELATIONS[relation.rel_op.replace("==", "=")])

    def negated(self) -> "Condition":
        return Condition(self.expression, ANY - self.signs)

    def replaced(self, parts: dict[sp.Expr, sp.Expr]) -> "Condition":
        return Condition(self.expression.xreplace(parts), self.signs)


Clause = tuple[Condition, ...]
"""At least one of these holds."""


@dataclass
class Attempt:
    """What one try at a proof may spend, and what it has learned."""

    solver_calls: int = 0
    """How many more questions may go to the decision procedure."""
    methods: dict[str, set[sp.Expr]] = field(default_factory=dict)
    """The kinds of argument used so far, each with the roots it concerned."""
    suspects: list[dict[sp.Symbol, sp.Rational]] = field(default_factory=list)
    """Points near which the statement may be false."""

    def used(self, method: str, *roots: sp.Expr) -> None:
        # A new dict, so that a failed argument can be forgotten by restoring the old one.
        self.methods = {**self.methods, method: self.methods.get(method, set()) | set(roots)}


def times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a, b in product(first, second))


def plus(first: Signs, second: Signs) -> Signs:
    pairs = list(product(first, second))
    return ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)


def raised(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    return frozenset(x ** abs(exponent) for x in signs if x or exponent > 0)
