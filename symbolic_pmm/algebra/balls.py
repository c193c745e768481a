"""Rigorous enclosures of constant expressions, in Arb's ball arithmetic."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import flint
import mpmath
import sympy as sp
from mpmath.libmp import from_man_exp, round_nearest, to_rational

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError

Ball = Any
"""A `flint.arb`: a midpoint and a radius that contain the true value."""

BASE_PRECISION = 256
"""The first working precision, in bits. It serves every request up to about 65 digits."""

_METHODS = {
    sp.exp: "exp",
    sp.log: "log",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.tan: "tan",
    sp.atan: "atan",
    sp.acos: "acos",
    sp.sinh: "sinh",
    sp.cosh: "cosh",
    sp.tanh: "tanh",
    sp.gamma: "gamma",
    sp.erf: "erf",
    sp.floor: "floor",
    sp.ceiling: "ceil",
    sp.Abs: "__abs__",
}


def precisions(bits: int = 0, limit: int = limits.PRECISION_BITS) -> Iterator[int]:
    """Doubling precisions from `bits` up. They are powers of two, so that enclosures are shared."""
    precision = BASE_PRECISION
    while precision < bits:
        precision *= 2
    limit = max(limit, 4 * precision)
    while precision <= limit:
        yield precision
        precision *= 2


def to_fmpq(number: sp.Rational) -> Any:
    return flint.fmpq(number.p, number.q)


def from_fmpq(number: Any) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(number.p), int(number.q))


def raw_mpf(ball: Ball, bits: int | None = None) -> tuple[int, int, int, int]:
    """The midpoint of a finite ball in mpmath's internal form, rounded only if `bits` is given."""
    mantissa, exponent = ball.mid().man_exp()
    raw: tuple[int, int, int, int] = from_man_exp(int(mantissa), int(exponent), bits, round_nearest)
    return raw


def nearest_short_fraction(ball: Ball) -> sp.Rational:
    """The fraction with a denominator of at most 15 digits that is nearest to a ball's midpoint."""
    return sp.Rational(Fraction(*to_rational(raw_mpf(ball))).limit_denominator(10**15))


def to_interval(ball: Ball) -> Any:
    """An mpmath interval that contains the ball."""
    with flint.ctx.workprec(max(ball.bits(), 53) + 8):
        return mpmath.iv.make_mpf((raw_mpf(ball.lower()), raw_mpf(ball.upper())))


def enclose(
    expression: sp.Expr, bits: int, values: Mapping[sp.Symbol, sp.Expr] | None = None
) -> Ball:
    """A ball around a real expression, computed with `bits` bits, its symbols set to `values`.

    The ball is not finite where the expression is undefined or not real, or where this precision
    cannot tell. A value may be a ball, outside any node.
    A node takes part by having a method `enclose(bits)`.
    """
    with flint.ctx.workprec(bits):
        if expression.is_Rational:
            return flint.arb(to_fmpq(expression))
        return _Evaluation(bits, values or {}).ball(expression)


class _Evaluation:
    """One pass over an expression; a repeated part is evaluated once."""

    def __init__(self, bits: int, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._bits, self._values = bits, values
        self._known: dict[sp.Expr, Ball] = {}

    def ball(self, expression: sp.Expr) -> Ball:
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, x: sp.Expr) -> Ball:
        if x.is_Rational or x.is_Float:
            return flint.arb(to_fmpq(sp.Rational(x)))
        if x.is_Symbol:
            value = self._values[x]
            return value if isinstance(value, flint.arb) else self.ball(value)
        if x.is_Add:
            return sum(map(self.ball, x.args), flint.arb(0))
        if x.is_Mul:
            product = flint.arb(1)
            for factor in x.args:
                product *= self.ball(factor)
            return product
        if x.is_Pow:
            return self._power(self.ball(x.base), x.exp)
        if x.func in _METHODS:
            return getattr(self.ball(x.args[0]), _METHODS[x.func])()
        if hasattr(x, "enclose"):
            return self._node(x)
        if isinstance(x, sp.Max | sp.Min):
            first, *others = map(self.ball, x.args)
            for other in others:
                first = first.max(other) if isinstance(x, sp.Max) else first.min(other)
            return first
        if isinstance(x, sp.Piecewise):
            return self._branch(x)
        return self._constant(x)

    def _power(self, base: Ball, exponent: sp.Expr) -> Ball:
        if exponent.is_Integer:
            # Arb's power of a ball around zero can be indeterminate.
            if base.contains(0) and exponent > 0:
                return flint.arb(0, (base.abs_upper() ** exponent.p).upper())
            return base**exponent.p
        return base if base.is_zero() and self.ball(exponent) > 0 else base ** self.ball(exponent)

    def _node(self, node: sp.Expr) -> Ball:
        if not node.free_symbols:
            return node.enclose(self._bits)
        try:
            return self.ball(node.xreplace({s: self._values[s] for s in node.free_symbols}))
        except ModelError:  # The values make an entry negative.
            return flint.arb.nan()

    def _branch(self, cases: sp.Piecewise) -> Ball:
        for value, condition in cases.args:
            truth = self._truth(condition)
            if truth is not False:
                return self.ball(value) if truth else flint.arb.nan()
        return flint.arb.nan()

    def _truth(self, condition: Any) -> bool | None:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            truths = [self._truth(part) for part in condition.args]
            decisive = isinstance(condition, sp.Or)
            return decisive if decisive in truths else None if None in truths else not decisive
        if not condition.is_Relational:
            return None
        gap = self.ball(condition.lhs) - self.ball(condition.rhs)
        sign = 1 if gap > 0 else -1 if gap < 0 else 0 if gap.is_zero() else None
        return None if sign is None else bool(condition.func(sign, 0))

    def _constant(self, x: sp.Expr) -> Ball:
        if x is sp.pi:
            return flint.arb.pi()
        if x is sp.E:
            return flint.arb.const_e()
        if x is sp.GoldenRatio:
            return (1 + flint.arb(5).sqrt()) / 2
        if x in (sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
            return flint.arb.nan()
        raise ModelError(
            f"{type(x).__name__} cannot be evaluated with a guaranteed error. Use sums, products, "
            "powers, Min, Max and elementary functions."
        )
