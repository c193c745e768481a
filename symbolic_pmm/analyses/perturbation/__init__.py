"""How any quantity responds to a change in a parameter or in an entry.

A target is a parameter, by name or symbol, or an entry (row, column) with the stages by name or by
index from 0. ("F", row, column) and ("T", row, column) say which matrix is meant, and in a periodic
model the season comes before the row. `at` gives values to parameters. For a periodic model λ is
the growth per step.
"""

from symbolic_pmm.analyses.perturbation.comparison import exact_ltre, ltre
from symbolic_pmm.analyses.perturbation.control import (
    critical_value,
    required_value,
    transfer_function,
    type_reproduction_number,
)
from symbolic_pmm.analyses.perturbation.slopes import (
    elasticities,
    elasticity,
    loop_elasticities,
    second_derivative,
    second_derivative_matrix,
    sensitivities,
    sensitivity,
)

__all__ = [
    "critical_value",
    "elasticities",
    "elasticity",
    "exact_ltre",
    "loop_elasticities",
    "ltre",
    "required_value",
    "second_derivative",
    "second_derivative_matrix",
    "sensitivities",
    "sensitivity",
    "transfer_function",
    "type_reproduction_number",
]
