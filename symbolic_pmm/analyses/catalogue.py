"""The quantities of the analyses that need nothing but a model, by name."""

from collections.abc import Callable
from typing import Any

from symbolic_pmm.analyses import life_history, perturbation, transients
from symbolic_pmm.models.base import Model


def loop_elasticities(model: Model) -> list[Any]:
    """Those of `perturbation.loop_elasticities`, in its order: the shortest loops first."""
    return list(perturbation.loop_elasticities(model).values())


_FUNCTIONS: list[Callable[[Model], Any]] = [
    life_history.newborn_distribution,
    life_history.fundamental_matrix,
    life_history.time_in_stages,
    life_history.time_in_stages_variance,
    life_history.remaining_lifetime,
    life_history.remaining_lifetime_variance,
    life_history.mean_lifetime,
    life_history.lifetime_variance,
    life_history.maturity_probability,
    life_history.age_at_first_reproduction,
    life_history.mean_age_in_stage,
    life_history.remaining_reproduction,
    life_history.lifetime_reproduction,
    life_history.lifetime_reproduction_variance,
    life_history.entropy_per_generation,
    life_history.keyfitz_entropy,
    loop_elasticities,
    transients.eigenvalues,
    transients.oscillation_period,
    transients.reactivity,
    transients.first_step_attenuation,
    transients.maximum_amplification,
    transients.maximum_attenuation,
    transients.inertia_bounds,
    transients.momentum,
]

QUANTITIES: dict[str, Callable[[Model], Any]] = {
    function.__name__: function for function in _FUNCTIONS
}
"""Each gives an expression, a matrix or a list; a column becomes a list of them by season."""
