"""What a life-cycle graph shows, before anything has a place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.latex_words import latex_decimal
from symbolic_pmm.algebra.notation import Notation, named
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.style import Style
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.matrices import Regime, environment_chain, regimes
from symbolic_pmm.writers.plot.floats import require_model

_EXACT_DIGITS, _ROUNDED_DIGITS = 6, 4
_LARGEST_DENOMINATOR = 99
_LARGEST_FORMULA = 60


class Flow(NamedTuple):
    source: int
    target: int
    weight: sp.Expr
    is_birth: bool


@dataclass(frozen=True)
class Panel:
    """The arrows of a constant model, of a season or of an environment."""

    title: str | None
    sources: Sequence[str]
    targets: Sequence[str]
    flows: Sequence[Flow]


@dataclass(frozen=True)
class LifeCycle:
    panels: Sequence[Panel]
    arrangement: Literal["separate", "chained"]
    """Seasons are chained: the targets of each are the sources of the next."""
    style: Style

    @property
    def has_births(self) -> bool:
        return any(flow.is_birth for panel in self.panels for flow in panel.flows)


def life_cycle_of(model: Model, numbers: bool) -> LifeCycle:
    """With `numbers`, the model's `values` are put in."""
    if require_model(model).values and numbers:
        model = model.subs(dict(model.values.items()))
    if model.kind == "continuous_random":
        raise UndefinedError("The life-cycle graph is drawn for models in discrete time.")
    parts = [*regimes(model), *environment_chain(model)]
    entries = [x for part in parts for M in part.matrices.values() for x in M.values()]
    fractions = any(_is_simple_fraction(x) and not _is_short_decimal(x) for x in entries)
    panels = [
        Panel(part.title, part.columns, part.rows, list(_flows(part, fractions))) for part in parts
    ]
    return LifeCycle(
        panels, "chained" if model.kind == "periodic" else "separate", model._print_style
    )


def _flows(regime: Regime, fractions: bool) -> Iterator[Flow]:
    for letter, matrix in regime.matrices.items():
        for (i, j), entry in sorted(matrix.todok().items()):
            if formula_size(entry, {}) > _LARGEST_FORMULA:
                entry = named(f"{letter}_{i + 1}_{j + 1}")
            source, target = (i, j) if letter == "M" else (j, i)
            yield Flow(source, target, _weight(entry, fractions), letter == "F")


def _is_simple_fraction(x: Any) -> bool:
    return bool(x.is_Rational and 1 < x.q <= _LARGEST_DENOMINATOR and x.p < 1000)


def _is_short_decimal(x: Any) -> bool:
    return bool(x.is_Rational and sp.Rational(decimal_text(x, _EXACT_DIGITS)) == x)


def _weight(entry: sp.Expr, fractions: bool) -> sp.Expr:
    """A number as it was most likely typed, or else rounded. A formula is kept."""
    if fractions and _is_simple_fraction(entry) and (entry.q < 10 or not _is_short_decimal(entry)):
        return Notation(f"{entry.p}/{entry.q}", f"{entry.p}/{entry.q}")
    if entry.free_symbols or isinstance(entry, Notation):
        return entry
    digits = decimal_text(entry, _EXACT_DIGITS if _is_short_decimal(entry) else _ROUNDED_DIGITS)
    return Notation(digits, latex_decimal(digits))
