"""All the eigenvalues: in radicals where that is short, else by certified root isolation."""

import math
from collections import Counter
from functools import cmp_to_key, lru_cache
from typing import Any, NamedTuple

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, Ball, enclose, from_fmpq, precisions
from symbolic_pmm.algebra.computed_number import ComputedNumber
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle, contenders, spectral_radius
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.linear import rational_characteristic_polynomial
from symbolic_pmm.algebra.nodes import HeldMatrix
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.short_forms import Coefficients, positive_root
from symbolic_pmm.algebra.signs import is_zero, sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.subdominant import _eigenvalue_balls
from symbolic_pmm.errors import NoClosedFormError, TooLargeError, UndecidedError

_SHORT_COEFFICIENT_BITS = 88
_HIGHEST_ISOLATING_PRECISION = 4096
_LARGEST_FACTORED = 12
_LARGEST_BLOCK = 400

Point = tuple[sp.Expr, sp.Expr]
"""The real and the imaginary part of a number."""


class Eigenvalue(NamedTuple):
    """A real eigenvalue, or the upper one of a conjugate pair."""

    real: sp.Expr
    imaginary: sp.Expr
    multiplicity: int
    ball: Any
    """A `flint.acb` around it."""


class EigenvaluePart(ComputedNumber):
    """The real or imaginary part of an eigenvalue. The label is its rank and "real" or "imag"."""

    def enclose(self, bits: int) -> Ball:
        rank, part = self.name.split(",")
        reference = _ranked_roots(self.sparse)[int(rank)][0]
        finer = _upper_roots(self.sparse, next(precisions(bits))) or [(reference, 1)]
        first, *others = (getattr(ball, part) for ball, _ in finer if ball.overlaps(reference))
        with flint.ctx.workprec(next(precisions(bits))):
            for other in others:
                first = first.union(other)
        return first

    def weil_height(self, degrees: dict[sp.Expr, int]) -> float:
        if not self.sparse.is_rational:
            return math.inf
        polynomial = rational_characteristic_polynomial(self.sparse).numer()
        degrees[self] = 2 * self.sparse.rows**2  # The field of z, its conjugate and i.
        return float(2 * (polynomial.height_bits() + math.log2(len(polynomial))) + 2)


@lru_cache(maxsize=64)
def _upper_roots(matrix: Sparse, bits: int) -> list[tuple[Any, int]] | None:
    """The eigenvalues on or above the real axis, with multiplicities; None if `bits` is too few."""
    found = []
    with flint.ctx.workprec(bits):
        for block in map(matrix.submatrix, graph.blocks(matrix)):
            try:
                repeated = _eigenvalue_balls(block, bits)
            except ValueError:
                return None
            counts = Counter(map(id, repeated))
            balls = {id(ball): flint.acb(ball) for ball in repeated}
            is_even = block.rows > 1 and graph.period(block) % 2 == 0
            for key, ball in balls.items():
                others = [other for other in balls.values() if other is not ball]
                # A root whose mirror image is a root, and can be no other one, lies on the mirror.
                if not any(other.overlaps(ball.conjugate()) for other in others):
                    ball = flint.acb(ball.real)
                elif is_even and not any(other.overlaps(-ball.conjugate()) for other in others):
                    ball = flint.acb(0, ball.imag)
                if ball.imag.is_zero() or ball.imag > 0:
                    found.append((ball, counts[key]))
                elif not ball.imag < 0:
                    return None
    return found


@lru_cache(maxsize=64)
def _ranked_roots(matrix: Sparse) -> list[tuple[Any, int]]:
    """By falling modulus; where moduli agree to some 70 digits, by rising argument."""

    def order(first: tuple[Any, int], second: tuple[Any, int]) -> int:
        for gap in (abs(second[0]) - abs(first[0]), second[0].real - first[0].real):
            if not gap.contains(0):
                return 1 if gap > 0 else -1
        return 0

    if max(map(len, graph.blocks(matrix))) > _LARGEST_BLOCK:
        raise TooLargeError(
            f"All eigenvalues are found for blocks of up to {_LARGEST_BLOCK} stages."
        )
    for bits in precisions(limit=_HIGHEST_ISOLATING_PRECISION):
        if (roots := _upper_roots(matrix, bits)) is not None:
            with flint.ctx.workprec(bits):
                return sorted(roots, key=cmp_to_key(order))
    raise UndecidedError(
        "Two eigenvalues could not be told apart. Write the entries as rational numbers."
    )


@lru_cache(maxsize=64)
def numeric_spectrum(matrix: Sparse) -> list[Eigenvalue]:
    """The eigenvalues of a numeric matrix on or above the real axis, by falling modulus."""
    roots, held = _ranked_roots(matrix), HeldMatrix(matrix)
    written: dict[int, Point] = {}
    for point, count in _short_points(matrix).items():
        with flint.ctx.workprec(BASE_PRECISION):
            ball = flint.acb(*(enclose(part, BASE_PRECISION) for part in point))
        ranks = [k for k, (root, _) in enumerate(roots) if root.overlaps(ball)]
        if sum(roots[k][1] for k in ranks) == count:  # So no other eigenvalue is among them.
            written |= dict.fromkeys(ranks, point)

    def part(rank: int, name: str) -> sp.Expr:
        vanishes = getattr(roots[rank][0], name).is_zero()
        return sp.S.Zero if vanishes else EigenvaluePart(held, f"{rank},{name}")

    return [
        Eigenvalue(*(written.get(k) or (part(k, "real"), part(k, "imag"))), count, ball)
        for k, (ball, count) in enumerate(roots)
    ]


def _short_points(matrix: Sparse) -> Counter[Point]:
    points: Counter[Point] = Counter()
    for block in map(matrix.submatrix, graph.blocks(matrix)):
        if block.is_rational or block.rows <= _LARGEST_FACTORED:
            for factor, multiplicity in _factors(block):
                points.update((short_roots(factor) or []) * multiplicity)
    return points


def _factors(block: Sparse) -> list[tuple[Coefficients, int]]:
    """The factors of the characteristic polynomial, but for those with very long numbers."""
    if block.is_rational:
        return [
            ({k: from_fmpq(c) for k, c in enumerate(factor.coeffs()) if c}, multiplicity)
            for factor, multiplicity in rational_characteristic_polynomial(block).factor()[1]
            if factor.degree() == 1 or factor.numer().height_bits() <= _SHORT_COEFFICIENT_BITS
        ]
    z = sp.Dummy("z")
    return factors_in(characteristic_polynomial(block, z), z)


def factors_in(expression: sp.Expr, variable: sp.Expr) -> list[tuple[Coefficients, int]]:
    """The irreducible factors of a numerator that have `variable` in them, with multiplicities."""
    ring = Ring([expression, variable])
    factors = [
        (ring.coefficients(factor, variable), multiplicity)
        for factor, multiplicity in ring.fraction(expression)[0].factor()[1]
    ]
    return [
        ({k: ring.factored(part) for k, part in parts.items()}, multiplicity)
        for parts, multiplicity in factors
        if max(parts)
    ]


def short_roots(polynomial: Coefficients) -> list[Point] | None:
    """The roots of a linear, quadratic or binomial polynomial; None for any other.

    Where the parameters decide whether a radical is real, it is in the first part.
    """
    degree = max(polynomial)
    c, b = (shortened(polynomial.get(k, sp.S.Zero) / polynomial[degree]) for k in (0, 1))
    if degree == 1:
        return [(-c, sp.S.Zero)]
    if set(polynomial) == {0, degree}:
        offset = int(sign(c) == 1)
        radius = positive_root(c if offset else -c, degree)
        angles = [sp.pi * (2 * k + offset) / degree for k in range(degree)]
        return [(radius * sp.cos(angle), radius * sp.sin(angle)) for angle in angles]
    return _quadratic_roots(-b / 2, shortened(b**2 - 4 * c)) if degree == 2 else None


def _quadratic_roots(middle: sp.Expr, discriminant: sp.Expr) -> list[Point]:
    if sign(discriminant) == -1:
        return [(middle, k * positive_root(-discriminant, 2) / 2) for k in (1, -1)]
    return [(middle + k * positive_root(discriminant, 2) / 2, sp.S.Zero) for k in (1, -1)]


def eigenvalues(matrix: Sparse, style: RootStyle = LAMBDA) -> list[sp.Expr]:
    """Every eigenvalue, as often as it is repeated."""
    if matrix.symbols:
        radii = {rival.block: rival.radius for rival in contenders(matrix, style)}
        blocks = sorted(graph.blocks(matrix), key=lambda block: block not in radii)
        return [x for b in blocks for x in _formulas(matrix.submatrix(b), radii.get(b))]
    values = [
        root.real + direction * sp.I * root.imaginary
        for root in numeric_spectrum(matrix)
        for _ in range(root.multiplicity)
        for direction in ((1,) if root.imaginary is sp.S.Zero else (1, -1))
    ]
    return [spectral_radius(matrix, style), *values[1:]]


def _formulas(block: Sparse, radius: sp.Expr | None) -> list[sp.Expr]:
    radius = spectral_radius(block, RootStyle("rho")) if radius is None else radius
    if not block.symbols:
        return [radius, *eigenvalues(block)[1:]]
    if block.rows <= 2:
        return [radius, block[0, 0] + block[1, 1] - radius][: block.rows]
    roots = [(short_roots(factor), multiplicity) for factor, multiplicity in _factors(block)]
    if all(points for points, _ in roots):
        values = [x + sp.I * y for points, count in roots for x, y in (points or []) * count]
        first = next((k for k, x in enumerate(values) if is_zero(x - radius)), None)
        return values if first is None else [radius, *values[:first], *values[first + 1 :]]
    if block.rows == 3:
        middle, product = remaining_pair(block, radius)
        pair = _quadratic_roots(middle, (2 * middle) ** 2 - 4 * product)
        return [radius, *(x + sp.I * y for x, y in pair)]
    raise NoClosedFormError(
        "The eigenvalues have no short formulas: they are the roots of "
        "characteristic_polynomial(). Give the parameters values with subs() or --set."
    )


def remaining_pair(block: Sparse, radius: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The mean and the product of the two other eigenvalues of an irreducible 3 × 3 matrix."""
    trace = sp.Add(*(block[k, k] for k in range(3)))
    z = sp.Dummy("z")
    determinant = shortened(-characteristic_polynomial(block, z).xreplace({z: sp.S.Zero}))
    return (trace - radius) / 2, determinant / radius
