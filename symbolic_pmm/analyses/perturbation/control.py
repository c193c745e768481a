"""How large a change it takes to reach a chosen growth rate."""

from collections.abc import Iterable, Sequence

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.dominance import RootStyle, is_below_one
from symbolic_pmm.algebra.entries import Entry, EntryReader
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.signs import compare, sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.text import text
from symbolic_pmm.analyses.layout import Stage, deterministic, index_set
from symbolic_pmm.analyses.targets import At, Target, Variation, read_at, vary
from symbolic_pmm.errors import ModelError, NoClosedFormError, UndefinedError, warn
from symbolic_pmm.models.base import Model
from symbolic_pmm.theory.reproduction import net_reproductive_number
from symbolic_pmm.theory.transfer import values_for_rate

Range = Sequence[Entry] | None


def required_value(
    model: Model, target: Target, growth_rate: Entry, *, at: At = None, within: Range = None
) -> sp.Expr:
    """The value of the target at which λ is `growth_rate`, a number or a formula.

    A number is proved to make that rate the dominant eigenvalue and no entry negative. A formula is
    the only candidate, so it is right wherever the rate can be reached. Where several values do,
    `within` = (low, high) chooses one.

    >>> import symbolic_pmm as pmm
    >>> required_value(pmm.Leslie([0, 2, 4], [0.5, 0.5]), (0, 2), 2)
    24
    >>> required_value(pmm.MatrixModel([[0, "f"], ["s", "p"]]), "f", "z")
    z*(-p + z)/s
    """
    return _solved(model, target, growth_rate, at, within)[0]


def transfer_function(
    model: Model, target: Target, growth_rate: Entry = None, *, at: At = None, within: Range = None
) -> sp.Expr:
    """The exact change δ in the target that makes λ equal to `growth_rate`, by default to z.

    For the entry (i, j) it is 1/[(zI − A)⁻¹]ⱼᵢ. It is `required_value` less the present value.

    >>> import symbolic_pmm as pmm
    >>> transfer_function(pmm.Leslie([0, 2, 4], [0.5, 0.5]), (0, 2))
    4*z**3 - 4*z - 4
    """
    rate = deterministic(model)._variable(None) if growth_rate is None else growth_rate
    value, variation = _solved(model, target, rate, at, within)
    change = value - variation.base
    if change.is_number or len(variation.model._A.symbols) > 1 or variation.base.free_symbols:
        return compact(change)
    ring = Ring([change])  # With numeric coefficients, polynomials in z read best expanded.
    top, bottom = map(ring.expression, ring.fraction(change))
    return top / bottom


def critical_value(model: Model, target: Target, *, at: At = None, within: Range = None) -> sp.Expr:
    """The value of the target at which λ = 1, and so R0 = 1. See `required_value`.

    >>> import symbolic_pmm as pmm
    >>> critical_value(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]]), "f")
    (1 - p)/s
    """
    return required_value(model, target, 1, at=at, within=within)


def _solved(
    model: Model, target: Target, growth_rate: Entry, at: At, within: Range
) -> tuple[sp.Expr, Variation]:
    model = deterministic(model)
    variation = vary(model, target, read_at(model, at))
    symbol, name = variation.symbol, "this entry" if isinstance(target, tuple) else target
    reader = EntryReader(model._parameters, [growth_rate], within)
    rate = reader.entry(growth_rate, "growth_rate")
    if rate == 0 or symbol.name in {s.name for s in rate.free_symbols}:
        raise ModelError(f"growth_rate must be positive, and must not depend on {symbol}.")
    found = values_for_rate(variation.model._A, symbol, rate)
    if within is not None:
        ends = reader.vector(within, "within")
        if len(ends) != 2:
            raise ModelError("within must be a pair (low, high).")
        found = [x for x in found if compare(x, ends[0]) != -1 and compare(x, ends[1]) != 1]
    if not found:
        raise UndefinedError(
            f"No value of {name}{'' if within is None else ' in this range'} gives λ = "
            f"{text(rate)} with all entries non-negative. Change something else as well."
        )
    if len(found) > 1:
        is_numeric = all(x.is_number for x in found)
        listed = " and ".join(decimal_text(x, 6) if is_numeric else text(x) for x in found)
        if is_numeric:
            raise UndefinedError(
                f"Several values of {name} give λ = {text(rate)}: {listed}. Choose with within."
            )
        raise NoClosedFormError(
            f"Which of {listed} is the value of {name} depends on the other parameters. Give them "
            "values."
        )
    _warn_of_impossible_survival(variation, found[0], name)
    return found[0], variation


def _warn_of_impossible_survival(variation: Variation, value: sp.Expr, name: object) -> None:
    if variation.model._parts is None or not value.is_number:
        return
    totals = [x for x in variation.model._parts[1].column_sums() if x.has(variation.symbol)]
    if any(sign(total.xreplace({variation.symbol: value}) - 1) == 1 for total in totals):
        warn(
            f"With {name} at {decimal_text(value, 6)} a column of T sums to more than 1, so no "
            "real change in survival can reach this growth rate."
        )


def type_reproduction_number(model: Model, types: Stage | Iterable[Stage]) -> sp.Expr:
    """The births in the stages `types` per such birth, counting those through all other types.

    With F₁ those rows of F and F₂ the rest, it is ρ(F₁(I − T − F₂)⁻¹). It lies on the same side of
    1 as R0, and dividing F₁ by it makes λ = 1. A formula holds where ρ(T + F₂) < 1.

    >>> import symbolic_pmm as pmm
    >>> model = pmm.MatrixModel(F=[[0, "a"], ["b", 0]], T=[[0, 0], [0, 0]])
    >>> model.r0(), type_reproduction_number(model, 0)
    (sqrt(a)*sqrt(b), a*b)
    """
    model = deterministic(model)
    F, T = model._split("A type-reproduction number")
    rows = index_set(model, types, "types")
    own, others = (
        Sparse(*F.shape, {cell: x for cell, x in F.entries.items() if (cell[0] in rows) == wanted})
        for wanted in (True, False)
    )
    if not own.entries:
        raise UndefinedError(
            f"Nobody is born in {model._stage_list(sorted(rows))}, so it is no type."
        )
    rest = T + others
    for block in graph.cyclic_blocks(rest):
        if others.submatrix(block).entries and is_below_one(rest.submatrix(block)) is False:
            raise UndefinedError(
                "There is no type-reproduction number: the population persists without these "
                f"births, in {model._stage_list(block)}. Add those types."
            )
    number = net_reproductive_number(own, rest, RootStyle("R_T", model._style.written_out))
    if number is sp.oo:
        raise UndefinedError(
            "The type-reproduction number is infinite: individuals that breed never die out."
        )
    return compact(number)
