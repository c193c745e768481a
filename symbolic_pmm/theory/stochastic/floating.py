"""A numeric random model as NumPy arrays, which is what every estimator works on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.theory.stochastic.chain import Environments

Array = NDArray[Any]

EPSILON = float(np.finfo(float).eps)

_LARGEST_ENTRY = 1e30
_MOST_ENTRIES = 30_000_000
_LEAST_VALUE = 1e-12


def to_float(number: sp.Expr) -> float:
    value = number.p / number.q if number.is_Rational and abs(number) < 1e300 else float(number)
    if number != 0 and not 1 / _LARGEST_ENTRY <= abs(value) <= _LARGEST_ENTRY:
        raise TooLargeError(
            f"Estimates need numbers between {1 / _LARGEST_ENTRY:g} and {_LARGEST_ENTRY:g}, and "
            f"the model has {sp.N(number, 3)}. Change its units."
        )
    return float(value)


def to_arrays(matrices: Iterable[Sparse]) -> Array:
    given = list(matrices)
    if len(given) * given[0].rows * given[0].cols > _MOST_ENTRIES:
        raise TooLargeError(
            f"Estimates take at most {_MOST_ENTRIES:,} entries. Merge some classes."
        )
    arrays = np.zeros((len(given), *given[0].shape))
    for array, matrix in zip(arrays, given, strict=True):
        for cell, entry in matrix.entries.items():
            array[cell] = to_float(entry)
    return arrays


@dataclass(frozen=True, eq=False)
class Process:
    """Matrix `A[k]` acts in environment k; `M` is the chain and `law` its stationary law."""

    A: Array
    M: Array
    law: Array

    @classmethod
    def of(cls, chain: Environments) -> Process:
        return cls(
            to_arrays(chain.A), to_arrays([chain.M])[0], np.array([*map(to_float, chain.law)])
        )

    def with_matrices(self, A: Array) -> Process:
        return replace(self, A=A)

    @property
    def size(self) -> int:
        return int(self.A.shape[1])

    @cached_property
    def values(self) -> Array:
        """Row k: positive weights, close to the mean's reproductive values after environment k.

        Weighted so, the size of a population changes smoothly and depends little on its structure.
        Any positive weights give the same r, so they need not be exact.
        """
        values = np.ones(self.A.shape[:2])
        for _ in range(min(20 + 10 * self.size, 400)):
            earlier = self.M @ (values[:, None, :] @ self.A)[:, 0]
            values = values + earlier * (values.max() / (earlier.max() or 1))
            values /= values.max()
        return np.maximum(values, _LEAST_VALUE)

    @cached_property
    def yields(self) -> Array:
        """Row k: the weighted size after environment k, from one individual in each stage."""
        return np.asarray((self.values[:, None, :] @ self.A)[:, 0])

    @cached_property
    def successors(self) -> tuple[Array, Array]:
        """For each environment, those that may follow and their chances, padded with chance 0."""
        width = int((self.M > 0).sum(axis=1).max())
        order = np.argsort(self.M == 0, axis=1, kind="stable")[:, :width]
        chances = np.take_along_axis(self.M, order, axis=1)
        return np.where(chances > 0, order, order[:, :1]), chances

    def environments(self, runs: int, generator: np.random.Generator) -> Iterator[Array]:
        """For ever, the next environment of each run. The chain starts in its stationary law."""
        following, chances = self.successors
        steps, last = chances.cumsum(axis=1)[:, :-1], len(self.law) - 1
        now = np.minimum(np.searchsorted(self.law.cumsum(), generator.random(runs)), last)
        while True:
            yield now
            now = following[now, (steps[now] < generator.random((runs, 1))).sum(axis=1)]

    def apply(self, environments: Array, populations: Array) -> Array:
        """Row j of `populations` after `environments[j]`."""
        count, n = self.A.shape[:2]
        if count > max(n, 4):  # Otherwise one product with all the matrices is quicker.
            return np.asarray(np.einsum("rij,rj->ri", self.A[environments], populations))
        images = (populations @ self.A.reshape(count * n, n).T).reshape(-1, n)
        return np.asarray(images.take(np.arange(len(populations)) * count + environments, axis=0))

    def expected_growth(self, last: Array, populations: Array) -> Array:
        """The mean of the next step's log growth in weighted size. Its long-run average is r."""
        following, chances = self.successors
        ahead = np.einsum("rkj,rj->rk", self.yields[following[last]], populations)
        now = np.einsum("rj,rj->r", self.values[last], populations)
        return np.asarray(np.einsum("rk,rk->r", chances[last], np.log(ahead)) - np.log(now))


def normalised(populations: Array) -> Array:
    """Each row scaled to sum to 1."""
    return np.asarray(populations / (populations @ np.ones((populations.shape[-1], 1))))
