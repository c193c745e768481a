"""The root R of ∏(Fₖ/R + Tₖ)^πₖ = 1, which is R0 for one stage in a random environment."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.balls import (
    BASE_PRECISION,
    Ball,
    enclose,
    nearest_short_fraction,
    precisions,
)
from symbolic_pmm.algebra.convex_root import enclosed_root
from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.named_root import NamedRoot
from symbolic_pmm.algebra.short_forms import positive_root
from symbolic_pmm.algebra.signs import decide, is_zero, sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse, gathered

_MOST_BITS_OF_A_POWER = 1_000_000
_BISECTIONS = 70


class Factor(NamedTuple):
    """(births/R + survival)^weight."""

    weight: sp.Expr
    births: sp.Expr
    survival: sp.Expr


def merged(terms: Iterable[tuple[sp.Expr, Any]]) -> dict[Any, sp.Expr]:
    """The total weight of each value among pairs (weight, value)."""
    weights: dict[Any, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for weight, value in terms:
        weights[value] += weight
    return {value: shortened(weight) for value, weight in weights.items()}


def mean_logarithm(terms: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """Σ weight × log value, for positive weights: −∞ if a value is 0, and 0 if it cancels."""
    weights = merged(terms)
    if sp.S.Zero in weights:
        return -sp.oo
    total = gathered(w * sp.log(x) for x, w in weights.items())
    if all(x.is_Rational for pair in weights.items() for x in pair):
        scale = math.lcm(*(w.q for w in weights.values()))
        bits = scale * max((x.p * x.q).bit_length() for x in weights)
        if bits < _MOST_BITS_OF_A_POWER and enclose(total, BASE_PRECISION).contains(0):
            return total * int(math.prod(x ** (w * scale) for x, w in weights.items()) != 1)
    return total


class GeometricRoot(NamedRoot):
    """The root R of ∏(Fₖ/R + Tₖ)^πₖ = 1, where ∏Tₖ^πₖ < 1. Its matrix is diag(π₁, F₁, T₁, π₂, …).

    Like a `PerronRoot` it follows `subs`, differentiates implicitly and evaluates to any precision.
    """

    is_positive = True

    @property
    def factors(self) -> list[Factor]:
        entries = [self.sparse[k, k] for k in range(self.sparse.rows)]
        return [Factor(*entries[k : k + 3]) for k in range(0, len(entries), 3)]

    def defining_equation(self) -> sp.Eq:
        """The equation whose one positive root this is."""
        product = sp.Mul(*(sp.Pow(f / self + t, w, evaluate=w == 1) for w, f, t in self.factors))
        return sp.Eq(product, 1, evaluate=False)

    def doit(self, **hints: Any) -> sp.Expr:
        return geometric_root(self.factors, self.name)

    def enclose(self, bits: int) -> Ball:
        return _root_ball(tuple(self.factors), next(precisions(bits)))

    def compare_exactly(self, other: sp.Expr) -> int | None:
        """The sign of `self − other` for a positive rational: that of the growth rate there."""
        if not (other.is_Rational and other > 0 and self.is_number):
            return None
        return sign(mean_logarithm((w, f / other + t) for w, f, t in self.factors))

    @classmethod
    def floating(cls, matrices: Any) -> Any:
        import numpy as np

        entries = np.diagonal(matrices, axis1=-2, axis2=-1)
        weights, births, survival = (entries[..., k::3] for k in range(3))

        def grows(log_r: Any) -> Any:
            sizes = np.where(weights > 0, births * np.exp(-log_r)[..., None] + survival, 1)
            with np.errstate(divide="ignore"):
                return (weights * np.log(sizes)).sum(axis=-1) >= 0

        middle, reach = np.zeros(entries.shape[:-1]), 600.0
        is_infinite, is_positive = grows(middle + np.inf), grows(middle - reach)
        for halving in range(1, _BISECTIONS):
            middle = middle + np.where(grows(middle), reach, -reach) / 2**halving
        return np.where(is_infinite, np.inf, np.where(is_positive, np.exp(middle), 0.0))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        changes, loads = [], []
        for weight, births, survival in self.factors:
            size = births + self * survival
            changes.append(weight * (births.diff(symbol) + self * survival.diff(symbol)) / size)
            changes.append(shortened(weight.diff(symbol)) * sp.log(births / self + survival))
            loads.append(weight * births / size)
        return self * gathered(changes) / gathered(loads)

    def _repr_latex_(self) -> str:
        value = rf" \approx {latex_line(self.evalf(10))}" if self.is_number else ""
        meaning = rf"\text{{the positive root of }} {latex_line(self.defining_equation())}"
        return rf"$\displaystyle {latex_line(self)}{value}, \quad {meaning}$"


def geometric_root(factors: Sequence[Factor], name: str, *, written_out: bool = True) -> sp.Expr:
    """The root: 0 or ∞ where there is none, else a short form or a `GeometricRoot`."""
    weights = merged((weight, (births, survival)) for weight, births, survival in factors)
    kept = [Factor(weight, *rates) for rates, weight in weights.items() if weight != 0]
    if all(x.births == 0 for x in kept) or any(x.births == x.survival == 0 for x in kept):
        return sp.S.Zero
    if _is_immortal(kept):
        return sp.oo
    entries = [entry for factor in kept for entry in factor]
    diagonal = {(k, k): entry for k, entry in enumerate(entries)}
    root = GeometricRoot(Sparse(len(entries), len(entries), diagonal), name)
    if root.is_number:
        nearest = nearest_short_fraction(root.enclose(BASE_PRECISION))
        if root.compare_exactly(nearest) == 0:
            return nearest
        if any(x.weight.is_Rational and x.weight.q > 12 for x in kept):
            return root  # SymPy would multiply such a radical out.
    short = _short_form(kept) if written_out else None
    return root if short is None else short


def _is_immortal(factors: Sequence[Factor]) -> bool:
    """Whether it is proved that ∏Tₖ^πₖ ≥ 1."""
    decay = mean_logarithm((x.weight, x.survival) for x in factors)
    if decay is -sp.oo:
        return False
    if decay.free_symbols:
        return all(sign(x.survival - 1) in (0, 1) for x in factors)
    return decide(decay, sp.S.Zero, "whether a cohort dies out") >= 0


def _short_form(factors: Sequence[Factor]) -> sp.Expr | None:
    fertile = [x for x in factors if x.births != 0]
    first, share = fertile[0], shortened(sp.Add(*(x.weight for x in fertile)))
    if all(is_zero(x.births * first.survival - first.births * x.survival) for x in fertile):
        # Each fertile factor is a multiple of the first, which can then be solved for.
        unit = first.births if first.survival != 0 else sp.S.One
        scale = sp.Mul(
            *((f / unit if f != 0 else t) ** shortened(w / share) for w, f, t in factors)
        )
        return unit * scale / (1 - first.survival * scale)
    if [x.weight for x in factors] == [sp.S.Half] * 2:
        (_, f, s), (_, g, t) = factors
        return (f * t + g * s + positive_root((f * t - g * s) ** 2 + 4 * f * g, 2)) / (
            2 * (1 - s * t)
        )
    return None


@lru_cache(maxsize=64)
def _root_ball(factors: tuple[Factor, ...], bits: int) -> Ball:
    def log_growth(working: int) -> Callable[[Ball], Ball]:
        balls = [[enclose(x, working) for x in factor] for factor in factors]
        return lambda log_r: sum(w * (f * (-log_r).exp() + t).log() for w, f, t in balls)

    return enclosed_root(log_growth, bits)
