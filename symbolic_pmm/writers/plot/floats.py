"""From an exact model to the floating-point numbers of a figure."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, TooLargeError, UndefinedError
from symbolic_pmm.models.base import Model

if TYPE_CHECKING:
    from numpy.typing import NDArray

_LARGEST = 1e150


def require_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"The first argument must be a model, not a value of type {type(model).__name__}. "
            "Build one with MatrixModel(...) or load()."
        )
    return model


def at_values(model: Model, figure: str, kinds: Collection[str], advice: str = "") -> Any:
    """The model with its `values` put in, checked to be numeric and of one of the `kinds`."""
    if require_model(model).kind not in kinds:
        raise UndefinedError(
            f"{figure} is drawn for {' and '.join(kinds).replace('_', ' ')} models, and this one "
            f"is {model.kind.replace('_', ' ')}. {advice}".strip()
        )
    numeric = model.subs(dict(model.values.items())) if model.values else model
    numeric._require_numbers(figure)
    return numeric


def drawable(number: sp.Expr) -> float:
    """A float, from a number that is neither too large nor too small to compute with."""
    value = float(number)
    if not (number == 0 or 1 / _LARGEST < abs(value) < _LARGEST):
        raise TooLargeError(
            f"The number {sp.N(number, 3)} is too extreme to be drawn. Change the model's units."
        )
    return value


def float_matrix(matrix: Sparse) -> NDArray[Any]:
    import numpy as np

    array = np.zeros(matrix.shape)
    for cell, entry in matrix.entries.items():
        array[cell] = drawable(entry)
    return array


def count(value: Any, name: str, most: int, least: int = 1) -> int:
    """`value`, checked to be a whole number from `least` to `most`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)
