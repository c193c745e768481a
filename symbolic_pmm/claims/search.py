"""The search for a counterexample. It is seeded, so a verdict is the same on every run."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.claims.points import PLAINEST, Points
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import EQUATIONS, Implication
from symbolic_pmm.claims.trials import Point, Trial, trial

_MOST_BITS = 16_384
_DESCENT_STEPS = (sp.Integer(10), sp.Integer(2), sp.Rational(6, 5), sp.Rational(51, 50))
_MOST_SIMPLIFIED = 12


class Search:
    """`trials` are those in which the claim was not refuted."""

    def __init__(self, scope: Scope, part: Implication, points: Points) -> None:
        self._scope, self._part, self._points = scope, part, points
        self._tried: set[tuple[sp.Expr, ...]] = set()
        self._is_equation = part.conclusion.operator in EQUATIONS
        # A point costs far more where bounds must be computed, or the model is large.
        self._effort = 0.1 if scope.unknowns else min(1, 12 / (len(points.symbols) or 1))
        self.trials: list[Trial] = []

    def _try(self, point: Point | None, bits: int = BASE_PRECISION) -> Trial | None:
        if point is None or (key := (bits, *map(point.get, self._points.symbols))) in self._tried:
            return None
        self._tried.add(key)
        found = trial(self._scope, self._part, point, bits)
        if found and not found.refuted:
            self.trials.append(found)
        return found

    def _first_refutation(self, points: Iterable[Point | None]) -> Trial | None:
        found = next((x for x in map(self._try, points) if x and x.refuted), None)
        return found and self._simplified(found)

    def quick(self, own: Point | None) -> Trial | None:
        """A few readable points, which refute nearly every false equation."""

        def points() -> Iterable[Point | None]:
            if own and self._points.is_admissible(own):
                yield own
            for _ in range(30):
                if len(self.trials) >= (2 if self._is_equation else 6):
                    break
                yield self._points.readable()

        return self._first_refutation(points())

    def witness(self) -> Trial | None:
        """Go on only until some point meets the premises."""
        draws = (self._points.extreme() for _ in range(self._count(200)) if not self.trials)
        return self._first_refutation(draws)

    def _count(self, usual: int) -> int:
        return max(int(usual * self._effort), 10)

    def thorough(self, suspects: Sequence[Mapping[sp.Symbol, sp.Expr]]) -> Trial | None:
        """Where a failed proof points, then edges and orders of magnitude, then downhill."""
        if self.trials and self._is_equation:
            found = self._try(self.trials[0].point, _MOST_BITS)
            if found and found.refuted:
                return found
        return (
            self._first_refutation(self._near(suspects))
            or self._first_refutation(self._points.readable() for _ in range(self._count(40)))
            or self._first_refutation(self._points.extreme() for _ in range(self._count(300)))
            or (None if self._is_equation else self._descent())
        )

    def _near(self, suspects: Sequence[Mapping[sp.Symbol, sp.Expr]]) -> Iterable[Point]:
        for suspect in suspects:
            named = {symbol.name: value for symbol, value in suspect.items()}
            for digits in (1, 2, 4, 8, 20, None):
                base = self._points.readable() or dict.fromkeys(self._points.symbols, sp.S.Half)
                point = {s: _rounded(named.get(s.name, x), digits) for s, x in base.items()}
                if self._points.is_admissible(point := self._points.with_equations(point)):
                    yield point

    def _descent(self) -> Trial | None:
        """From the points where an inequality came closest to failing."""
        budget = self._count(400)
        starts = sorted(self.trials[:46], key=_margin)[:2] + sorted(self.trials, key=_margin)[:1]
        for best in starts:
            limit = len(self._tried) + budget // len(starts)
            for step in _DESCENT_STEPS:
                while len(self._tried) < limit:
                    nearby = self._points.neighbours(best.point, step)
                    found = map(self._try, islice(nearby, limit - len(self._tried)))
                    better = next(
                        (x for x in found if x and (x.refuted or x.margin < best.margin - 0.01)),
                        None,
                    )
                    if better is None:
                        break
                    if better.refuted:
                        return self._simplified(better)
                    best = better
        return None

    def _simplified(self, found: Trial) -> Trial:
        """Each awkward value replaced by the plainest one that still refutes the claim."""
        awkward = [s for s, x in found.point.items() if x.is_Rational and x.p * x.q > 100]
        for symbol in awkward[:_MOST_SIMPLIFIED]:
            value = found.point[symbol]
            options = [*PLAINEST, *(_rounded(value, digits) for digits in (1, 2, 3, 5))]
            for option in (x for x in options if x.p * x.q < value.p * value.q):
                point = self._points.with_equations({**found.point, symbol: option})
                simpler = (
                    trial(self._scope, self._part, point)
                    if self._points.is_admissible(point)
                    else None
                )
                if simpler and simpler.refuted:
                    found = simpler
                    break
        return found


def _margin(found: Trial) -> float:
    return found.margin


def _rounded(value: sp.Expr, digits: int | None) -> sp.Expr:
    return value if digits is None else sp.Rational(str(sp.Float(value, digits)))
