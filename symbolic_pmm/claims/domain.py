"""The admissible values of the parameters, beyond their being positive."""

from collections.abc import Collection, Iterator
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.proof.conditions import NON_NEGATIVE, POSITIVE, Condition
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.theory.reproduction import immortal_stages, mortality_conditions
from symbolic_pmm.theory.stochastic.mean import smallest_mean

_WITHOUT_MORTALITY = """growth_rate cycle_growth_rate mean_growth_rate log_growth_rate entropy
reproductive_potential stable_distribution reproductive_value damping_ratio imprimitivity_index
stationary_distribution small_noise_approximation sensitivity elasticity cycle_sensitivity
cycle_elasticity mean_sensitivity mean_elasticity cyclic_matrix cycle_matrix projection_matrix
birth_matrix transition_matrix transitions generator births losses identity eigenvalues reactivity
generation_time_parent_age loop_elasticities oscillation_period forward_chain backward_chain"""
"""The quantities whose formulas hold whether or not a cohort dies out."""


class Domain:
    """Entries are not negative, survival is at most 1, and for R0 and its kin ρ(T) < 1."""

    def __init__(self, model: Any, quantities: Collection[str]) -> None:
        self._entries, survivals, T = _parts(model)
        self._keeps_arrows = "imprimitivity_index" in quantities
        floor = POSITIVE if self._keeps_arrows else NON_NEGATIVE
        found = [Condition(x, floor) for entry in self._entries for x in _doubtful_part(entry)]
        # Survival that can only exceed 1 has had its warning, and must not empty the domain.
        found += [Condition(1 - x, NON_NEGATIVE) for x in survivals if sign(1 - x) is None]
        self.needs_mortality = T is not None and not set(quantities) <= set(
            _WITHOUT_MORTALITY.split()
        )
        self.is_mortal = False
        """Whether ρ(T) < 1 all over the domain."""
        if T is not None and self.needs_mortality:
            self.is_mortal = not immortal_stages(T)
            mortal = mortality_conditions(Sparse.identity(T.rows), T)
            if model.kind == "random" and not self.is_mortal:
                mortal += model.r0_conditions()
            found += [Condition(x.rhs - x.lhs, POSITIVE) for x in mortal]
        self.conditions = [x for x in dict.fromkeys(found) if x.expression.free_symbols]

    @property
    def words(self) -> str:
        """The domain in a sentence."""
        strict = {x.expression for x in self.conditions if x.signs == POSITIVE}
        entries = "every arrow positive" if self._keeps_arrows else "no negative entry"
        limits = [entries, "survival at most 1"] * bool(self.conditions)
        limits += ["ρ(T) < 1"] * bool(strict and self.needs_mortality)
        listed = ", ".join(limits[:-1]) + " and " * (len(limits) > 1) + "".join(limits[-1:])
        return "for all positive parameters" + f" with {listed}" * bool(limits)


def _doubtful_part(entry: sp.Expr) -> Iterator[sp.Expr]:
    """An entry without its factors that are plainly positive, if anything is left."""
    rest = sp.Mul(*(x for x in sp.Mul.make_args(entry) if sign(x) != 1))
    if rest.free_symbols:
        yield rest


def _parts(model: Any) -> tuple[list[sp.Expr], list[sp.Expr], Sparse | None]:
    """The entries, the chances of survival, and the T whose radius decides if R0 is finite."""
    if model.kind == "continuous_random":
        signed = [(B, 1) for B in model._B]
        signed += [(model._Q, -1)] if model.period is None else []
        entries = [x for A in model._A for x in A.entries.values()]
        for matrix, diagonal in signed:
            entries += [
                x * (diagonal if i == j else -diagonal) for (i, j), x in matrix.entries.items()
            ]
        return entries, [1 - total for B in model._B for total in B.column_sums()], None
    if model.kind == "random":
        chain = model._chain
        matrices, transitions = [*chain.F, *chain.T, chain.M], list(chain.T) * model.has_split
        T = smallest_mean(chain, chain.T) if model.has_split else None
    else:
        matrices, T = list(model._parts or [model._A]), model._parts and model._parts[1]
        transitions = [T] if T else []
    entries = [x for matrix in matrices for x in matrix.entries.values()]
    survivals = [shortened(total) for matrix in transitions for total in matrix.column_sums()]
    for key, rates in getattr(model, "rates", {}).items():
        listed = list(rates) if isinstance(rates, tuple) else [rates]
        entries += listed
        survivals += listed * key.endswith(("survival", "growth"))
    return entries, survivals, T
