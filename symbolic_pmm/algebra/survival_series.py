"""−Σ lₜ log lₜ / Σ lₜ for lₜ = 1ᵀTᵗc, summed with a bound on the rest of the series.

With y = (I − Tᵀ)⁻¹1 and Y its largest entry, yᵀT ≤ θyᵀ for θ = 1 − 1/Y. So from a state x onward
lₜ ≤ Bθᵗ with B = y·x, and once B < 1/e the remaining terms sum to at most B(1 − log B)Y.
"""

from functools import lru_cache

import flint
import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import Ball, precisions
from symbolic_pmm.algebra.computed_number import ComputedNumber
from symbolic_pmm.algebra.enclosures import entry_balls
from symbolic_pmm.algebra.linear import solve_numeric
from symbolic_pmm.algebra.sparse import Sparse, Vector
from symbolic_pmm.errors import TooLargeError

_STEPS_PER_BLOCK = 64
_MOST_STEPS = 10 * limits.STEPS


class SurvivorshipEntropy(ComputedNumber):
    """The entropy of a survivorship curve. The matrix is [[T, c], [0, 0]], with ρ(T) < 1."""

    def enclose(self, bits: int) -> Ball:
        # Every further bit costs further terms, so the first attempt aims at 18 digits only.
        return _entropy_ball(self.sparse, next(precisions(bits)) // 4)


def survivorship_entropy(T: Sparse, cohort: Vector) -> sp.Expr:
    """The exact number, for a numeric T whose radius is below 1."""
    size = T.rows
    border = {(i, size): x for i, x in cohort.items()}
    return SurvivorshipEntropy(Sparse(size + 1, size + 1, {**T.entries, **border}), "H_K")


@lru_cache(maxsize=32)
def _entropy_ball(bordered: Sparse, accuracy: int) -> Ball:
    size, bits = bordered.rows - 1, accuracy + 128
    with flint.ctx.workprec(bits):
        T, state = flint.arb_mat(size, size), flint.arb_mat(size, 1)
        backward = {}
        for (i, j), entry in entry_balls(bordered, bits).items():
            if j == size:
                state[i, 0] = entry
            else:
                T[i, j] = backward[j, i] = entry
        solved = solve_numeric(size, backward, flint.arb(1), [[flint.arb(1)] * size])
        if solved is None:
            return flint.arb.nan()
        lifetimes, longest = flint.arb_mat(solved), max(x.upper() for x in solved[0])
        expectancy = (lifetimes * state)[0, 0]
        rows = [flint.arb_mat([[1] * size])]
        while len(rows) < _STEPS_PER_BLOCK:
            rows.append(rows[-1] * T)
        survivors = flint.arb_mat([row.entries() for row in rows])
        leap, total = T**_STEPS_PER_BLOCK, flint.arb(0)
        for _ in range(_MOST_STEPS // _STEPS_PER_BLOCK):
            total -= sum(x * x.log() for x in (survivors * state).entries() if not x.is_zero())
            state = leap * state
            left = (lifetimes * state)[0, 0].upper()
            rest = left if left.is_zero() else left * (1 - left.log()) * longest
            if 4 * left < 1 and rest * 2**accuracy <= abs(total):
                return (total + flint.arb(0, rest.upper())) / expectancy
    raise TooLargeError(
        f"Keyfitz's entropy would need more than {_MOST_STEPS:,} ages for these digits, because "
        "individuals live so long. Ask for fewer digits, or use a longer time step."
    )
