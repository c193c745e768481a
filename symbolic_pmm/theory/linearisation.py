"""From x(t + 1) = g(x) to F and T: the equilibrium to be invaded, and the Jacobian there.

With f the new infections among the terms of g, F = ∂f/∂x and T = ∂(g − f)/∂x, in the infected
variables and at the equilibrium without infection.
"""

from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.derivatives import Tangent
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.size import formula_size, shortened
from symbolic_pmm.algebra.solving import non_negative_solutions
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import NoClosedFormError

_LONGEST_EQUATION = 5_000

Step = tuple[sp.Symbol, sp.Expr]


def solve_equilibrium(
    residuals: Sequence[sp.Expr], unknowns: Collection[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    """Values that make the residuals 0, in terms of the unknowns that they leave free.

    Unknowns are eliminated where they appear linearly, and solved for where they appear alone. Of
    0 and one other solution the other is taken: the resident is there to be invaded. Residuals
    without unknowns are for the caller to check.
    """
    pending, steps = _open_equations(residuals, unknowns), []
    while pending:
        used, (unknown, value) = _linear_step(pending, unknowns) or _lone_step(pending, unknowns)
        steps.append((unknown, value))
        pending.remove(used)
        touched = [x.xreplace({unknown: value}) for x in pending if x.has(unknown)]
        pending = _open_equations(touched, unknowns) + [x for x in pending if not x.has(unknown)]
    solution: dict[sp.Symbol, sp.Expr] = {}
    for unknown, value in reversed(steps):
        solution[unknown] = compact(value.xreplace(solution))
    return solution


def _open_equations(residuals: Sequence[sp.Expr], unknowns: Collection[sp.Symbol]) -> list[sp.Expr]:
    if any(formula_size(x) > _LONGEST_EQUATION for x in residuals):
        raise NoClosedFormError("The equations grow too long.")
    if any(x.has(sp.zoo, sp.nan) for x in residuals):
        raise NoClosedFormError("The equations divide by zero there.")
    short = map(shortened, residuals)
    return [x for x in short if not x.free_symbols.isdisjoint(unknowns) and not is_zero(x)]


def _present(residual: sp.Expr, unknowns: Collection[sp.Symbol]) -> list[sp.Symbol]:
    symbols = residual.free_symbols
    return [unknown for unknown in unknowns if unknown in symbols]


def _linear_step(
    pending: Sequence[sp.Expr], unknowns: Collection[sp.Symbol]
) -> tuple[sp.Expr, Step] | None:
    for residual in pending:
        for unknown in reversed(_present(residual, unknowns)):
            slope = shortened(residual.diff(unknown))
            if not _present(slope, unknowns) and not is_zero(slope):
                rest = residual.xreplace({unknown: sp.S.Zero})
                if not rest.has(sp.zoo, sp.nan):
                    return residual, (unknown, shortened(-rest / slope))
    return None


def _lone_step(pending: Sequence[sp.Expr], unknowns: Collection[sp.Symbol]) -> tuple[sp.Expr, Step]:
    residual = min(pending, key=lambda x: len(_present(x, unknowns)))
    unknown, *others = _present(residual, unknowns)
    if others:
        names = ", ".join(dict.fromkeys(x.name for x in (unknown, *others)))
        raise NoClosedFormError(f"The equations for {names} are coupled and not linear.")
    solutions = non_negative_solutions(residual, unknown)
    options = [x for x in solutions if x != 0] or solutions
    if len(options) != 1:
        found = " or ".join(map(text, options))
        raise NoClosedFormError(
            f"{unknown.name} may be {found}." if found else f"No {unknown.name} ≥ 0 stays constant."
        )
    return residual, (unknown, options[0])


def jacobian(
    functions: Sequence[sp.Expr], variables: Sequence[sp.Symbol], point: Mapping[sp.Symbol, sp.Expr]
) -> list[list[sp.Expr]]:
    """∂functionᵢ/∂variableⱼ at the point, by rows."""
    tangents = [Tangent(variable, point) for variable in variables]
    slopes = [[tangent.slope(function) for tangent in tangents] for function in functions]
    return [[x if x.has(sp.zoo, sp.nan) else compact(x) for x in row] for row in slopes]
