"""Admissible values to try: readable ones first, then edges and far orders of magnitude."""

import random
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.proof.conditions import ZERO, Condition
from symbolic_pmm.claims.trials import Point, is_met
from symbolic_pmm.errors import PMMError


def _numbers(listed: str) -> list[sp.Rational]:
    return list(map(sp.Rational, listed.split()))


PLAINEST = _numbers("1/2 2 1 1/4 3/4 3 1/10 10 9/10 1/5 5 1/100 100 99/100")
_READABLE = _numbers("1/2 1/4 3/4 1/5 2/5 3/5 4/5 1/10 3/10 7/10 9/10 1/3 2/3 2 3 4 5 3/2")
_SMALL = _numbers("1/10 1/5 1/4 1/20 1/50 1/100")
_REPAIRS = 30
_SOLVING_WORK = 300_000


class Points:
    """`conditions` must hold at every point. `wishes` are steered towards, and may be missed."""

    def __init__(
        self,
        symbols: Sequence[sp.Symbol],
        conditions: Sequence[Condition],
        wishes: Sequence[Condition],
    ) -> None:
        self.symbols, self._conditions, self._wishes = symbols, conditions, wishes
        self._random = random.Random(0)
        self._scopes = {
            x: sorted(x.expression.free_symbols, key=str) for x in (*conditions, *wishes)
        }

    def is_admissible(self, point: Point) -> bool:
        is_positive = all(x.is_Dummy or point[x] > 0 for x in self.symbols)
        return is_positive and all(is_met(condition, point) for condition in self._conditions)

    def readable(self) -> Point | None:
        return self._drawn(lambda _: self._random.choice(_READABLE))

    def extreme(self) -> Point | None:
        """Some values at an edge, far out, or nearly equal to another."""
        share = self._random.choice((0.3, 0.6, 1))
        point = self._drawn(lambda so_far: self._extreme_value(so_far, share))
        if point is not None and self._conditions and self._random.random() < 0.25:
            return self._near_edge(point) or point
        return point

    def _tiny(self) -> sp.Rational:
        return sp.Rational(1, 10 ** self._random.choice((1, 2, 2, 3, 3, 4, 6, 9, 12, 20)))

    def _extreme_value(self, so_far: Point, share: float) -> sp.Expr:
        if self._random.random() > share:
            return self._random.choice(_READABLE)
        tiny, digit = self._tiny(), self._random.choice((1, 1, 2, 5))
        other = self._random.choice([*so_far.values(), sp.S.One])
        options = [digit * tiny, digit * tiny, digit / tiny, 1 - tiny, 1 - tiny, sp.S.One]
        return self._random.choice([*options, other, other * (1 + tiny), other * (1 - tiny)])

    def _near_edge(self, point: Point) -> Point | None:
        edge = self._random.choice(self._conditions)
        slack = self._random.choice((0, self._tiny()))
        moved = self._solved(Condition(edge.expression - slack, ZERO), point)
        return moved if moved and self.is_admissible(moved) else None

    def _drawn(self, draw: Any) -> Point | None:
        point: dict[sp.Symbol, sp.Expr] = {}
        for symbol in self.symbols:
            point[symbol] = draw(point)
        inequalities = [x for x in self._wishes if x.signs != ZERO]
        for repair in range(_REPAIRS):
            broken = [x for x in self._conditions if not is_met(x, point)]
            if not broken:
                point = self.with_equations(point)
                broken = [x for x in (*self._conditions, *inequalities) if not is_met(x, point)]
            if not broken:
                return point
            for condition in broken:
                symbol = self._random.choice(self._scopes[condition])
                is_stubborn = repair > 8 and condition in self._conditions
                small = is_stubborn and self._random.random() < 0.7
                wide = repair > 8 and not is_stubborn
                point[symbol] = (
                    self._random.choice(_SMALL)
                    if small
                    else self._extreme_value(point, 0.7)
                    if wide or repair > 20
                    else draw(point)
                )
        return None

    def with_equations(self, point: Point) -> dict[sp.Symbol, sp.Expr]:
        """The point with one value solved for from each wished equation, where that is possible."""
        fixed: set[sp.Symbol] = set()
        for wish in self._wishes:
            if wish.signs == ZERO and not is_met(wish, point):
                point = self._solved(wish, point, fixed) or point
            fixed |= wish.expression.free_symbols if wish.signs == ZERO else set()
        return dict(point)

    def _solved(self, equation: Condition, point: Point, avoided: Any = ()) -> Point | None:
        options = sorted(equation.expression.free_symbols, key=str)
        self._random.shuffle(options)
        try:
            polynomial = _without_root(equation.expression)
            for symbol in sorted(options, key=lambda x: x in avoided)[:8]:
                line = polynomial.xreplace({s: x for s, x in point.items() if s != symbol})
                for value in _rational_zeros(line, symbol):
                    if self.is_admissible(moved := {**point, symbol: value}):
                        return moved
        except (PMMError, ZeroDivisionError):
            pass
        return None

    def neighbours(self, point: Point, step: sp.Rational) -> Iterator[Point]:
        """Each value moved up or down by a factor, or by that factor nearer to 1."""
        for symbol in self._random.sample(self.symbols, len(self.symbols)):
            value = point[symbol]
            for new in (value * step, value / step, 1 - (1 - value) / step):
                short = sp.Rational(str(sp.Float(new, 4))) if abs(new - 1) > 0.01 else new
                moved = self.with_equations({**point, symbol: short})
                if moved != point and self.is_admissible(moved):
                    yield moved


def _without_root(x: sp.Expr) -> sp.Expr:
    """For a·λ + b, a polynomial that vanishes where it does: that of λ, taken at −b/a."""
    roots = list(x.atoms(PerronRoot))
    if len(roots) != 1:
        return x
    z = sp.Dummy("z")
    line = x.xreplace({roots[0]: z})
    slope = line.diff(z)
    return x if slope.has(z) else roots[0].polynomial(-line.xreplace({z: sp.S.Zero}) / slope)


def _rational_zeros(x: sp.Expr, symbol: sp.Symbol) -> list[sp.Rational]:
    ring = Ring([x], _SOLVING_WORK)
    if ring.generators != [symbol]:
        return []
    lines = [ring.expression(factor) for factor, _ in ring.fraction(x)[0].factor()[1]]
    return [-y.subs(symbol, 0) / y.diff(symbol) for y in lines if y.diff(symbol).is_Rational]
