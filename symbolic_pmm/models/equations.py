"""A nonlinear model x(t + 1) = g(x), linearised at the equilibrium that is invaded."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, replaced
from symbolic_pmm.algebra.signs import is_singular, is_zero, sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import symbols_of
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError, NoClosedFormError, TooLargeError, warn
from symbolic_pmm.models.base import Parameter
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.equation_input import (
    EquationReader,
    Equations,
    Table,
    is_visibly_nonzero,
    require_among,
    written_out,
)
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.theory.linearisation import jacobian, solve_equilibrium

Formulas = Mapping[Parameter, Entry]


def from_equations(
    update: Formulas,
    *,
    infected: Sequence[Parameter],
    new_infections: Formulas,
    equilibrium: Formulas | Sequence[Formulas] | None = None,
    definitions: Formulas | None = None,
    seasons: int | Sequence[Formulas] | Mapping[str, Formulas] | None = None,
    stages: Iterable[str] | None = None,
    name: str | None = None,
) -> MatrixModel | PeriodicModel:
    """The model F = ∂f/∂x, T = ∂(g − f)/∂x of a rare infection or invader, at equilibrium.

    - `update`: for each variable its next value g(x), in the present ones.
    - `infected`: the variables x that are 0 at the equilibrium. They become the stages.
    - `new_infections`: for some of those, the terms f of their update that count as births.
    - `equilibrium`: the values of other variables, which are checked. Those left out are solved for
      where that is easy, and of 0 and one other solution the other is taken. With seasons it may be
      a list, with the values at the start of each.
    - `definitions`: names for parts of the formulas, such as {"N": "S + I"}.
    - `seasons`: the period of coefficients written in the time t = 0, 1, …; or for each season a
      table of coefficients. The result is then a `PeriodicModel`.

    That the equilibrium is stable in the absence of infection is assumed, not checked.

    >>> sis = from_equations(
    ...     {"S": "S - new + gamma I", "I": "new + (1 - gamma) I"},
    ...     definitions={"new": "S (1 - exp(-beta I/N))"},
    ...     infected=["I"],
    ...     new_infections={"I": "new"},
    ...     equilibrium={"S": "N"},
    ... )
    >>> sis.r0()
    beta/gamma
    """
    reader = EquationReader(update, infected, new_infections, equilibrium, definitions, seasons)
    g, f = reader.table(update, "update"), reader.table(new_infections, "new_infections")
    rare = reader.variables(infected, g, "infected")
    require_among(f, rare, "new_infections", "infected variables")
    if not f:
        raise ModelError("new_infections is empty. Give the terms that create new infections.")
    by_season = isinstance(equilibrium, list | tuple)
    tables: Any = equilibrium if by_season else [{} if equilibrium is None else equilibrium]
    givens = [reader.table(table, "equilibrium") for table in tables]
    shorthand = reader.table({} if definitions is None else definitions, "definitions")
    steps, names = reader.seasons(
        seasons, written_out(Equations(g, f, {} if by_season else givens[0]), shorthand)
    )
    if by_season:
        if len(givens) != len(steps):
            raise ModelError(f"equilibrium has {len(givens)} tables for {len(steps)} seasons.")
        steps = [
            Equations(x.update, x.new_infections, y) for x, y in zip(steps, givens, strict=True)
        ]
    places = [""] if seasons is None else [f" in season {x}" for x in names or range(len(steps))]
    points = _invaded_states(steps, rare, places)
    pairs = [_linearised(*each, rare) for each in zip(steps, points, places, strict=True)]
    F, T = ([pair[k] for pair in pairs] for k in (0, 1))
    stages = [variable.name for variable in rare] if stages is None else stages
    model = (
        MatrixModel(F=F[0], T=T[0], stages=stages, name=name)
        if seasons is None
        else PeriodicModel(F=F, T=T, stages=stages, seasons=names, name=name)
    )
    # A parameter that drops out of F and T may still be given a value, like the others.
    return model._with(_parameters=symbols_of({s for x in steps for s in x.symbols} - g.keys()))


def _without_infection(step: Equations, rare: Sequence[sp.Symbol], place: str) -> Table:
    """The updates of the other variables where nobody is infected."""
    absent = dict.fromkeys(rare, sp.S.Zero)
    updates = {s: replaced(x, absent) for s, x in step.update.items()}
    inflows = {s: replaced(x, absent) for s, x in step.new_infections.items()}
    for what, table in (("update", updates), ("new infections", inflows)):
        for variable, value in table.items():
            if is_singular(value):
                raise ModelError(
                    f"Where the infected variables are 0, a division by zero is in the {what} of "
                    f"{variable}{place}, so the model has no linearisation there."
                )
            if variable in rare and not is_zero(value):
                raise ModelError(
                    f"Without any infection the {what} of {variable}{place} would be "
                    f"{text(shortened(value))}, not 0. List every infected variable in infected, "
                    "and leave out infections that come from outside."
                )
    return {s: x for s, x in updates.items() if s not in rare}


def _given_values(step: Equations, rare: Sequence[sp.Symbol]) -> Table:
    require_among(step.equilibrium, step.update, "equilibrium", "variables with an update")
    for variable, value in step.equilibrium.items():
        if variable in rare and value != 0:
            raise ModelError(f"equilibrium: {variable} is infected, so it is 0 there.")
        if not value.free_symbols.isdisjoint(step.update):
            raise ModelError(
                f"equilibrium: the value of {variable} depends on a variable. Give it in terms of "
                f"parameters, such as {variable}_0."
            )
    return {s: x for s, x in step.equilibrium.items() if s not in rare}


def _invaded_states(
    steps: Sequence[Equations], rare: Sequence[sp.Symbol], places: Sequence[str]
) -> list[Table]:
    """The other variables at the start of each season. One left free is a `Dummy`."""
    maps = [_without_infection(x, rare, place) for x, place in zip(steps, places, strict=True)]
    givens = [_given_values(step, rare) for step in steps]
    is_constant = all(x == maps[0] for x in maps) and all(x == givens[0] for x in givens)
    count = 1 if is_constant else len(steps)
    states = [
        {s: given.get(s, sp.Dummy(s.name, positive=True)) for s in maps[0]}
        for given in givens[:count]
    ]
    unknowns = [x for t, state in enumerate(states) for s, x in state.items() if s not in givens[t]]
    residuals = {
        (t, s): replaced(x, states[t]) - states[(t + 1) % count][s]
        for t in range(count)
        for s, x in maps[t].items()
    }
    try:
        solution = solve_equilibrium(list(residuals.values()), dict.fromkeys(unknowns))
    except (NoClosedFormError, TooLargeError) as error:
        raise ModelError(
            f"The equilibrium without infection was not found. {error} Give it as equilibrium."
        ) from None
    states = [{s: x.xreplace(solution) for s, x in state.items()} for state in states]
    for (t, variable), residual in residuals.items():
        place = "" if is_constant else places[t]
        _check_equilibrium(variable, states[t][variable], residual.xreplace(solution), place)
    return states * (len(steps) // count)


def _check_equilibrium(variable: sp.Symbol, value: sp.Expr, change: sp.Expr, place: str) -> None:
    if is_singular(value) or is_singular(change):
        raise ModelError(f"The update of {variable}{place} divides by zero at the equilibrium.")
    if sign(value) == -1:
        raise ModelError(f"At the equilibrium {variable}{place} would be {text(value)}, below 0.")
    if is_zero(change):
        return
    if is_visibly_nonzero(change):
        raise ModelError(
            f"This is no equilibrium: without infection {variable}{place} misses its next value "
            f"by {text(shortened(change))}. Check the update, and correct or leave out the values "
            "in equilibrium."
        )
    warn(f"No proof was found that {variable}{place} is at equilibrium. It is taken to be.")


def _linearised(
    step: Equations, state: Table, place: str, rare: Sequence[sp.Symbol]
) -> list[list[list[sp.Expr]]]:
    point = {**state, **dict.fromkeys(rare, sp.S.Zero)}
    births = [step.new_infections.get(variable, sp.S.Zero) for variable in rare]
    others = [step.update[variable] - x for variable, x in zip(rare, births, strict=True)]
    parts = {
        "new infections": jacobian(births, rare, point),
        "other terms": jacobian(others, rare, point),
    }
    free = {x for value in state.values() for x in value.free_symbols if x.name in map(str, state)}
    for what, matrix in parts.items():
        for variable, row in zip(rare, matrix, strict=True):
            for source, slope in zip(rare, row, strict=True):
                where = f"The slope in {source} of the {what} of {variable}{place}"
                if is_singular(slope):
                    raise ModelError(f"{where} is not finite at the equilibrium.")
                if needed := sorted(x.name for x in slope.free_symbols & free):
                    raise ModelError(
                        f"The equations do not fix {needed[0]} at the equilibrium, as when a total "
                        f'is conserved. Give it in equilibrium, such as {needed[0]} = "N".'
                    )
                if sign(slope) == -1:
                    raise ModelError(
                        f"{where} is {text(slope)}, which is negative. new_infections must hold "
                        "terms of the update, and no more can leave a stage than are in it."
                    )
    return list(parts.values())
