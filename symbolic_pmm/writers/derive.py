"""A derivation: the steps to one quantity of one model, each checked by the verifier."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.decimals import decimal_text, require_digits
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.algebra.text import text
from symbolic_pmm.claims.verify import verify
from symbolic_pmm.errors import ModelError, PMMError, TooLargeError, UndefinedError
from symbolic_pmm.models.base import Model, without_model_warnings
from symbolic_pmm.writers.derivations import constant, periodic, random
from symbolic_pmm.writers.derivations.steps import Recipes, Sheet, Step
from symbolic_pmm.writers.document import (
    Block,
    Document,
    Formula,
    Number,
    Paragraph,
    Section,
    settings,
)
from symbolic_pmm.writers.report import DEFAULT_DIGITS

TITLES = {
    "characteristic_polynomial": "The characteristic polynomial and the growth rate",
    "imprimitivity": "The imprimitivity index",
    "eigenvectors": "The stable distribution and the reproductive value",
    "r0": "The net reproductive number",
    "sensitivity": "The sensitivities of the growth rate",
    "entropy": "The evolutionary entropy",
    "stationary_distribution": "The time spent in each environment",
    "log_growth_rate": "The growth of almost every population, and of the mean",
}
_ALIASES = {
    **dict.fromkeys(
        ("growth_rate", "lambda", "λ", "mean_growth_rate"), "characteristic_polynomial"
    ),
    **dict.fromkeys(("stable_distribution", "reproductive_value"), "eigenvectors"),
    **dict.fromkeys(("sensitivities", "elasticity"), "sensitivity"),
    **dict.fromkeys(("r_0", "r_star"), "r0"),
    "imprimitivity_index": "imprimitivity",
    "r": "log_growth_rate",
}
_MOST_LINES = 30
"""Equations under one reason. More would be a table, which the report has."""
_RECIPES: dict[str, Recipes] = {
    "constant": constant.RECIPES,
    "periodic": periodic.RECIPES,
    "random": random.RECIPES,
    "continuous_random": random.CONTINUOUS_RECIPES,
}


@dataclass(frozen=True, repr=False)
class Derivation(Document):
    """A document that also holds its `steps`, each with `.reason`, `.equation` and `.basis`."""

    steps: Sequence[Step] = field(default=())


def derive(model: Model, quantity: str, *, digits: int = DEFAULT_DIGITS) -> Derivation:
    """The steps that lead to a quantity of this model, as SymPy equations with their reasons.

    The quantities are "characteristic_polynomial", "imprimitivity", "eigenvectors", "r0",
    "sensitivity" and "entropy"; in a random model "stationary_distribution" and "log_growth_rate"
    too, as they apply; and "all". Each step goes through `verify`, and one that it could not prove
    is marked in the document.

    >>> import symbolic_pmm as pmm
    >>> last = derive(pmm.Leslie([0, "f"], ["s"]), "r0").steps[-1]
    >>> last.equation, last.basis[:27]
    (Eq(R_0, f*s), 'Proved by rational identity')
    """
    if not isinstance(model, Model):
        raise ModelError(f"derive takes a model first, not {type(model).__name__}. Use load().")
    recipes, key = _RECIPES[model.kind], str(quantity).lower().replace("-", "_").replace(" ", "_")
    key = _ALIASES.get(key, key)
    if key not in TITLES and key != "all":
        advice = suggestion(key, [*recipes, "all"], "quantities")
        raise ModelError(f"There is no derivation of {quantity!r}. {advice}")
    if key not in recipes and key != "all":
        raise UndefinedError(
            f"{TITLES[key]} does not apply to a {model.kind.replace('_', ' ')} model. Its "
            f"derivations are {', '.join(recipes)}."
        )
    # As in a report, values for only some of the parameters go into the formulas.
    model = model if model.symbols.keys() <= model.values.keys() else model.subs(model.values)
    sheet, sections, steps = Sheet(model, require_digits(digits)), [], []
    for name in recipes if key == "all" else [key]:
        try:
            with without_model_warnings():
                runs = [list(run) for _, run in groupby(recipes[name](sheet), attrgetter("reason"))]
                own = [[_checked(model, step) for step in run[:_MOST_LINES]] for run in runs]
        except PMMError as error:
            if key != "all" or type(error) is PMMError:
                raise
            sections.append(Section(TITLES[name], [Paragraph(str(error))]))
            continue
        steps += [step for run in own for step in run]
        blocks = (_blocks(shown, len(run), digits) for shown, run in zip(own, runs, strict=True))
        sections.append(Section(TITLES[name], [block for run in blocks for block in run]))
    return Derivation(
        model.name or "Matrix population model", sections, tuple(steps), **settings(model)
    )


def _checked(model: Any, step: Step) -> Step:
    try:
        verdict = verify(model, step.equation, at=model.values if step.at_values else None)
    except TooLargeError:
        return step
    if verdict.status == "fails":
        raise PMMError(
            f"A step of the derivation is false, which is a fault of the package. {verdict}"
        )
    return replace(step, basis=verdict.reason if verdict else None)


def _blocks(steps: Sequence[Step], count: int, digits: int) -> list[Block]:
    """The first of `count` steps with one reason."""
    blocks: list[Block] = [Paragraph(steps[0].reason), *(_formula(x, digits) for x in steps)]
    if count > len(steps):
        blocks.append(Paragraph(f"And so on, for {count - len(steps)} more."))
    if unproved := sum(step.basis is None for step in steps):
        which = "this" if len(steps) == 1 else f"{unproved} of these"
        blocks.append(Paragraph(f"The verifier neither proved nor refuted {which}."))
    return blocks


def _formula(step: Step, digits: int) -> Formula:
    if not isinstance(step.equation, sp.Eq):
        return Formula(step.equation)
    left, right = step.equation.args
    if right.is_Float:
        return Formula(left, None, Number(text(right)))
    is_irrational = isinstance(right, sp.Expr) and right.is_number and not right.is_Atom
    return Formula(left, right, Number(decimal_text(right, digits)) if is_irrational else None)
