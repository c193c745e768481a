"""The base of models that are given by lists of vital rates instead of matrices."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import sympy as sp

from symbolic_pmm.algebra.entries import replaced, require_stage_count
from symbolic_pmm.algebra.sparse import Cell, Sparse, symbols_of
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Values
from symbolic_pmm.models.constant import MatrixModel

Rates = tuple[sp.Expr, ...]


class VitalRateModel(MatrixModel):
    """A `MatrixModel` that remembers its constructor's arguments, so that `subs` keeps its kind."""

    _rates: dict[str, Any]

    def _build(
        self,
        rates: dict[str, Any],
        births: Mapping[Cell, sp.Expr],
        transitions: Mapping[Cell, sp.Expr],
        size: int,
        stages: Iterable[str] | None,
        name: str | None,
    ) -> None:
        F, T = Sparse(size, size, births), Sparse(size, size, transitions)
        MatrixModel.__init__(self, F=F, T=T, stages=stages, name=name)
        listed = [
            x for rate in rates.values() for x in (rate if isinstance(rate, tuple) else [rate])
        ]
        self._set(_rates=rates, _parameters=symbols_of(listed))

    @property
    def rates(self) -> dict[str, Any]:
        """The constructor's arguments, as exact expressions."""
        return dict(self._rates)

    def _content(self) -> Hashable:
        return tuple(self._rates.items()), self.stages, self.name

    def _substituted(self, values: Values) -> Self:
        rates: dict[str, Any] = {
            key: [replaced(x, values) for x in rate]
            if isinstance(rate, tuple)
            else replaced(rate, values)
            for key, rate in self._rates.items()
        }
        return type(self)(**rates, stages=self.stages, name=self.name)


def require_classes(rates: Rates, key: str) -> int:
    """The number of classes, which `rates` has one entry for each of."""
    if not rates:
        raise ModelError(f"{key} is empty. Give one entry for each class.")
    return len(rates)


def require_length(rates: Rates, key: str, expected: int, reason: str) -> None:
    if len(rates) != expected:
        count = f"{len(rates)} {'entry' if len(rates) == 1 else 'entries'}"
        raise ModelError(f"{key} has {count} but needs {expected}: {reason}.")


def indexed(stem: str, count: int) -> list[sp.Symbol]:
    """The parameters stem_1, …, stem_count."""
    return [sp.Symbol(f"{stem}_{k}", positive=True) for k in range(1, count + 1)]


def require_class_count(count: object) -> int:
    if isinstance(count, bool) or not hasattr(count, "__index__") or count.__index__() < 1:
        advice = " For a symbolic number, use pmm.general." * isinstance(count, str | sp.Symbol)
        raise ModelError(
            f"The number of classes must be a whole number from 1 up, not {count!r}.{advice}"
        )
    require_stage_count(count.__index__(), "The model")
    return int(count.__index__())
