"""The non-negative solutions of one equation, where they can be had exactly."""

import math
from collections.abc import Callable

import sympy as sp

from symbolic_pmm.algebra.compact import compact, without_leading_minus
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.short_forms import Coefficients
from symbolic_pmm.algebra.signs import is_never_positive, is_zero, sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.spectrum import factors_in, numeric_spectrum, short_roots
from symbolic_pmm.errors import NoClosedFormError

_HIGHEST_DEGREE = 400


def non_negative_solutions(expression: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    """The zeros of a numerator in `unknown`, but for those proved negative or not real.

    The numerator's factors must be polynomials in the unknown, in one of its roots, or in an
    exponential of it.

    >>> x, r = sp.symbols("x r", positive=True)
    >>> sorted(non_negative_solutions(x * sp.exp(r * (1 - x / 5)) - x, x))
    [0, 5]
    """
    slope, rest = expression.diff(unknown), expression.xreplace({unknown: sp.S.Zero})
    if not slope.has(unknown) and not rest.has(sp.zoo, sp.nan) and not is_zero(slope):
        root = without_leading_minus(compact(-rest / slope))  # Products stay unexpanded.
        return [root] if sign(root) != -1 else []
    ring, found = Ring([expression]), []
    for factor, _ in ring.fraction(expression)[0].factor()[1]:
        part = ring.expression(factor)
        if unknown in part.free_symbols and not isinstance(part, sp.exp):
            polynomial, variable, back = _as_polynomial(part, unknown)
            roots = (
                root for f, _ in factors_in(polynomial, variable) for root in _roots(f, unknown)
            )
            found += [without_leading_minus(compact(back(x))) for x in roots if sign(x) != -1]
    return [x for x in dict.fromkeys(found) if not x.has(sp.zoo, sp.nan) and sign(x) != -1]


def _as_polynomial(
    part: sp.Expr, x: sp.Symbol
) -> tuple[sp.Expr, sp.Symbol, Callable[[sp.Expr], sp.Expr]]:
    """The expression in a new variable u ≥ 0, and x as a function of u."""
    if part.is_polynomial(x):
        return part, x, lambda root: root
    u = sp.Dummy("u", positive=True)
    rates = {y: y.exp.diff(x) for y in sp.ordered(part.atoms(sp.exp)) if x in y.free_symbols}
    if rates:
        first = next(iter(rates.values()))
        ratios = {y: shortened(rate / first) for y, rate in rates.items()}
        if x not in first.free_symbols and all(r.is_Rational for r in ratios.values()):
            steps = math.lcm(*(ratio.q for ratio in ratios.values()))
            powers = {y: y.xreplace({x: 0}) * u ** (r * steps) for y, r in ratios.items()}
            written = part.xreplace(powers)
            if x not in written.free_symbols and written.is_rational_function(u):
                return written, u, lambda root: steps * _logarithm(root) / first
    exponents = [y.exp for y in part.atoms(sp.Pow) if y.base == x and y.exp.is_Rational]
    degree = math.lcm(*(exponent.q for exponent in exponents))
    if (written := part.xreplace({x: u**degree})).is_rational_function(u):
        return written, u, lambda root: root**degree
    raise NoClosedFormError(
        f"The equation for {x.name} is transcendental, and has no solution in closed form."
    )


def _logarithm(x: sp.Expr) -> sp.Expr:
    if x.as_numer_denom()[0] == 1 and x != 1:
        return -_logarithm(1 / x)
    return sp.expand_log(sp.log(x)) if x.has(sp.exp) else sp.log(x)


def _roots(polynomial: Coefficients, unknown: sp.Symbol) -> list[sp.Expr]:
    """The real roots, or at least those that may be non-negative."""
    degree = max(polynomial)
    if degree <= 2 or set(polynomial) == {0, degree}:
        points = short_roots(polynomial) or []
        constant, linear = (polynomial.get(k, 0) / polynomial[degree] for k in (0, 1))
        # The first is the larger root of a quadratic, and the principal one of a binomial.
        if degree != 2 or sign(constant) == -1 or is_never_positive(-linear):
            points = points[:1]
        return [real for real, imaginary in points if imaginary == 0]
    if degree > _HIGHEST_DEGREE or any(c.free_symbols for c in polynomial.values()):
        raise NoClosedFormError(
            f"The equation for {unknown.name} has degree {degree}, and no short formula. Give the "
            "other parameters values."
        )
    first_row = {(0, degree - 1 - k): -c / polynomial[degree] for k, c in polynomial.items()}
    del first_row[0, -1]
    companion = first_row | {(k + 1, k): sp.S.One for k in range(degree - 1)}
    roots = numeric_spectrum(Sparse(degree, degree, companion))
    return [root.real for root in roots if root.imaginary == 0]
