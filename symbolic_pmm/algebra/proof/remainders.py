"""Polynomials of a `Ring`, seen as polynomials in one of its variables."""

from collections.abc import Iterable

import sympy as sp
from flint.utils.flint_exceptions import DomainError

from symbolic_pmm.algebra.polynomials import Polynomial, Ring
from symbolic_pmm.algebra.proof.tower import Extension


def degree(ring: Ring, polynomial: Polynomial, variable: sp.Expr) -> int:
    if variable not in ring.generators:
        return 0
    return int(polynomial.degrees()[ring.generators.index(variable)])


def leading(ring: Ring, polynomial: Polynomial, variable: sp.Expr) -> Polynomial:
    parts = ring.coefficients(polynomial, variable)
    return parts[max(parts)]


def divides(divisor: Polynomial, polynomial: Polynomial) -> bool:
    try:
        polynomial / divisor
    except DomainError:
        return False
    return True


def remainder(
    ring: Ring, polynomial: Polynomial, divisor: Polynomial, variable: sp.Expr
) -> tuple[Polynomial, Polynomial]:
    """r and m with m·polynomial ≡ r modulo `divisor`, where r has the lower degree in `variable`.

    m divides a power of the divisor's leading coefficient.
    """
    order, multiplier = degree(ring, divisor, variable), ring.one
    head, x = leading(ring, divisor, variable), ring.fraction(variable)[0]
    while (excess := degree(ring, polynomial, variable) - order) >= 0:
        top = leading(ring, polynomial, variable)
        common = top.gcd(head)
        scale = head / common
        polynomial = ring.multiply(polynomial, scale) - ring.multiply(
            divisor, top / common * x**excess
        )
        multiplier = ring.multiply(multiplier, scale)
    return polynomial, multiplier


def needed(extensions: list[Extension], expressions: Iterable[sp.Expr]) -> list[Extension]:
    """The extensions with an equation that the expressions depend on, the latest first."""
    variables = set().union(*(x.free_symbols for x in expressions))
    found = []
    for extension in reversed(extensions):
        if extension.variable in variables and extension.polynomial is not None:
            found.append(extension)
            variables |= extension.polynomial.free_symbols
    return found
