"""Spectral radii written out by the formulas for degrees up to four, in real terms only."""

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.dominance import largest
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.short_forms import Coefficients, perron_factor, positive_root, short_root
from symbolic_pmm.algebra.signs import compare, sign
from symbolic_pmm.errors import ModelError, NoClosedFormError

_THIRD = sp.Rational(1, 3)


def closed_form(expression: Any, *, strict: bool = False) -> Any:
    """An expression, a matrix or a list of them, with its roots written out where possible.

    That is where the root's polynomial has degree at most four in z or in a power of z. A cubic
    with three real roots has no real radicals, so it gets Viète's cosine form. Other roots stay
    as they are, or with `strict` raise `NoClosedFormError`.

    >>> closed_form(PerronRoot([["a", "b"], ["c", 0]]))
    a/2 + sqrt(a**2 + 4*b*c)/2
    >>> closed_form(PerronRoot([[0, 6, 1], [0.5, 0, 0], [0, 0.5, 0]]))
    2*cos(acos(1/8)/3)
    """
    if isinstance(expression, list | tuple):
        return type(expression)(closed_form(part, strict=strict) for part in expression)
    if not isinstance(expression, sp.Basic | sp.MatrixBase):
        raise ModelError(f"closed_form takes a SymPy expression or matrix, not {expression!r}.")
    expression = expression.xreplace({x: x.as_formula() for x in expression.atoms(MatrixFunction)})
    expression = expression.xreplace({x: x.doit() for x in expression.atoms(MatrixFunction)})
    written = {}
    for node in sorted(expression.atoms(MatrixFunction), key=str):
        factor = perron_factor(node.sparse) if isinstance(node, PerronRoot) else None
        if factor is not None and (value := largest_root(factor)) is not None:
            written[node] = value
        elif strict:
            raise NoClosedFormError(
                f"No formula in radicals is known for {node}. Keep it as a named root, or use "
                "evalf() for its digits."
            )
    return expression.xreplace(written)


def largest_root(polynomial: Coefficients) -> sp.Expr | None:
    """The root of a monic polynomial that is positive and at least the modulus of every other."""
    if (stride := math.gcd(*polynomial)) > 1:
        inner = largest_root({k // stride: c for k, c in polynomial.items()})
        return None if inner is None else positive_root(inner, stride)
    degree = max(polynomial)
    if degree > 4:
        return None
    lower = [polynomial.get(k, sp.S.Zero) for k in reversed(range(degree))]
    return short_root(polynomial) if degree < 3 else (_cubic if degree == 3 else _quartic)(*lower)


def _by_sign(
    value: sp.Expr, positive: Callable[[], sp.Expr], otherwise: Callable[[], sp.Expr]
) -> sp.Expr:
    known = sign(value)
    if known is None:
        return sp.Piecewise((positive(), sp.Gt(value, 0, evaluate=False)), (otherwise(), True))
    return positive() if known == 1 else otherwise()


def _cubic(a: sp.Expr, b: sp.Expr, c: sp.Expr, *, dominant: bool = True) -> sp.Expr:
    """The largest real root of z³ + az² + bz + c, through t³ = 3pt + 2q."""
    p, q = a**2 / 9 - b / 3, a * b / 6 - a**3 / 27 - c / 2
    gap = q**2 - p**3

    def cardano(direction: int) -> sp.Expr:
        u = direction * (direction * q + sp.sqrt(gap)) ** _THIRD
        return u + p / u

    def one_real_root() -> sp.Expr:  # A dominant root lies right of the mean of the roots: q > 0.
        return cardano(1) if dominant else _by_sign(q, lambda: cardano(1), lambda: cardano(-1))

    def three_real_roots() -> sp.Expr:
        return 2 * sp.sqrt(p) * sp.cos(sp.acos(q / sp.sqrt(p) ** 3) / 3)

    return _by_sign(gap, one_real_root, three_real_roots) - a / 3


def _quartic(a: sp.Expr, b: sp.Expr, c: sp.Expr, d: sp.Expr) -> sp.Expr:
    """The dominant root of z⁴ + az³ + bz² + cz + d, by Descartes' split of t⁴ + pt² + qt + r."""
    p = b - 3 * a**2 / 8
    q = c - a * b / 2 + a**3 / 8
    r = d - a * c / 4 + a**2 * b / 16 - 3 * a**4 / 256
    if sign(q) == 0:
        return sp.sqrt((sp.sqrt(p**2 - 4 * r) - p) / 2) - a / 4
    y = _cubic(2 * p, p**2 - 4 * r, -(q**2), dominant=False)
    # The dominant root has the largest real part among the roots of the two quadratic factors.
    real_parts = []
    for total in (sp.sqrt(y), -sp.sqrt(y)):
        radicand = -y - 2 * p - 2 * q / total
        if radicand.free_symbols:
            radicand = sp.Max(radicand, 0, evaluate=False)
        elif compare(radicand, sp.S.Zero) == -1:
            continue
        real_parts.append((total + sp.sqrt(radicand)) / 2)
    best = sp.Max(*real_parts, evaluate=False) if q.free_symbols or y.free_symbols else None
    return (largest(real_parts) if best is None else best) - a / 4
