"""ρ(F(I − T)⁻¹) of numeric matrices, where the next-generation matrix is too large to form.

For F + T irreducible and ρ(T) < 1 it is the one R with ρ(F/R + T) = 1 (Li and Schneider 2002), and
log ρ is a decreasing convex function of log R. Each trial costs one product around the cycle.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, Ball, nearest_short_fraction, precisions
from symbolic_pmm.algebra.chains import numeric_product, smallest_first
from symbolic_pmm.algebra.convex_root import enclosed_root
from symbolic_pmm.algebra.elimination import solve_many
from symbolic_pmm.algebra.enclosures import entry_balls, refined_radius
from symbolic_pmm.algebra.named_root import NamedRoot
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.sparse import Sparse

_MOST_BIRTH_TYPES = 40


class GenerationRoot(NamedRoot):
    """The root R of ρ(F/R + T) = 1. Its matrix is diag(F, T), and is numeric."""

    is_positive = True

    def enclose(self, bits: int) -> Ball:
        return _root_ball(self.sparse, next(precisions(bits)))

    def as_formula(self) -> sp.Expr:
        """As the radius of the next-generation matrix, if that is small enough to be formed."""
        F, T = _parts(self.sparse)
        types = sorted({i for i, _ in F.entries})
        if len(types) > _MOST_BIRTH_TYPES:
            return self
        lives = Sparse.from_columns(F.rows, solve_many(T, sp.S.One, [{j: sp.S.One} for j in types]))
        return PerronRoot(F.block(types, range(F.cols)) @ lives, self.name)

    def compare_exactly(self, other: sp.Expr) -> int | None:
        """The sign of `self − other` for a rational, which is that of ρ(F/other + T) − 1."""
        if not other.is_Rational or other <= 0:
            return None
        ball = self.enclose(BASE_PRECISION)
        with flint.ctx.workprec(BASE_PRECISION):
            gap = ball * other.q - other.p
        if not gap.contains(0):
            return 1 if gap > 0 else -1
        F, T = _parts(self.sparse)
        order: int | None = PerronRoot(F.map(lambda x: x / other) + T).compare_exactly(sp.S.One)
        return order


def generation_root(F: Sparse, T: Sparse, name: str) -> sp.Expr:
    """The root as a rational if it is a short one, else as a `GenerationRoot`."""
    root = GenerationRoot(Sparse.block_diagonal([F, T]), name)
    nearest = nearest_short_fraction(root.enclose(BASE_PRECISION))
    return nearest if root.compare_exactly(nearest) == 0 else root


def _parts(stacked: Sparse) -> tuple[Sparse, Sparse]:
    size = stacked.rows // 2
    return stacked.submatrix(range(size)), stacked.submatrix(range(size, 2 * size))


@lru_cache(maxsize=32)
def _root_ball(stacked: Sparse, bits: int) -> Ball:
    F, T = _parts(stacked)
    classes = smallest_first(graph.cyclic_classes(F + T))

    def log_radius(working: int) -> Callable[[Ball], Ball]:
        return _log_radius(entry_balls(F, working), entry_balls(T, working), classes, working)

    return enclosed_root(log_radius, bits)


def _log_radius(births: Any, transitions: Any, classes: Any, bits: int) -> Callable[[Ball], Ball]:
    vector: list[Ball] | None = None

    def at(log_r: Ball) -> Ball:
        nonlocal vector
        entries, scale = dict(transitions), (-log_r).exp()
        for cell, entry in births.items():
            entries[cell] = entries.get(cell, 0) + entry * scale
        product = numeric_product(entries, classes)
        radius, vector = refined_radius(len(classes[0]), product, bits - 40, vector)
        return radius.log()

    return at
