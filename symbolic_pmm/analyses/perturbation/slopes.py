"""First derivatives of any quantity, and second derivatives of λ."""

from collections.abc import Callable
from typing import Any, Literal

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.derivatives import Tangent
from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.signs import is_singular, is_unequal, is_zero
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.analyses.layout import Stage, deterministic, is_periodic, seasons, stage_at
from symbolic_pmm.analyses.targets import (
    At,
    Quantity,
    Target,
    Variation,
    at_values,
    direction,
    entry_key,
    read_at,
    read_quantity,
    vary,
)
from symbolic_pmm.errors import ModelError, NoClosedFormError, UndecidedError, UndefinedError
from symbolic_pmm.models.base import Model, chosen
from symbolic_pmm.models.deterministic import slopes_at
from symbolic_pmm.theory import loops, second_order
from symbolic_pmm.theory.periodic.seasons import factors, flow_cells
from symbolic_pmm.theory.sensitivity import first_order_change


def sensitivity(model: Model, quantity: Quantity, target: Target, *, at: At = None) -> Any:
    """∂quantity/∂target, in the shape of the quantity. At an entry that is 0 it is one-sided.

    The quantity is the name of a method of the model or of a function of the analyses, or any
    function of a model. It is differentiated exactly, with only the target left as a symbol.

    >>> import symbolic_pmm as pmm
    >>> model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]])
    >>> sensitivity(model, "r0", "p")
    f*s/(1 - p)**2
    >>> sensitivity(pmm.Leslie([0, 2, 4], [0.5, 0.5]), "mean_lifetime", (1, 0))
    3/2
    >>> sensitivity(model, lambda m: m.generation_time("cohort"), "p", at={"p": 0.5})
    4
    """
    return _response(model, quantity, target, at, relative=False)


def elasticity(model: Model, quantity: Quantity, target: Target, *, at: At = None) -> Any:
    """(target/quantity) ∂quantity/∂target, as for `sensitivity`. It is 0 for what is always 0.

    >>> import symbolic_pmm as pmm
    >>> elasticity(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]]), "r0", "p")
    p/(1 - p)
    """
    return _response(model, quantity, target, at, relative=True)


def _targets(model: Model, by: str | None) -> list[Target]:
    model = deterministic(model)
    default = "parameters" if model.symbols else "entries"
    if chosen({"parameters": True, "entries": False}, by or default, "by"):
        return list(model.symbols)
    return [
        (*[part][: model.has_split], *entry_key(model, cell))
        for part, matrix in model._whole_matrices().items()
        for cell in matrix.entries
    ]


def sensitivities(
    model: Model,
    quantity: Quantity,
    *,
    by: Literal["parameters", "entries"] | None = None,
    at: At = None,
) -> dict[Target, Any]:
    """`sensitivity` to each parameter, or to each non-zero entry if there is none or `by` says so.

    >>> import symbolic_pmm as pmm
    >>> sensitivities(pmm.Leslie([0, 6], [0.5]), "r0")
    {('F', 0, 1): 1/2, ('T', 1, 0): 6}
    """
    return {x: sensitivity(model, quantity, x, at=at) for x in _targets(model, by)}


def elasticities(
    model: Model,
    quantity: Quantity,
    *,
    by: Literal["parameters", "entries"] | None = None,
    at: At = None,
) -> dict[Target, Any]:
    """`elasticity` to each parameter, or to each non-zero entry, as for `sensitivities`.

    >>> import symbolic_pmm as pmm
    >>> elasticities(pmm.Leslie([0, "f^2"], ["s"]), "r0")
    {'f': 2, 's': 1}
    """
    return {x: elasticity(model, quantity, x, at=at) for x in _targets(model, by)}


def _response(model: Model, quantity: Quantity, target: Target, at: At, *, relative: bool) -> Any:
    model = deterministic(model)
    compute, values = read_quantity(model, quantity), read_at(model, at)
    variation, here = vary(model, target, values), at_values(model, values)
    if quantity == "growth_rate":
        slopes = direction(model, target, values).entries
        scaled = {cell: x * (variation.base if relative else 1) for cell, x in slopes.items()}
        return first_order_change(here._A, scaled, model._style, relative=relative)
    present = compute(here)
    tangent = Tangent(variation.symbol, variation.point)

    def of_one(formula: sp.Expr, value: sp.Expr) -> sp.Expr:
        slope = _checked_slope(tangent, formula, value)
        if not relative or formula == 0:
            return compact(slope)
        if is_zero(value):
            raise UndefinedError("There is no elasticity where the quantity is 0. Use sensitivity.")
        return compact(variation.base * slope / value)

    return _each(of_one, _formula(compute, variation), present)


def _formula(compute: Callable[[Any], Any], variation: Variation) -> Any:
    """The quantity with the target as a symbol. It is known to exist at the present value."""
    try:
        return compute(variation.model)
    except (UndefinedError, NoClosedFormError) as error:
        if variation.is_ambiguous and isinstance(error, UndefinedError):
            raise ModelError(
                'This entry may be a birth or a transition. Put "F" or "T" in front of it.'
            ) from None
        raise NoClosedFormError(
            "The derivative needs the quantity as a formula in the target, and there is none. "
            f"Compare two nearby values with exact_ltre() instead. The reason: {error}"
        ) from None


def _each(function: Callable[[sp.Expr, sp.Expr], sp.Expr], formula: Any, value: Any) -> Any:
    if isinstance(formula, sp.MatrixBase):
        return sp.ImmutableMatrix(*formula.shape, _each(function, list(formula), list(value)))
    if isinstance(formula, dict):
        return {key: _each(function, formula[key], x) for key, x in value.items()}
    if isinstance(formula, list | tuple):
        return [_each(function, *pair) for pair in zip(formula, value, strict=True)]
    formula, value = exact(formula), exact(value)
    if formula.has(sp.I) or value.has(sp.I):
        raise ModelError("Only a real quantity can be differentiated here.")
    return function(formula, value)


def _checked_slope(tangent: Tangent, formula: sp.Expr, value: sp.Expr) -> sp.Expr:
    if is_singular(value):
        raise UndefinedError("There is no derivative, because the quantity is infinite here.")
    slope, reached = tangent.slope(formula), tangent.value(formula)
    balls = [enclose(x, 4 * BASE_PRECISION) for x in (slope, reached) if x.is_number]
    if any(is_singular(x) for x in (slope, reached)) or not all(x.is_finite() for x in balls):
        raise UndecidedError(
            "The formula for the derivative is singular at these values: the slope is infinite, "
            "or is a limit of the form 0/0. Take values close by."
        )
    if is_unequal(reached, value):
        raise UndefinedError("There is no derivative: the quantity jumps at these values.")
    return slope


def second_derivative(
    model: Model, first: Target, second: Target | None = None, *, at: At = None
) -> sp.Expr:
    """∂²λ/∂first ∂second, or twice in `first`. λ must be a simple root.

    >>> import symbolic_pmm as pmm
    >>> second_derivative(pmm.MatrixModel([["q", "f"], ["s", "p"]]).with_named_roots(), "f")
    -2*s**2/(-p - q + 2*λ)**3
    """
    model, second = deterministic(model), first if second is None else second
    values = read_at(model, at)
    mixed = {}
    if not isinstance(first, tuple) and not isinstance(second, tuple):
        slopes = direction(model, first, {})
        mixed = slopes_at(slopes, model.parameter(second), values, relative=False)
    other = direction(model, second, values), Sparse(*model._A.shape, mixed)
    return second_order.second_derivatives(
        at_values(model, values)._A, direction(model, first, values), [other], model._style
    )[0]


def second_derivative_matrix(model: Model, target: Target, *, at: At = None) -> Any:
    """∂²λ/∂target ∂aᵢⱼ for every entry, which is the derivative of the sensitivity matrix.

    For a periodic model it is a list of matrices, one for each season.

    >>> import symbolic_pmm as pmm
    >>> second_derivative_matrix(pmm.MatrixModel([[0, 2], [2, 0]]), (0, 1)).tolist()
    [[0, -1/8], [1/8, 0]]
    """
    model = deterministic(model)
    values, shape, sizes = read_at(model, at), model._A.shape, tuple(map(len, seasons(model)))
    cells = flow_cells(sizes)
    others = [(Sparse(*shape, {cell: sp.S.One}), Sparse(*shape, {})) for cell in cells]
    found = second_order.second_derivatives(
        at_values(model, values)._A, direction(model, target, values), others, model._style
    )
    whole = Sparse(*shape, dict(zip(cells, found, strict=True)))
    return [x.to_sympy() for x in factors(whole, sizes)] if is_periodic(model) else whole.to_sympy()


def loop_elasticities(model: Model) -> dict[tuple[Stage, ...], sp.Expr]:
    """The elasticity of λ to each loop, by its stages in the order of the flow. They sum to 1.

    It is the loop's length times its characteristic elasticity, which is that of an arrow that no
    other loop uses. A loop without such an arrow has g·D/(λp′(λ)), where g is the product of its
    arrows, D the determinant of λI − A off the loop and p the characteristic polynomial; so the
    loops through any arrow add up to its elasticity. Blocks that do not set λ are left out.

    >>> import symbolic_pmm as pmm
    >>> loop_elasticities(pmm.Leslie([0.5, 1], [0.5]))
    {(0,): 1/3, (0, 1): 2/3}
    """
    model = deterministic(model)
    found = loops.loop_elasticities(model._A, model._style)
    return {tuple(stage_at(model, k) for k in loop): x for loop, x in found.items()}
