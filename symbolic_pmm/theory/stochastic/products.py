"""Rigorous bounds on r, from all the short runs of environments.

Whatever came earlier, after a run with product P the population is Py for some y ≥ 0. The next
step multiplies its weighted size by (a·y)/(b·y), which lies between the extremes of aⱼ/bⱼ.
Averaging their logarithms over runs that cover every past exactly once bounds r. The runs that
leave most doubt are extended further into the past.
"""

from typing import NamedTuple

import numpy as np

from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process

USUAL_RUNS = 200_000

_LONGEST_RUN = 300
_MOST_NUMBERS = 8_000_000
_SMALLEST = 1e-150
_ENOUGH = 1e-13
_LOGARITHM_ULPS = 64


class Bounds(NamedTuple):
    """The true value is proved to lie from `lower` to `upper`."""

    lower: float
    upper: float


class _Runs(NamedTuple):
    chance: Array
    oldest: Array
    vectors: Array
    """a and b of each run, to a common scale."""

    def where(self, chosen: Array) -> "_Runs":
        return _Runs(*(part[chosen] for part in self))


def log_growth_bounds(process: Process, most_runs: int = USUAL_RUNS) -> Bounds:
    """Bounds from about `most_runs` runs in all.

    Nothing is subtracted before the logarithms, so rounding has a known relative size, and the
    bounds are widened by it.
    """
    last, following = np.nonzero(process.M)
    vectors = np.stack([process.yields[following], process.values[last]], axis=1)
    chance = process.law[last] * process.M[last, following]
    runs = _scaled(_Runs(chance, last, vectors @ process.A[last]))
    budget = min(most_runs, _MOST_NUMBERS // process.size)
    branching = int((process.M > 0).sum(axis=0).max())
    ends = _ends(runs)
    length = 1
    while length < _LONGEST_RUN and budget >= branching and ends[:, 1].min() > -np.inf:
        doubt = runs.chance * np.minimum(ends[:, 1] - ends[:, 0], 100)
        smallest = np.where(runs.vectors > 0, runs.vectors, 1).min(axis=(1, 2))
        doubt[np.minimum(smallest, runs.chance) < _SMALLEST] = 0  # They might underflow.
        if doubt.sum() < _ENOUGH:
            break
        worst = np.flatnonzero(doubt >= doubt.mean() * (1 - 1e-9))
        if len(worst) * branching > budget:
            worst = worst[np.argsort(-doubt[worst], kind="stable")[: budget // branching]]
        kept = np.ones(len(doubt), bool)
        kept[worst] = False
        longer = _extended(process, runs.where(worst))
        runs = _Runs(*map(np.concatenate, zip(runs.where(kept), longer, strict=True)))
        ends = np.concatenate([ends[kept], _ends(longer)])
        budget, length = budget - len(longer.chance), length + 1
    scale = 1 + runs.chance @ np.abs(np.where(np.isfinite(ends), ends, 0)).max(axis=1)
    ulps = 2 * (length + 2) * (process.size + 10) + _LOGARITHM_ULPS
    lower, upper = ((runs.chance * end).sum() for end in ends.T)
    return Bounds(float(lower - ulps * EPSILON * scale), float(upper + ulps * EPSILON * scale))


def _extended(process: Process, runs: _Runs) -> _Runs:
    """Each run, after each environment that may have come before it."""
    parts = []
    for k, A in enumerate(process.A):
        own = runs.where(process.M[k, runs.oldest] > 0)
        chance = own.chance * process.law[k] * process.M[k, own.oldest] / process.law[own.oldest]
        vectors = (own.vectors.reshape(-1, process.size) @ A).reshape(own.vectors.shape)
        parts.append(_Runs(chance, np.full(len(chance), k), vectors))
    return _scaled(_Runs(*map(np.concatenate, zip(*parts, strict=True))))


def _scaled(runs: _Runs) -> _Runs:
    """By a power of two, which rounds nothing."""
    exponents = np.frexp(runs.vectors.max(axis=(1, 2), keepdims=True))[1]
    return runs._replace(vectors=np.ldexp(runs.vectors, -exponents))


def _ends(runs: _Runs) -> Array:
    """The least and the largest log growth after each run, among the stages with descendants."""
    after, before = runs.vectors[:, 0], runs.vectors[:, 1]
    with np.errstate(all="ignore"):
        largest = np.where(before > 0, after / before, 0).max(axis=1)
        least = np.where(before > 0, after / before, largest[:, None]).min(axis=1)
        return np.asarray(np.log(np.stack([least, largest], axis=1)))
