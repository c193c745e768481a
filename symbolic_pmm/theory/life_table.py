"""The life table of an age-classified population.

`survival` is σ₀, …, σₙ₋₁ with σ₀ the survival of newborns, and `fertility` is ν₁, …, νₙ.
"""

import operator
from collections.abc import Sequence
from itertools import accumulate, pairwise

import sympy as sp

from symbolic_pmm.errors import UndefinedError


def survivorship(survival: Sequence[sp.Expr]) -> list[sp.Expr]:
    """p₀ = 1, p₁, …, pₙ with pᵢ = σ₀…σᵢ₋₁."""
    return list(accumulate(survival, operator.mul, initial=sp.S.One))


def age_at_death(survival: Sequence[sp.Expr]) -> list[sp.Expr]:
    """γ₀, …, γₙ with γᵢ = pᵢ(1 − σᵢ) and σₙ = 0."""
    return [p * (1 - s) for p, s in zip(survivorship(survival), [*survival, 0], strict=True)]


def life_expectancy(survival: Sequence[sp.Expr], age: int) -> sp.Expr:
    """(pᵢ₊₁ + … + pₙ)/pᵢ at age i, with the quotient cancelled."""
    if any(s == 0 for s in survival[:age]):
        raise UndefinedError(
            f"Nobody reaches age {age}, so there is no life expectancy at that age."
        )
    return sp.Add(*survivorship(survival[age:])[1:])


def net_maternity(survival: Sequence[sp.Expr], fertility: Sequence[sp.Expr]) -> list[sp.Expr]:
    """φ₁, …, φₙ with φᵢ = pᵢνᵢ."""
    return [p * v for p, v in zip(survivorship(survival)[1:], fertility, strict=True)]


def euler_lotka_sum(maternity: Sequence[sp.Expr], z: sp.Expr) -> sp.Expr:
    """Σ φᵢz⁻ⁱ, which is 1 at z = λ."""
    return sp.Add(*(phi / z**age for age, phi in enumerate(maternity, start=1)))


def survival_rates(survivors: Sequence[sp.Expr]) -> list[sp.Expr]:
    """σᵢ = lᵢ₊₁/lᵢ from the survivors l₀, l₁, … of a cohort."""
    return [later / earlier for earlier, later in pairwise(survivors)]
