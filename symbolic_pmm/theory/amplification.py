"""The largest or least size that a population ever has, net of growth, with a proof.

Let Â = A/λ, and let P project on the eigenvalues of modulus 1. The sizes from each stage are
uₜ = 1ᵀÂᵗ, and their deviations dₜ from the limit obey dₜ₊₁ = dₜE with E = Â(I − P). If ‖Eᴷ‖₁ ≤ 1,
the largest deviation among K consecutive steps bounds all later ones. That settles an extreme that
lies beyond the limit. Where the sizes only creep up to the limit, the second eigenvalue μ is
positive; the same argument then shows that dₜ/μᵗ keeps the sign of its own limit.

Often a cheaper argument ends the search first: once uₜ ≤ cv, that stays so, because vᵀÂ = vᵀ.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from itertools import repeat
from typing import Any

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import Ball, enclose
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.dominance import RootStyle, largest, smallest, spectral_radius
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot, non_zero, to_list
from symbolic_pmm.algebra.spectrum import numeric_spectrum
from symbolic_pmm.errors import TooLargeError, UndecidedError
from symbolic_pmm.theory.eigenvectors import reproductive_value, stable_distribution
from symbolic_pmm.theory.projection import population_waves, trajectory
from symbolic_pmm.theory.structure import imprimitivity_index

_BITS = 512
_RETRY_BITS = 4096
_MOST_STEPS = 1 << 16
_MOST_STAGES = 200
_MOST_PRODUCTS = 1 << 27

BallMatrix = Any
"""A `flint.arb_mat`."""


def extreme_size(A: Sparse, starts: Sequence[Vector], direction: int, style: RootStyle) -> sp.Expr:
    """The supremum (`direction` 1) or infimum (−1) of 1ᵀÂᵗx over t ≥ 0 and the starts x, Σx = 1."""
    if A.rows > _MOST_STAGES:
        raise TooLargeError(f"An extreme over all time is found for up to {_MOST_STAGES} stages.")
    try:
        with flint.ctx.workprec(_BITS):
            return _Search(A, starts, direction, style).result()
    except UndecidedError:  # Where λ₃ is close to λ₂, the deviations get tiny before they part.
        with flint.ctx.workprec(_RETRY_BITS):
            return _Search(A, starts, direction, style).result()


def _ball(number: sp.Expr) -> Ball:
    return enclose(number, flint.ctx.prec)


def _balls(rows: Sequence[Sequence[sp.Expr]]) -> BallMatrix:
    return flint.arb_mat([[_ball(x) for x in row] for row in rows])


class _Envelope:
    """A bound on the entries of all future rows of a sequence dₜ₊₁ = dₜE."""

    def __init__(self, E: BallMatrix) -> None:
        self.bound, self._running, self._seen, self._window = (
            flint.arb.pos_inf(),
            flint.arb(0),
            0,
            1,
        )
        while not all(sum(map(abs, column)) <= 1 for column in E.transpose().tolist()):
            E, self._window = E * E, 2 * self._window
            if self._window > _MOST_STEPS:
                break

    def add(self, row: BallMatrix) -> None:
        for entry in row.entries():
            self._running = self._running.max(entry.abs_upper())
        self._seen += 1
        if self._seen == self._window <= _MOST_STEPS:
            self.bound, self._running, self._seen = self._running, flint.arb(0), 0


class _Search:
    def __init__(
        self, A: Sparse, starts: Sequence[Vector], direction: int, style: RootStyle
    ) -> None:
        self._A, self._starts, self._direction = A, starts, direction
        self._rate, size = spectral_radius(A, style), A.rows
        v = reproductive_value(A, style)
        self._is_primitive = imprimitivity_index(A) == 1
        if self._is_primitive:
            self._limits = [[dot(x, non_zero(v))] for x in starts]
            self._P = _balls([stable_distribution(A, style)]).transpose() * _balls([v])
        else:
            units = [population_waves(A, to_list({j: sp.S.One}, size), style) for j in range(size)]
            totals = [[sp.Add(*wave) for wave in waves] for waves in units]
            phases = [non_zero(phase) for phase in zip(*totals, strict=True)]
            self._limits = [[dot(x, phase) for phase in phases] for x in starts]
            self._P = _balls([waves[0] for waves in units]).transpose()
        self._step = _balls(A.to_sympy().tolist()) / _ball(self._rate)
        self._E = self._step - self._step * self._P
        self._X = _balls([to_list(x, size) for x in starts]).transpose()
        self._values = _balls([v])

    def result(self) -> sp.Expr:
        if self._direction < 0 and any(0 in limits for limits in self._limits):
            return sp.S.Zero
        limits = {x: self._direction * _ball(x) for row in self._limits for x in row}
        records, best = self._records(limits)
        values = [self._sizes(k, t)[-1] for (k, t), ball in records.items() if not ball < best]
        values += [compact(x) for x, ball in limits.items() if not ball < best]
        return (largest if self._direction > 0 else smallest)(list(dict.fromkeys(values)))

    def _records(self, limits: dict[sp.Expr, Ball]) -> tuple[dict[tuple[int, int], Ball], Ball]:
        """The signed sizes that may be the extreme, by start and step, and a bound on it."""
        size, direction = self._A.rows, self._direction
        ceilings = [max(limits[x].upper() for x in row) for row in self._limits]
        best = max(flint.arb(direction), *(ball.lower() for ball in limits.values()))
        records = {(0, 0): flint.arb(direction)}
        row = flint.arb_mat([[1] * size])
        limit_row, envelope = row * self._P, _Envelope(self._E)
        modes: list[_SecondMode] = []
        unsettled, last_deviation = set(range(len(self._starts))), [0] * len(self._starts)
        worth = (self._values * self._X).entries()
        for t in range(1, min(_MOST_STEPS, _MOST_PRODUCTS // size**2)):
            row, limit_row = row * self._step, limit_row * self._step
            deviation = row - limit_row
            sizes, deviations = (row * self._X).entries(), (deviation * self._X).entries()
            envelope.add(deviation)
            ratio = self._extreme_ratio(row)
            for mode in modes:
                mode.add(deviation)
            creeping = {k for mode in modes for k in mode.keeping(-direction)}
            for k in sorted(unsettled):
                signed = direction * sizes[k]
                if not deviations[k].contains(0):
                    last_deviation[k] = t
                if not signed < best:
                    records[k, t], best = signed, max(best, signed.lower())
                is_beaten = ceilings[k] + envelope.bound < best or ratio * worth[k] < best
                if is_beaten or k in creeping:
                    unsettled.remove(k)
                elif t - last_deviation[k] == size:
                    self._prove_settled(k, t)
                    unsettled.remove(k)
                    for step in range(last_deviation[k] + 1, t + 1):
                        records.pop((k, step), None)
            if not unsettled:
                return records, best
            if t == 2 * size:
                modes = self._second_modes(unsettled, t)
        raise self._undecided()

    def _extreme_ratio(self, row: BallMatrix) -> Ball:
        """The least c with ±u ≤ cv, in the direction of the search; NaN if there is none."""
        pairs = zip(row.entries(), self._values.entries(), strict=True)
        ratios = [
            self._direction * u / v
            for u, v in pairs
            if not (v.is_zero() and (u.is_zero() or self._direction < 0))
        ]
        return (
            reduce(flint.arb.max, ratios) if all(x.is_finite() for x in ratios) else flint.arb.nan()
        )

    def _prove_settled(self, k: int, t: int) -> None:
        """Deviations obey a recurrence of order n, so after n zeros in a row they stay zero."""
        size, limits = self._A.rows, self._limits[k]
        if t > 2 * size:  # A sequence that ends at all does so within n steps.
            raise self._undecided()
        sizes = self._sizes(k, t)
        if not all(is_zero(sizes[s] - limits[s % len(limits)]) for s in range(t - size + 1, t + 1)):
            raise self._undecided()

    def _sizes(self, k: int, steps: int) -> list[sp.Expr]:
        states = trajectory(repeat(self._A, steps), to_list(self._starts[k], self._A.rows))
        return [sp.S.One] + [compact(sp.Add(*x) / self._rate**t) for t, x in enumerate(states) if t]

    def _second_modes(self, starts: Iterable[int], step: int) -> list["_SecondMode"]:
        """One for each set of stages that some starts lead to, since no others are excited."""
        groups: dict[graph.Block, list[int]] = {}
        for k in starts:
            if self._is_primitive and self._limits[k] != [0]:
                stages = tuple(sorted(graph.distances(self._A, self._starts[k])))
                groups.setdefault(stages, []).append(k)
        modes = []
        for stages, members in groups.items():
            for second in numeric_spectrum(self._A.submatrix(stages))[1:2]:
                if second.imaginary == 0 and second.multiplicity == 1 and second.ball.real > 0:
                    mu = _ball(second.real) / _ball(self._rate)
                    with suppress(ZeroDivisionError):  # Two blocks share the eigenvalue.
                        modes.append(_SecondMode(self._E, self._X, stages, members, mu, step))
        return modes

    def _undecided(self) -> UndecidedError:
        word = "exceeds the largest" if self._direction > 0 else "falls below the least"
        return UndecidedError(
            f"No proof was found that no later step {word} size seen: the population settles too "
            "slowly, or creeps towards its limit. See inertia() for the limit and project() for "
            "any number of steps."
        )


class _SecondMode:
    """The limit of dₜ/μᵗ on some stages, and a bound on what is left of it, after a first `step`.

    The stages lead to no others, and μ > 0 is a simple eigenvalue of E on them.
    """

    def __init__(
        self,
        E: BallMatrix,
        X: BallMatrix,
        stages: graph.Block,
        starts: list[int],
        mu: Ball,
        step: int,
    ) -> None:
        size = len(stages)
        self._onto = flint.arb_mat([[int(i == j) for j in stages] for i in range(E.nrows())])
        E, X = self._onto.transpose() * E * self._onto, self._onto.transpose() * X
        # For an unremarkable a, (E − μI + aaᵀ)x = a has one solution, and it is an eigenvector.
        a = flint.arb_mat([[flint.arb(k + 2).log()] for k in range(size)])
        bordered = E + a * a.transpose()
        for k in range(size):
            bordered[k, k] -= mu
        right, left = bordered.solve(a), bordered.transpose().solve(a).transpose()
        projector = right * left / (left * right)[0, 0]
        self._limit = flint.arb_mat([[1] * size]) * projector
        weights = (self._limit * X).entries()
        self._weights = {k: weights[k] for k in starts}
        self._mu, self._power = mu, mu**step
        self._envelope = _Envelope(E / mu - projector)

    def add(self, deviation: BallMatrix) -> None:
        self._power *= self._mu
        self._envelope.add(deviation * self._onto / self._power - self._limit)

    def keeping(self, sign: int) -> set[int]:
        """The starts from which every later deviation is proved to have this sign."""
        return {k for k, weight in self._weights.items() if sign * weight > self._envelope.bound}
