"""What is perturbed, a parameter or an entry, and the quantity whose response is wanted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import methodcaller
from typing import Any, TypeAlias

import sympy as sp

from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.algebra.names import suggestion, unused_name
from symbolic_pmm.algebra.parsing import parameter
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.analyses.layout import is_periodic, one_index, place, season_number, seasons
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model, Parameter, Values, without_model_warnings
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.deterministic import DeterministicModel, slopes_at
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.theory.periodic.seasons import factors

Target: TypeAlias = Parameter | tuple[Any, ...]
"""A parameter, or an entry (row, column) or (season, row, column), perhaps after "F" or "T"."""

Quantity: TypeAlias = str | Callable[[Any], Any]
"""The name of a quantity, or any function from a model to expressions."""

At: TypeAlias = Mapping[Parameter, Entry] | None

_METHODS = (
    "growth_rate",
    "cycle_growth_rate",
    "r0",
    "entropy",
    "reproductive_potential",
    "damping_ratio",
    "stable_distribution",
    "reproductive_value",
    "next_generation_matrix",
    "sensitivity",
    "elasticity",
)


def read_quantity(model: Model, quantity: Quantity) -> Callable[[Any], Any]:
    from symbolic_pmm.analyses.catalogue import QUANTITIES  # It lists the modules that use us.

    if callable(quantity):
        return quantity
    known = QUANTITIES | {name: methodcaller(name) for name in _METHODS if hasattr(model, name)}
    if not isinstance(quantity, str) or quantity not in known:
        raise ModelError(
            f"There is no quantity {str(quantity)[:40]!r}. "
            f"{suggestion(str(quantity), sorted(known), 'quantities')} Any other is given as a "
            'function, such as lambda model: model.generation_time("cohort").'
        )
    return known[quantity]


def at_values(model: DeterministicModel, values: Values) -> DeterministicModel:
    with without_model_warnings():
        return model._at(values) if values else model


def rebuilt(model: Any, parts: Mapping[str, Sparse]) -> DeterministicModel:
    """A model with the same stages and seasons, and other matrices."""
    with without_model_warnings():
        if is_periodic(model):
            lists: dict[str, Any] = {key: factors(x, model.sizes) for key, x in parts.items()}
            return PeriodicModel(**lists, stages=model.stages, seasons=model.seasons)._with(
                _style=model._style
            )
        given: dict[str, Any] = dict(parts)
        return MatrixModel(**given, stages=model.stages)._with(_style=model._style)


def with_entries(matrix: Sparse, entries: Mapping[Cell, sp.Expr]) -> Sparse:
    return Sparse(*matrix.shape, {**matrix.entries, **entries})


def entry_key(model: DeterministicModel, cell: Cell) -> tuple[int, ...]:
    """A cell of the one square matrix as the user's (row, column) or (season, row, column)."""
    if not is_periodic(model):
        return cell
    (_, row), (season, column) = (place(model, k) for k in cell)
    return season, row, column


def _read_entry(model: DeterministicModel, target: tuple[Any, ...]) -> tuple[str, Cell]:
    length = 3 if is_periodic(model) else 2
    part, *position = target if len(target) > length else ("A", *target)
    if len(position) != length or part not in ("A", "F", "T"):
        form = "season, row, column" if is_periodic(model) else "row, column"
        raise ModelError(
            f'An entry is given as ({form}), ("F", {form}) or ("T", {form}), not as {target!r}.'
        )
    *season, row, column = position
    if season:
        t = season_number(model, season[0])
        row, column = ((t + 1) % len(seasons(model)), row), (t, column)
    return part, (one_index(model, row, "the row"), one_index(model, column, "the column"))


@dataclass(frozen=True)
class Variation:
    """A model in which the target is the parameter `symbol`, and the point of interest in it."""

    model: DeterministicModel
    symbol: sp.Symbol
    point: Values
    is_ambiguous: bool = False
    """Whether an entry of A might belong to F or to T, so that `model` has lost the split."""

    @property
    def base(self) -> sp.Expr:
        """The target's present value."""
        return self.point.get(self.symbol, self.symbol)


def vary(model: DeterministicModel, target: Target, values: Values) -> Variation:
    """The model at `values` but for the target."""
    if not isinstance(target, tuple):
        symbol = model.parameter(target)
        late = {s: x for s, x in values.items() if s == symbol or symbol in x.free_symbols}
        if late.keys() - {symbol}:
            raise ModelError(
                f"The value of another parameter depends on {symbol}. Use subs() first."
            )
        return Variation(
            at_values(model, {s: x for s, x in values.items() if s != symbol}), symbol, late
        )
    part, cell = _read_entry(model, target)
    model = at_values(model, values)
    if part != "A":
        model._split(f"An entry of {part}")
    parts = model._whole_matrices()
    holders = [key for key, x in parts.items() if cell in x.entries]
    if part == "A" and len(holders) == 1:
        part = holders[0]
    is_ambiguous = part not in parts
    parts = {"A": model._A} if is_ambiguous else parts
    symbol = parameter(unused_name("entry", model.symbols))
    varied = rebuilt(model, {**parts, part: with_entries(parts[part], {cell: symbol})})
    return Variation(varied, symbol, {symbol: parts[part][cell]}, is_ambiguous)


def vary_environment(model: Any, part: str, environment: int, row: int, column: int) -> Variation:
    """As `vary`, for an entry of one environment of a random model."""
    if part != "A":
        model._split(f"An entry of {part}")
    cell, parts = (row, column), {key: list(x) for key, x in model._matrices().items()}
    holders = [key for key, x in parts.items() if cell in x[environment].entries]
    part = holders[0] if part == "A" and len(holders) == 1 else part
    is_ambiguous = part not in parts
    parts = {"A": list(model._chain.A)} if is_ambiguous else parts
    symbol, old = parameter(unused_name("entry", model.symbols)), parts[part][environment]
    parts[part][environment] = with_entries(old, {cell: symbol})
    labels = {"stages": model.stages, "environments": model.environments}
    with without_model_warnings():
        varied = type(model)(**parts, transitions=model._chain.M, **labels)
    return Variation(varied, symbol, {symbol: old[cell]}, is_ambiguous)


def direction(model: DeterministicModel, target: Target, values: Values) -> Sparse:
    """∂A/∂target at `values`."""
    if not isinstance(target, tuple):
        slopes = slopes_at(model._A, model.parameter(target), values, relative=False)
        return Sparse(*model._A.shape, slopes)
    part, cell = _read_entry(model, target)
    if part != "A":
        model._split(f"An entry of {part}")
    return Sparse(*model._A.shape, {cell: sp.S.One})


def read_at(model: Model, at: At) -> Values:
    return {} if at is None else model._read_values(at)
