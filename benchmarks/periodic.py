"""Periodic models, beside the same numbers from the cyclic matrix in mpmath or NumPy."""

from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

import symbolic_pmm as pmm
from benchmarks.harness import Case, Contestant
from benchmarks.models import at_values, close, decimals, stage_matrices


def seasons(m: int, n: int) -> dict[str, list[Any]]:
    """Births into the first stage in every season, and a dense T."""
    F = [decimals(1, n, seed=t) + [[0] * n] * (n - 1) for t in range(m)]
    return {"F": F, "T": [decimals(n, n, seed=m + t, largest=1 / n) for t in range(m)]}


def _cyclic(matrices: list[Any]) -> Any:
    m, n = len(matrices), len(matrices[0])
    C = np.zeros((m * n, m * n))
    for t, matrix in enumerate(matrices):
        row = (t + 1) % m * n
        C[row : row + n, t * n : (t + 1) * n] = matrix
    return C


def _floating(given: dict[str, list[Any]]) -> list[str]:
    F, T = _cyclic(given["F"]), _cyclic(given["T"])
    kernel = F @ np.linalg.inv(np.eye(len(T)) - T)
    return [repr(float(np.abs(np.linalg.eigvals(x)).max())) for x in (F + T, kernel)]


def growth_and_r0(given: dict[str, list[Any]]) -> list[str]:
    model = pmm.PeriodicModel(**given)
    return [str(x.evalf(30)) for x in (model.growth_rate(), model.r0())]


def _symbolic_case(m: int, n: int) -> Case:
    def matrices() -> dict[str, list[Any]]:
        each = [stage_matrices(n, f"_{t}") for t in range(m)]
        return {key: [season[key] for season in each] for key in "FT"}

    def ours(given: dict[str, list[Any]]) -> list[Any]:
        model = pmm.PeriodicModel(**given)
        return [model.growth_rate(), model.r0(), model.sensitivity()]

    def numeric() -> dict[str, list[Any]]:
        return {
            key: [np.array(at_values(sp.Matrix(x)), float) for x in xs]
            for key, xs in matrices().items()
        }

    return Case(
        f"Symbolic λ, R0 and all sensitivities, {m} seasons × {n} stages",
        Contestant(
            "symbolic_pmm, formulas",
            ours,
            lambda x: [str(at_values(y).evalf(20)) for y in x[:2]],
            matrices,
        ),
        [Contestant("NumPy, λ and R0 at one point", _floating, prepare=numeric)],
        partial(close, digits=10),
    )


def _monthly_case(m: int, n: int) -> Case:
    def ours(given: dict[str, list[Any]]) -> list[Any]:
        model = pmm.PeriodicModel(**given)
        slopes = [x.evalf(30) for x in model.sensitivity()]
        return [
            model.growth_rate().evalf(30),
            model.r0().evalf(30),
            *(x for s in slopes for x in s),
        ]

    def theirs(given: dict[str, list[Any]]) -> list[Any]:
        mpmath.mp.dps = 35
        F, T = (
            mpmath.matrix([list(map(repr, row)) for row in _cyclic(given[k]).tolist()])
            for k in "FT"
        )
        values, left, right = mpmath.eig(F + T, left=True)
        k = max(range(m * n), key=lambda k: values[k].real)
        kernel = (F * (mpmath.eye(m * n) - T) ** -1)[::n, ::n]
        S = left[k, :].T * right[:, k].T / (left[k, :] * right[:, k])[0]
        cells = [
            ((t + 1) % m * n + i, t * n + j) for t in range(m) for i in range(n) for j in range(n)
        ]
        return [
            values[k].real,
            max(map(abs, mpmath.eig(kernel, right=False))),
            *(S[c].real for c in cells),
        ]

    def answer(numbers: list[Any]) -> list[str]:
        return list(map(str, numbers))

    given = partial(seasons, m, n)
    return Case(
        f"λ, R0 and all sensitivities to 30 digits, {m} seasons × {n} stages",
        Contestant("symbolic_pmm, certified", ours, answer, given),
        [Contestant("mpmath on the cyclic matrix", theirs, answer, given)],
        partial(close, digits=27),
        cap=30,
    )


def cases() -> list[Case]:
    daily = partial(seasons, 365, 3)
    return [
        _symbolic_case(4, 4),
        _monthly_case(12, 10),
        Case(
            "λ and R0, 365 seasons × 3 stages with births in every season",
            Contestant("symbolic_pmm, certified to 30 digits", growth_and_r0, prepare=daily),
            [Contestant("NumPy on the cyclic matrix, in floats", _floating, prepare=daily)],
            partial(close, digits=9),
        ),
    ]
