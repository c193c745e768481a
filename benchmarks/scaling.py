"""What ten times the stages, or ten times the seasons, costs in time and in memory."""

from collections.abc import Callable
from functools import partial
from typing import Any

import symbolic_pmm as pmm
from benchmarks.harness import Contestant, measure
from benchmarks.models import decimals, stage_matrices
from benchmarks.periodic import growth_and_r0, seasons
from symbolic_pmm.algebra.size import formula_size


def _ages(n: int) -> list[list[float]]:
    return [
        decimals(1, n, seed=1)[0],
        [round(1 - x / 50, 4) for x in decimals(1, n - 1, seed=2)[0]],
    ]


def _eigenvectors(rates: list[list[float]]) -> int:
    model = pmm.Leslie(*rates)
    model.growth_rate().evalf(30)
    return sum(len(x.evalf(30)) for x in (model.stable_distribution(), model.reproductive_value()))


def _symbolic_r0(matrices: dict[str, Any]) -> int:
    return formula_size(pmm.MatrixModel(**matrices).r0())


def _exact_digits(given: dict[str, Any]) -> int:
    growth_and_r0(given)
    return sum(
        x.p.bit_length() + x.q.bit_length() for x in pmm.PeriodicModel(**given).cycle_matrix()
    )


_SERIES: list[tuple[str, Callable[[Any], int], Callable[[int], Any], int]] = [
    ("Numeric Leslie λ, w and v, ages (answer: entries)", _eigenvectors, _ages, 100),
    ("Symbolic R0, stages (answer: parts of the formula)", _symbolic_r0, stage_matrices, 30),
    (
        "λ and R0 of 3 stages, seasons (answer: bits of the product)",
        _exact_digits,
        partial(seasons, n=3),
        365,
    ),
]


def report() -> None:
    """Print the factor by which time, Python's peak memory and the answer grow."""
    for title, run, build, size in _SERIES:
        small, large = (
            Contestant(title, run, prepare=partial(build, n)) for n in (size, 10 * size)
        )
        before, after = measure(small), measure(large)
        memory = measure(large, memory=True).peak_bytes / measure(small, memory=True).peak_bytes
        print(f"{title}: {size} → {10 * size}")
        print(
            f"  time ×{after.seconds / before.seconds:.1f} "
            f"({before.seconds:.3g} s → {after.seconds:.3g} s), "
            f"memory ×{memory:.1f}, answer ×{after.answer / before.answer:.1f}",
            flush=True,
        )
