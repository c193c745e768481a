"""Life table response experiments: which differences between two models change a quantity."""

import math
from collections.abc import Callable, Collection, Hashable
from functools import cache
from itertools import combinations
from typing import Any, Literal

import sympy as sp

from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.analyses.layout import deterministic, seasons
from symbolic_pmm.analyses.perturbation.slopes import sensitivity
from symbolic_pmm.analyses.targets import (
    Quantity,
    at_values,
    entry_key,
    read_quantity,
    rebuilt,
    with_entries,
)
from symbolic_pmm.errors import ModelError, TooLargeError, UndefinedError
from symbolic_pmm.models.base import Model, chosen
from symbolic_pmm.models.deterministic import DeterministicModel

_MOST_FACTORS = 10

Outcome = Callable[[frozenset[Any]], sp.Expr]
"""The quantity where these factors are those of the treatment, and the others the reference's."""


class _Parameters:
    """One model at two sets of values."""

    def __init__(self, reference: DeterministicModel, treatment: DeterministicModel) -> None:
        self._model = reference
        self._before, self._after = reference._default_values, treatment._default_values
        if lone := self._before.keys() ^ self._after.keys():
            raise ModelError(
                f"Only one of the two models has a value for {min(map(str, lone))}. Give it in "
                "both with with_values(), or in neither."
            )
        self.factors: list[Any] = [s.name for s, x in self._before.items() if self._after[s] != x]

    def hybrid(self, changed: Collection[Any]) -> DeterministicModel:
        values = {s: self._after[s] if s.name in changed else x for s, x in self._before.items()}
        return at_values(self._model, values)

    def first_order(self, quantity: Quantity) -> dict[Any, sp.Expr]:
        middle: dict[Any, Any] = {s: (x + self._after[s]) / 2 for s, x in self._before.items()}
        return {
            s.name: (self._after[s] - x) * _scalar(sensitivity(self._model, quantity, s, at=middle))
            for s, x in self._before.items()
            if s.name in self.factors
        }


class _Entries:
    """Two models of one shape. The birth and the transition in one cell are one factor."""

    def __init__(self, reference: DeterministicModel, treatment: DeterministicModel) -> None:
        self._model = reference
        pair = [at_values(model, model._default_values) for model in (reference, treatment)]
        is_split = all(model.has_split for model in pair)
        self._before, self._after = (x._whole_matrices() if is_split else {"A": x._A} for x in pair)
        self._gaps: dict[Cell, dict[str, sp.Expr]] = {}
        for part, before in self._before.items():
            for cell in {*before.entries, *self._after[part].entries}:
                if not is_zero(gap := self._after[part][cell] - before[cell]):
                    self._gaps.setdefault(cell, {})[part] = gap
        self._cells = dict(sorted((entry_key(reference, cell), cell) for cell in self._gaps))
        self.factors: list[Any] = list(self._cells)

    def hybrid(self, changed: Collection[Any]) -> DeterministicModel:
        cells = [self._cells[key] for key in changed]
        parts = {
            part: with_entries(before, {cell: self._after[part][cell] for cell in cells})
            for part, before in self._before.items()
        }
        return rebuilt(self._model, parts)

    def first_order(self, quantity: Quantity) -> dict[Any, sp.Expr]:
        sums: dict[str, Sparse] = {part: x + self._after[part] for part, x in self._before.items()}
        middle = rebuilt(self._model, {part: x.map(lambda y: y / 2) for part, x in sums.items()})
        return {
            key: sp.Add(
                *(
                    gap * _scalar(sensitivity(middle, quantity, (part, *key)))
                    for part, gap in self._gaps[cell].items()
                )
            )
            for key, cell in self._cells.items()
        }


def _design(reference: Model, treatment: Model) -> _Parameters | _Entries:
    reference, treatment = deterministic(reference), deterministic(treatment)
    if reference.kind != treatment.kind or seasons(reference) != seasons(treatment):
        raise ModelError("The two models must have the same number of stages, and of seasons.")
    is_one_model = reference._whole_matrices() == treatment._whole_matrices()
    return (_Parameters if is_one_model else _Entries)(reference, treatment)


def _scalar(value: Any) -> sp.Expr:
    if isinstance(value, sp.MatrixBase | list | tuple | dict):
        raise ModelError(
            "An LTRE compares one number. Choose an entry with a function, such as "
            "lambda model: model.stable_distribution()[0]."
        )
    if value is sp.oo:
        raise UndefinedError("The quantity is infinite in one of the models to be compared.")
    return exact(value)


def ltre(
    reference: Model, treatment: Model, quantity: Quantity = "growth_rate"
) -> dict[Hashable, sp.Expr]:
    """First-order contributions to treatment − reference: difference × sensitivity at the midpoint.

    One model at two sets of values, as `with_values` gives them, is compared by parameter. Any
    other two are compared by entry, (row, column) or (season, row, column). What does not differ
    is left out. The sum only approximates the difference; see `exact_ltre`.

    >>> import symbolic_pmm as pmm
    >>> ltre(pmm.Leslie([0, 2], [0.25]), pmm.Leslie([0, 2], [0.75]))
    {(1, 0): 1/2}
    """
    design = _design(reference, treatment)
    read_quantity(reference, quantity)
    return {key: compact(x) for key, x in design.first_order(quantity).items()}


def _sequential(outcome: Outcome, factors: list[Any]) -> dict[Hashable, sp.Expr]:
    steps = [outcome(frozenset(factors[:k])) for k in range(len(factors) + 1)]
    return {factor: steps[k + 1] - steps[k] for k, factor in enumerate(factors)}


def _subsets(factors: Collection[Any]) -> list[tuple[Any, ...]]:
    return [subset for k in range(len(factors) + 1) for subset in combinations(factors, k)]


def _shapley(outcome: Outcome, factors: list[Any]) -> dict[Hashable, sp.Expr]:
    count = len(factors)
    return {
        factor: sp.Add(
            *(
                (outcome(frozenset((*earlier, factor))) - outcome(frozenset(earlier)))
                / (count * math.comb(count - 1, len(earlier)))
                for earlier in _subsets([other for other in factors if other != factor])
            )
        )
        for factor in factors
    }


def _interactions(outcome: Outcome, factors: list[Any]) -> dict[Hashable, sp.Expr]:
    return {
        group: sp.Add(
            *((-1) ** (len(group) - len(x)) * outcome(frozenset(x)) for x in _subsets(group))
        )
        for group in _subsets(factors)[1:]
    }


def exact_ltre(
    reference: Model,
    treatment: Model,
    quantity: Quantity = "growth_rate",
    *,
    method: Literal["shapley", "interactions", "sequential"] = "shapley",
) -> dict[Hashable, sp.Expr]:
    """Contributions that sum exactly to treatment − reference. The factors are as for `ltre`.

    - "sequential": the factors are changed one after another, and each is credited with its step.
    - "shapley": the mean of that over all orders, which favours no factor.
    - "interactions": one term for each group of factors, the main effects being the groups of one.

    The last two evaluate 2ᵏ models for k factors, and take at most 10. In formulas each
    root is marked with a 1 for each factor that is changed in its model, and a 0 for the others.

    >>> import symbolic_pmm as pmm
    >>> model = pmm.Leslie([0, "f"], ["s"])
    >>> poor, rich = model.with_values({"f": 2, "s": 0.5}), model.with_values({"f": 4, "s": 1})
    >>> exact_ltre(poor, rich, "r0")
    {'f': 3/2, 's': 3/2}
    >>> exact_ltre(poor, rich, "r0", method="interactions")
    {('f',): 1, ('s',): 1, ('f', 's'): 1}
    """
    methods = {"shapley": _shapley, "interactions": _interactions, "sequential": _sequential}
    decompose, design = chosen(methods, method, "method"), _design(reference, treatment)
    compute = read_quantity(reference, quantity)
    if len(design.factors) > _MOST_FACTORS and method != "sequential":
        raise TooLargeError(
            f"The models differ in {len(design.factors)} places, and the limit for {method!r} is "
            f'{_MOST_FACTORS}. Use method="sequential", or group the entries by parameters.'
        )

    @cache
    def outcome(changed: frozenset[Any]) -> sp.Expr:
        value = _scalar(compute(design.hybrid(changed)))
        mark = "".join(str(int(factor in changed)) for factor in design.factors)
        roots = [root for root in value.atoms(PerronRoot) if root.free_symbols]
        return value.xreplace({x: PerronRoot(x.sparse, f"{x.name}_{mark}") for x in roots})

    return decompose(outcome, design.factors)
