"""The spectral radius of an irreducible block, written out where that is short.

Short means rational in the entries, the root of a quadratic, or a pure k-th root.
"""

import math
from functools import lru_cache
from typing import Any

import flint
import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import (
    BASE_PRECISION,
    Ball,
    enclose,
    from_fmpq,
    nearest_short_fraction,
)
from symbolic_pmm.algebra.chains import Chain, smallest_first
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.enclosures import radius_ball
from symbolic_pmm.algebra.linear import compare_radius, rational_characteristic_polynomial
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.signs import as_positive, is_never_positive, is_zero, sign
from symbolic_pmm.algebra.size import formula_size, shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import TooLargeError

_SHORT_COEFFICIENT_BITS = 44
_LARGEST_FACTORED = 6
_FACTORING_WORK = limits.POLYNOMIAL_WORK // 300

Coefficients = dict[int, sp.Expr]
"""A monic polynomial, as its non-zero coefficients by degree."""


@lru_cache(maxsize=256)
def short_form(block: Sparse) -> sp.Expr | None:
    """The radius of an irreducible block as a short formula, or None."""
    if block.rows == 1:
        return block[0, 0]
    if block.is_rational:
        return _numeric_form(block)
    if not block.symbols and (rational := rational_radius(block)) is not None:
        return rational
    classes = smallest_first(graph.cyclic_classes(block))
    if len(classes[0]) == 1:
        return positive_root(Chain(block, classes).product[0, 0], len(classes))
    if block.rows == 2:
        return _two_by_two(block[0, 0], block[1, 1], block[0, 1] * block[1, 0])
    factor = perron_factor(block) if block.rows <= _LARGEST_FACTORED else None
    if factor is not None and max(factor) == 1:
        trace = sp.Add(*(block[k, k] for k in range(block.rows)))
        return (
            min(-factor[0], trace, key=formula_size) if is_zero(trace + factor[0]) else -factor[0]
        )
    return None if factor is None else short_root(factor)


def rational_radius(matrix: Sparse) -> sp.Rational | None:
    """The radius of a numeric matrix with irrational entries, if it is proved a short fraction."""
    ball = radius_ball(matrix, BASE_PRECISION)
    if not 2**-50 < ball < 2**50:
        return None
    candidate, z = nearest_short_fraction(ball), sp.Dummy("z")
    if not ball.contains(enclose(candidate, 2 * BASE_PRECISION)):
        return None
    polynomial = characteristic_polynomial(matrix, z)
    # Where the slope is not zero the ball holds only one root, so the candidate is the radius.
    slope = enclose(polynomial.diff(z), BASE_PRECISION, {z: ball})
    return (
        candidate
        if not slope.contains(0) and is_zero(polynomial.xreplace({z: candidate}))
        else None
    )


def positive_root(radicand: sp.Expr, degree: int) -> sp.Expr:
    """The non-negative root of a non-negative expression, taking its symbols as positive."""
    positive, back = as_positive(radicand)
    return (positive ** sp.Rational(1, degree)).xreplace(back)


def short_root(polynomial: Coefficients) -> sp.Expr | None:
    """The largest real root of a binomial or quadratic that has a positive one."""
    degree = max(polynomial)
    constant, linear = (polynomial.get(k, sp.S.Zero) for k in (0, 1))
    if set(polynomial) == {0, degree}:
        return positive_root(-constant, degree)
    if degree == 2:
        return (positive_root(shortened(linear**2 - 4 * constant), 2) - linear) / 2
    return None


def _two_by_two(first: sp.Expr, second: sp.Expr, loop: sp.Expr) -> sp.Expr:
    if is_zero(first * second - loop):
        return first + second
    gap = first - second
    if gap.could_extract_minus_sign():
        gap = -gap
    discriminant = gap**2 + 4 * loop
    root = positive_root(discriminant, 2)
    square = positive_root(shortened(discriminant), 2)
    if square.is_rational_function() and not square.has(sp.Abs) and sign(square) == 1:
        return shortened((first + second + square) / 2)
    return (first + second + root) / 2


@lru_cache(maxsize=256)
def minimal_polynomial(block: Sparse) -> Any:
    """The minimal polynomial of a rational matrix's radius, as a monic `flint.fmpq_poly`."""
    factors = [factor for factor, _ in rational_characteristic_polynomial(block).factor()[1]]
    bits = BASE_PRECISION
    while len(factors) > 1:
        radius = radius_ball(block, bits)
        with flint.ctx.workprec(bits):
            factors = [f for f in factors if flint.arb_poly(f.numer())(radius).contains(0)]
        bits *= 2
    return factors[0] / factors[0].leading_coefficient()


def perron_factor(block: Sparse) -> Coefficients | None:
    """A factor of the characteristic polynomial whose largest real root is always the radius.

    It is irreducible for a rational block. Otherwise only linear factors that are proved too small
    are left out. None means that the polynomial is too large to factor.
    """
    if block.is_rational:
        return {k: from_fmpq(c) for k, c in enumerate(minimal_polynomial(block).coeffs()) if c}
    z = sp.Dummy("z")
    try:
        polynomial = characteristic_polynomial(block, z)
        ring = Ring([polynomial, z], _FACTORING_WORK)
        top, _ = ring.fraction(polynomial)

        def monic(factor: Any) -> Coefficients:
            parts = ring.coefficients(factor, z)
            leading = ring.factored(parts[max(parts)])
            return {k: ring.factored(part) / leading for k, part in parts.items()}

        kept = ring.one
        for factor, multiplicity in top.factor()[1]:
            degree = max(ring.coefficients(factor, z))
            # The radius is a simple root, and exceeds every diagonal entry.
            if (
                degree
                and multiplicity == 1
                and not (degree == 1 and _is_minor(block, monic(factor)))
            ):
                kept *= factor
        return monic(kept)
    except TooLargeError:
        return None


def _is_minor(block: Sparse, linear: Coefficients) -> bool:
    root = -linear.get(0, sp.S.Zero)
    return root == 0 or any(is_never_positive(root - block[k, k]) for k in range(block.rows))


def _numeric_form(block: Sparse) -> sp.Expr | None:
    """Looks for a short form in the digits first: the exact polynomial can be costly."""
    scale = math.lcm(*(entry.q for entry in block.entries.values()))
    bits = scale.bit_length() + max(abs(x.p) // x.q for x in block.entries.values()).bit_length()
    radius = radius_ball(block, bits + 64)
    with flint.ctx.workprec(bits + BASE_PRECISION):
        # scale × radius is an algebraic integer, so if it is rational it is an integer.
        whole = (radius * scale).unique_fmpz()
        if whole is not None and compare_radius(block, flint.fmpq(whole, scale)) == 0:
            return sp.Rational(int(whole), scale)
        period = graph.period(block)
        if not _looks_short(radius**period, degree=2 if period == 1 else 1):
            return None
    polynomial = perron_factor(block)
    return short_root(polynomial) if polynomial else None


def _looks_short(number: Ball, degree: int) -> bool:
    """Whether lattice reduction finds a polynomial with small coefficients that vanishes there."""
    if not flint.arb(2) ** -_SHORT_COEFFICIENT_BITS < number < 2**_SHORT_COEFFICIENT_BITS:
        return False
    weight = 2 ** (_SHORT_COEFFICIENT_BITS * (degree + 1) + 32)
    rows = [
        [int(k == j) for j in range(degree + 1)]
        + [(number**k * weight).mid().floor().unique_fmpz()]
        for k in range(degree + 1)
    ]
    shortest = flint.fmpz_mat(rows).lll().tolist()[0]
    return all(abs(x).bit_length() <= _SHORT_COEFFICIENT_BITS for x in shortest)
