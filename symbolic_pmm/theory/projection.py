"""x(t + 1) = A x(t): exact trajectories, and what they tend to."""

from collections.abc import Iterable, Sequence

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.elimination import solve
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot, non_zero, to_list
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.theory.structure import imprimitivity_index

_LARGEST_TRAJECTORY_BITS = 1 << 30
_LONGEST_NESTED_ENTRY = 40


def require_steps(steps: object) -> int:
    """`steps`, checked to be a usable number of time steps."""
    if isinstance(steps, bool) or not hasattr(steps, "__index__") or steps.__index__() < 0:
        raise ModelError(f"steps must be a whole number from 0 up, not {steps!r}.")
    if steps.__index__() > limits.STEPS:
        raise TooLargeError(f"An exact projection is limited to {limits.STEPS:,} steps.")
    return int(steps.__index__())


def trajectory(matrices: Iterable[Sparse], initial: Sequence[sp.Expr]) -> list[list[sp.Expr]]:
    """The initial vector, and what it becomes under each matrix in turn."""
    states, state = [list(initial)], non_zero(initial)
    sizes: dict[sp.Basic, int] = {}
    bits = parts = 0
    for matrix in matrices:
        state = matrix.apply(state)
        for i, x in state.items():
            if x.is_Rational:
                bits += x.p.bit_length() + x.q.bit_length()
            elif formula_size(x, sizes) > _LONGEST_NESTED_ENTRY:
                state[i] = _collected(x)
                parts += formula_size(state[i], sizes)
        if bits > _LARGEST_TRAJECTORY_BITS or parts > limits.FORMULA_SIZE // 4:
            raise TooLargeError(
                f"After {len(states):,} steps the exact entries are too long. Project fewer "
                "steps, or use population_waves() for the long run."
            )
        states.append(to_list(state, matrix.rows))
    return states


def _collected(x: sp.Expr) -> sp.Expr:
    """Nested sums double in length with every step; expanded ones grow polynomially."""
    ring = Ring([x])
    top, bottom = ring.fraction(x)
    return ring.expression(top) / ring.factored(bottom)


def asymptotic_coefficient(
    A: Sparse, initial: Sequence[sp.Expr], style: RootStyle = LAMBDA
) -> sp.Expr:
    """v·x(0), the component of the initial population on w."""
    start = non_zero(initial)
    return for_dominant_block(A, lambda pair: [dot(start, non_zero(pair.left()))], style)[0]


def population_waves(
    A: Sparse, initial: Sequence[sp.Expr], style: RootStyle = LAMBDA
) -> list[list[sp.Expr]]:
    """The limits of x(t)/λᵗ along t = k, k + η, k + 2η, …, for k = 0, …, η − 1."""
    period, n = imprimitivity_index(A), A.rows
    flat = for_dominant_block(A, lambda pair: _waves(pair, non_zero(initial), period), style)
    return [flat[k * n : (k + 1) * n] for k in range(period)]


def _waves(pair: Eigenpair, start: Vector, period: int) -> list[sp.Expr]:
    """Splits w and v by phase: A carries the part of w in one cyclic class to that in the next."""
    A = pair.matrix
    classes = graph.cyclic_classes(A.submatrix(pair.block))
    phases = {pair.block[k]: phase for phase, members in enumerate(classes) for k in members}
    right = _by_phase(A, pair.right(), phases, pair.rate, period, shift=1)
    left = _by_phase(A.transposed, pair.left(), phases, pair.rate, period, shift=-1)
    weights = [period * dot(start, part) for part in left]
    return [
        sp.Add(*(weights[c] * right[(c + k) % period].get(i, 0) for c in range(period)))
        for k in range(period)
        for i in range(A.rows)
    ]


def _by_phase(
    A: Sparse, vector: list[sp.Expr], phases: dict[int, int], rate: sp.Expr, period: int, shift: int
) -> list[Vector]:
    if period == 1:
        return [non_zero(vector)]
    n = A.rows
    # Stages outside the dominant block can be entered in any phase, so each gets a copy per phase.
    copies = {
        ((c + shift) % period * n + i, c * n + j): entry
        for (i, j), entry in A.entries.items()
        for c in range(period)
        if i not in phases
    }
    lifted = Sparse(period * n, period * n, copies)
    inside = {phase * n + stage: vector[stage] for stage, phase in phases.items()}
    parts: list[Vector] = [{} for _ in range(period)]
    for index, x in (inside | solve(lifted, rate, lifted.apply(inside))).items():
        parts[index // n][index % n] = x
    return parts
