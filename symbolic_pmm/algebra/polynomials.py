"""Expanded polynomial arithmetic in FLINT, for what the life-cycle graph cannot keep short."""

from collections.abc import Iterable, Sequence
from typing import Any

import flint
import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import from_fmpq, to_fmpq
from symbolic_pmm.algebra.sparse import Sparse, Vector
from symbolic_pmm.errors import TooLargeError

Polynomial = Any
"""A `flint.fmpq_mpoly`."""

_ADVICE = "Give some parameters a value with subs() or --set, or use a sparser life cycle."


class Ring:
    """Polynomials over the rationals in the parts of `expressions` that are not arithmetic.

    Such parts, `exp(x)` as much as `x`, are treated as independent. An identity in the ring is
    therefore true, but a true identity may not be one in the ring.
    """

    def __init__(self, expressions: Iterable[sp.Expr], work: int = limits.POLYNOMIAL_WORK) -> None:
        self.generators = sorted(_generators(expressions), key=sp.default_sort_key)
        self.context = flint.fmpq_mpoly_ctx.get(("x", max(len(self.generators), 1)), "lex")
        self.one = self.context.constant(1)
        self._work_left = work
        self._words_per_term = 2 + len(self.generators) // 8
        self._fractions: dict[sp.Expr, tuple[Polynomial, Polynomial]] = {
            generator: (self.context.gen(k), self.one)
            for k, generator in enumerate(self.generators)
        }

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """The product, charged to the ring's allowance of work before it is computed."""
        work = len(left) * len(right) * self._words_per_term
        self._work_left -= work + 50
        if self._work_left < 0 or work > limits.POLYNOMIAL_WORK // 10:
            raise TooLargeError(f"The formula is too large to expand. {_ADVICE}")
        return left * right

    def fraction(self, expression: sp.Expr) -> tuple[Polynomial, Polynomial]:
        """Numerator and denominator, in lowest terms."""
        if expression not in self._fractions:
            top, bottom = self._convert(expression)
            if bottom.is_zero():
                raise ZeroDivisionError(f"{expression} divides by zero")
            if not bottom.is_one():
                common = top.gcd(bottom)
                top, bottom = top / common, bottom / common
            self._fractions[expression] = top, bottom
        return self._fractions[expression]

    def _convert(self, x: sp.Expr) -> tuple[Polynomial, Polynomial]:
        if x.is_Rational:
            return self.context.constant(to_fmpq(x)), self.one
        if power := _as_repeated_factor(x):
            top, bottom = self.fraction(power[0])[:: 1 if power[1] > 0 else -1]
            return self._power(top, abs(power[1])), self._power(bottom, abs(power[1]))
        (top, bottom), *others = map(self.fraction, x.args)
        for other_top, other_bottom in others:
            if x.is_Mul:
                top, bottom = self.multiply(top, other_top), self.multiply(bottom, other_bottom)
            else:
                common = bottom.gcd(other_bottom)
                missing = other_bottom / common
                top = self.multiply(top, missing) + self.multiply(other_top, bottom / common)
                bottom = self.multiply(bottom, missing)
        return top, bottom

    def _power(self, base: Polynomial, exponent: int) -> Polynomial:
        result = self.one
        for bit in f"{exponent:b}":
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, base)
        return result

    def expression(self, polynomial: Polynomial) -> sp.Expr:
        """Back to SymPy, expanded."""
        if len(polynomial) > limits.POLYNOMIAL_TERMS:
            raise TooLargeError(f"The formula has {len(polynomial):,} terms. {_ADVICE}")
        terms = []
        for exponents, coefficient in polynomial.terms():
            powers = [x ** int(k) for x, k in zip(self.generators, exponents, strict=False) if k]
            terms.append(sp.Mul(from_fmpq(coefficient), *powers))
        return sp.Add(*terms)

    def factored(self, polynomial: Polynomial) -> sp.Expr:
        """Back to SymPy, as a product of irreducible factors with positive constant terms."""
        content, factors = polynomial.factor()
        parts = []
        for factor, multiplicity in factors:
            if len(factor) > 1 and factor.coefficient(len(factor) - 1) < 0:
                factor, content = -factor, content * (-1) ** multiplicity  # 1 - s, not s - 1
            ratio, spelling = self._spelling(factor)
            content *= ratio**multiplicity
            parts.append(spelling**multiplicity)
        return sp.Mul(from_fmpq(content), *parts)

    def _spelling(self, factor: Polynomial) -> tuple[Any, sp.Expr]:
        """c and x with `factor` = c·x, where x is a sum as the input wrote it, if that is short."""
        for sum_, (top, bottom) in self._fractions.items():
            if sum_.is_Add and len(sum_.args) < len(top) == len(factor) and bottom.is_one():
                ratio = factor.leading_coefficient() / top.leading_coefficient()
                if top * ratio == factor:
                    return ratio, sum_
        return 1, self.expression(factor)

    def coefficients(self, polynomial: Polynomial, generator: sp.Expr) -> dict[int, Polynomial]:
        """The non-zero coefficients of the powers of one generator."""
        k = self.generators.index(generator)
        terms: dict[int, dict[tuple[int, ...], Any]] = {}
        for exponents, coefficient in polynomial.terms():
            rest = (*exponents[:k], 0, *exponents[k + 1 :])
            terms.setdefault(int(exponents[k]), {})[rest] = coefficient
        return {degree: self.context.from_dict(part) for degree, part in terms.items()}


def _as_repeated_factor(x: sp.Expr) -> tuple[sp.Expr, int] | None:
    if isinstance(x, sp.exp):  # SymPy folds exp(a)² into exp(2a).
        times, unit = x.args[0].as_coeff_Mul()
        return (
            (sp.exp(unit), times.p)
            if times.is_Integer and times != 1 and abs(times) < 100
            else None
        )
    return (x.base, x.exp.p) if x.is_Pow and x.exp.is_Integer else None


def _generators(expressions: Iterable[sp.Expr]) -> set[sp.Expr]:
    found, seen, stack = set(), set(), list(expressions)
    while stack:
        x = stack.pop()
        if x.is_Rational or x in seen:
            continue
        seen.add(x)
        if x.is_Add or x.is_Mul:
            stack.extend(x.args)
        elif power := _as_repeated_factor(x):
            stack.append(power[0])
        else:
            found.add(x)
    return found


def fraction_free_adjugate(
    matrix: Sparse, z: sp.Expr, columns: Sequence[int], work: int = limits.POLYNOMIAL_WORK
) -> tuple[sp.Expr, list[Vector]]:
    """det(zI − A) and the chosen columns of adj(zI − A), by Bareiss elimination."""
    # With a free variable no pivot vanishes, whatever z is.
    variable, size = sp.Dummy("z"), matrix.rows
    ring = Ring([variable, *matrix.entries.values()], work)
    rows, scale = [], ring.one
    for i in range(size):
        cells = [variable * int(i == j) - matrix[i, j] for j in range(size)]
        fractions = [ring.fraction(x) for x in cells + [sp.Integer(int(i == j)) for j in columns]]
        common = ring.one
        for _, bottom in fractions:
            common = ring.multiply(common, bottom / common.gcd(bottom))
        rows.append([ring.multiply(top, common / bottom) for top, bottom in fractions])
        scale = ring.multiply(scale, common)
    previous = ring.one
    for k, pivot_row in enumerate(rows):
        for row in rows[:k] + rows[k + 1 :] if columns else rows[k + 1 :]:
            for j in range(k + 1, len(row)):
                minor = ring.multiply(pivot_row[k], row[j]) - ring.multiply(row[k], pivot_row[j])
                row[j] = minor / previous
        previous = pivot_row[k]

    def written(polynomial: Polynomial) -> sp.Expr:
        if z.is_Rational:
            polynomial = polynomial.subs({ring.generators.index(variable): to_fmpq(z)})
            return ring.expression(polynomial) / ring.factored(scale)
        terms = []
        for degree, coefficient in ring.coefficients(polynomial, variable).items():
            common = coefficient.gcd(scale)
            terms.append(
                z**degree * ring.expression(coefficient / common) / ring.factored(scale / common)
            )
        return sp.Add(*terms)

    determinant = written(previous)
    return determinant, [
        {i: written(row[size + k]) for i, row in enumerate(rows)} for k in range(len(columns))
    ]
