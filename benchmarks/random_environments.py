"""Estimates in random environments, beside a plain simulation in NumPy."""

from functools import partial
from typing import Any

import numpy as np

import symbolic_pmm as pmm
from benchmarks.harness import Case, Contestant

_CHAIN = [[0.7, 0.25, 0.05], [0.1, 0.3, 0.6], [0.5, 0.1, 0.4]]


def simulate(given: dict[str, Any], runs: int = 1_000, steps: int = 5_000) -> tuple[float, float]:
    """The estimate of Bacaër and Khaladi, with all runs side by side, and its standard error."""
    rng, A = np.random.default_rng(0), np.array(given["F"], float) + np.array(given["T"], float)
    thresholds = np.cumsum(given["transitions"], axis=1)[:, :-1]
    now, total = np.zeros(runs, int), np.zeros(runs)
    x = np.full((runs, A.shape[1]), 1 / A.shape[1])
    for _ in range(steps):
        now = (thresholds[now] < rng.random((runs, 1))).sum(axis=1)
        x = np.einsum("rij,rj->ri", A[now], x)
        size = np.einsum("ri->r", x)
        x /= size[:, None]
        total += np.log(size)
    return total.mean() / steps, total.std() / steps / runs**0.5


def _paper() -> dict[str, Any]:
    import scipy.optimize  # noqa: F401 (imports are not timed)

    model = pmm.example("random_leslie")
    F, T = ([np.array(x, float) for x in part] for part in (model.F, model.T))
    return {"F": F, "T": T, "transitions": [[0.5, 0.5]] * 2}


def _staged(n: int) -> dict[str, Any]:
    import scipy.sparse.linalg  # noqa: F401 (imports are not timed)

    rng, shape = np.random.default_rng(n), (len(_CHAIN), n, n)
    F = np.zeros(shape)
    F[:, 0] = rng.uniform(0.1, 1, n) * np.exp(0.6 * rng.standard_normal(shape[:2]))
    T = (np.eye(n) + np.eye(n, k=-1)) * rng.uniform(0.05, 0.49, shape)
    pmm.RandomModel  # noqa: B018 (loads the module)
    return {"F": F.round(3), "T": T.round(3), "transitions": _CHAIN}


def _estimate(given: dict[str, Any], *, with_r0: bool, largest_error: float) -> float:
    model = pmm.RandomModel(**given)
    found = [model.estimate_log_growth_rate(), *([model.estimate_r0()] if with_r0 else [])]
    return found[0].value if max(x.error for x in found) < largest_error else float("nan")


def cases() -> list[Case]:
    work = [("r and R0 to 12 digits, the second example of the paper", _paper, True, 1e-13)]
    work += [(f"r to 7 digits, {n} stages", partial(_staged, n), False, 1e-7) for n in (3, 4)]
    return [
        Case(
            title,
            Contestant(
                "symbolic_pmm, collocation",
                partial(_estimate, with_r0=with_r0, largest_error=error),
                prepare=given,
            ),
            [Contestant("NumPy, 1,000 runs × 5,000 steps (r only)", simulate, prepare=given)],
            agree=lambda ours, theirs: abs(ours - theirs[0]) < 5 * theirs[1],
            target=1,
        )
        for title, given, with_r0, error in work
    ]
