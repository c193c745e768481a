"""A model at many values of one or two parameters, the others being held at its `values`."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, exact
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.parsing import parameter as new_parameter
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, ModelWarning, NoClosedFormError, UndefinedError, warn
from symbolic_pmm.models.base import Model, Parameter
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.writers.plot.floats import drawable, require_model

Interval: TypeAlias = Sequence[Entry]
"""The least and the largest value of a parameter."""

_ENTRY = re.compile(r"\s*([AFT])\[\s*(\d{1,6})\s*,\s*(\d{1,6})\s*\]\s*")
_HALVINGS = 24


class Sweep:
    """`symbols` are varied. A name such as "T[2,1]" varies that entry of a constant model."""

    def __init__(self, model: Model, names: Sequence[Parameter], figure: str) -> None:
        self.model: Any = require_model(model)
        self.symbols = [self._symbol(name) for name in names]
        if len(set(self.symbols)) < len(names) or set(self.symbols) - set(self.model._parameters):
            raise ModelError(f"{figure} needs two different parameters.")
        self._values = dict(self.model._default_values)
        missing = [
            s.name for s in self.model._parameters if s not in {*self._values, *self.symbols}
        ]
        if missing:
            raise UndefinedError(
                f"{figure} needs a value for {', '.join(missing)}. Give values with "
                "with_values() or --set."
            )
        self._first_doubt: str | None = None
        self._refusal: ModelError | None = None

    def _symbol(self, name: Parameter) -> sp.Symbol:
        entry = _ENTRY.fullmatch(name) if isinstance(name, str) else None
        if entry is None and not self.model.symbols and self.model.kind == "constant":
            raise ModelError(
                f"The model has no parameters, so there is no {name}. To vary an entry, give its "
                f'row and column from 1, such as "{"T" if self.model.has_split else "A"}[2,1]".'
            )
        if entry is None:
            return self.model.parameter(name)
        self.model, symbol = _with_free_entry(self.model, entry[1], int(entry[2]), int(entry[3]))
        return symbol

    @property
    def present(self) -> list[sp.Expr] | None:
        """The model's own values of the symbols, if it has them all."""
        found = [self._values.get(symbol) for symbol in self.symbols]
        return None if None in found else found

    def _built(self, values: Mapping[sp.Symbol, Any]) -> tuple[Any, list[str]]:
        """The model at `values`, or None where there is none, and the warnings that it gave."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            try:
                model = self.model.subs(self._values | dict(values))
            except ModelError as error:
                self._refusal = error
                return None, []
        return model, [str(x.message) for x in caught if x.category is ModelWarning]

    def measure(self, point: Sequence[Any], quantity: Callable[[Any], Any]) -> Any:
        """The quantity at one value of each symbol, or None where they give no model."""
        values = dict(zip(self.symbols, map(_typed, point), strict=True))
        model, doubts = self._built(values)
        if doubts and self._first_doubt is None:
            place = ", ".join(f"{symbol} = {float(x):.4g}" for symbol, x in values.items())
            self._first_doubt = f"At {place}: {doubts[0]}"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # The figures show where R0 is infinite.
            return None if model is None else quantity(model)

    def finish(self, has_points: bool) -> None:
        """Say once what would have been said at each point."""
        if not has_points:
            raise ModelError(f"There is no model anywhere in this range. {self._refusal}")
        if self._first_doubt:
            warn(self._first_doubt)

    def interval(self, symbol: sp.Symbol, given: Interval | None) -> tuple[float, float]:
        """The range given, or else from 0 to twice the value, as far as the model stays sound."""
        if given is not None:
            ends = EntryReader().vector(given, f"The range of {symbol}")
            if len(ends) != 2 or any(x.free_symbols for x in ends) or not ends[0] < ends[1]:
                raise ModelError(f"The range of {symbol} must be two numbers, the smaller first.")
            return drawable(ends[0]), drawable(ends[1])
        if self.present is None:
            raise ModelError(
                f"{symbol} needs a range: give one such as (0, 2), or --parameter {symbol}=0:2. "
                "There is a default only when the model has a value for every parameter."
            )
        value = drawable(self._values[symbol])
        doubts = len(self._built({})[1])

        def is_sound(x: float) -> bool:
            model, own = self._built({symbol: _typed(x)})
            return model is not None and len(own) <= doubts

        return _furthest(value, 0, is_sound), _furthest(value, 2 * value or 1, is_sound)


def _typed(value: Any) -> sp.Expr:
    """A grid value as a short decimal: that keeps the exact arithmetic quick."""
    return value if isinstance(value, sp.Expr) else exact(float(f"{value:.12g}"))


def _furthest(good: float, goal: float, is_sound: Callable[[float], bool]) -> float:
    if is_sound(goal):
        return goal
    for _ in range(_HALVINGS):
        middle = (good + goal) / 2
        good, goal = (middle, goal) if is_sound(middle) else (good, middle)
    rounded = float(f"{good:.5g}")
    return rounded if is_sound(rounded) else good


def _with_free_entry(model: Any, letter: str, row: int, column: int) -> tuple[Model, sp.Symbol]:
    name = f"{letter}[{row},{column}]"
    if model.kind != "constant":
        raise ModelError(f"{name}: entries are varied in constant models only. Use a parameter.")
    matrices = (
        {"A": model._A} if letter == "A" else dict(zip("FT", model._split(name), strict=True))
    )
    size, cell = model._A.rows, (row - 1, column - 1)
    if not (1 <= row <= size and 1 <= column <= size):
        raise ModelError(f"{name}: rows and columns count from 1 to {size}.")
    symbol = new_parameter(unused_name(f"{letter}_{row}_{column}", model.symbols))
    values = {**model._default_values, symbol: matrices[letter][cell].subs(model._default_values)}
    matrices[letter] = Sparse(size, size, {**matrices[letter].entries, cell: symbol})
    freed = MatrixModel(**matrices, stages=model.stages)._with(_notation=model._notation)
    kept = {s: x for s, x in values.items() if s in freed._parameters and not x.free_symbols}
    return freed._with(_default_values=kept), symbol


def best_value(model: Any, method: str) -> Any:
    """The exact result of a method, or an `Estimate` from its estimator where there is none."""
    try:
        return getattr(model, method)()
    except NoClosedFormError:
        return getattr(model, f"estimate_{method}")()


def as_float(value: Any) -> float:
    """NaN stands for no value, which Matplotlib leaves as a gap."""
    return math.nan if value is None else float(value)
