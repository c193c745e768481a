"""The largest or least size that a population ever has, net of growth, with a proof.

Let Â = A/λ, and let P project on the eigenvalues of modulus 1. The sizes from each stage are
uₜ = 1ᵀÂᵗ, and their deviations dₜ from the limit obey dₜ₊₁ = dₜE with E = Â(I − P). If ‖Eᴷ‖₁ ≤ 1,
the largest deviation among K consecutive steps bounds all later ones. That settles an extreme that
lies beyond the limit. Where the sizes only creep up to the limit, the second eigenvalue μ is
positive; the same argument then shows that dₜ/μᵗ keeps the sign of its own limit.
"""

from collections.abc import Sequence
from itertools import repeat
from typing import Any

import flint
import sympy as sp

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
_MOST_STEPS = 1 << 16
_MOST_STAGES = 200
_MOST_PRODUCTS = 1 << 27

BallMatrix = Any
"""A `flint.arb_mat`."""


def extreme_size(A: Sparse, starts: Sequence[Vector], direction: int, style: RootStyle) -> sp.Expr:
    """The supremum (`direction` 1) or infimum (−1) of 1ᵀÂᵗx over t ≥ 0 and the starts x, Σx = 1."""
    if A.rows > _MOST_STAGES:
        raise TooLargeError(f"An extreme over all time is found for up to {_MOST_STAGES} stages.")
    with flint.ctx.workprec(_BITS):
        return _Search(A, starts, direction, style).result()


def _balls(rows: Sequence[Sequence[sp.Expr]]) -> BallMatrix:
    return flint.arb_mat([[enclose(x, _BITS) for x in row] for row in rows])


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
        self._step = _balls(A.to_sympy().tolist()) / enclose(self._rate, _BITS)
        self._E = self._step - self._step * self._P
        self._X = _balls([to_list(x, size) for x in starts]).transpose()

    def result(self) -> sp.Expr:
        if self._direction < 0 and any(0 in limits for limits in self._limits):
            return sp.S.Zero
        limits = {x: self._direction * enclose(x, _BITS) for row in self._limits for x in row}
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
        limit_row, envelope, creep = row * self._P, _Envelope(self._E), self._second_mode()
        unsettled, last_deviation = set(range(len(self._starts))), [0] * len(self._starts)
        for t in range(1, min(_MOST_STEPS, _MOST_PRODUCTS // size**2)):
            row, limit_row = row * self._step, limit_row * self._step
            deviation = row - limit_row
            sizes, deviations = (row * self._X).entries(), (deviation * self._X).entries()
            envelope.add(deviation)
            if creep:
                creep.add(deviation)
            for k in sorted(unsettled):
                signed = direction * sizes[k]
                if not deviations[k].contains(0):
                    last_deviation[k] = t
                if not signed < best:
                    records[k, t], best = signed, max(best, signed.lower())
                if ceilings[k] + envelope.bound < best or (creep and creep.keeps(k, -direction)):
                    unsettled.remove(k)
                elif t - last_deviation[k] == size:
                    self._prove_settled(k, t)
                    unsettled.remove(k)
                    for step in range(last_deviation[k] + 1, t + 1):
                        records.pop((k, step), None)
            if not unsettled:
                return records, best
        raise self._undecided()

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

    def _second_mode(self) -> "_SecondMode | None":
        spectrum = numeric_spectrum(self._A)
        if not self._is_primitive or len(spectrum) < 2:
            return None
        second = spectrum[1]
        if second.imaginary != 0 or second.multiplicity > 1 or not second.ball.real > 0:
            return None
        mu = enclose(second.real, _BITS) / enclose(self._rate, _BITS)
        try:
            return _SecondMode(self._E, mu, self._X)
        except ZeroDivisionError:  # Two blocks share the eigenvalue.
            return None

    def _undecided(self) -> UndecidedError:
        word = "exceeds the largest" if self._direction > 0 else "falls below the least"
        return UndecidedError(
            f"No proof was found that no later step {word} size seen: the population settles too "
            "slowly, or creeps towards its limit. See inertia() for the limit and project() for "
            "any number of steps."
        )


class _SecondMode:
    """The limit of dₜ/μᵗ for a simple eigenvalue μ > 0 of E, and a bound on what is left of it."""

    def __init__(self, E: BallMatrix, mu: Ball, X: BallMatrix) -> None:
        size = E.nrows()
        # For unremarkable a and b, (E − μI + abᵀ)x = a has one solution, and it is an eigenvector.
        a = flint.arb_mat([[flint.arb(k + 2).log()] for k in range(size)])
        bordered = E + a * a.transpose()
        for k in range(size):
            bordered[k, k] -= mu
        right, left = bordered.solve(a), bordered.transpose().solve(a).transpose()
        projector = right * left / (left * right)[0, 0]
        self._limit = flint.arb_mat([[1] * size]) * projector
        self._weights = (self._limit * X).entries()
        self._mu, self._power = mu, flint.arb(1)
        self._envelope = _Envelope(E / mu - projector)

    def add(self, deviation: BallMatrix) -> None:
        self._power *= self._mu
        self._envelope.add(deviation / self._power - self._limit)

    def keeps(self, start: int, sign: int) -> bool:
        """Whether every later deviation from this start is proved to have this sign."""
        return bool(sign * self._weights[start] > self._envelope.bound)
