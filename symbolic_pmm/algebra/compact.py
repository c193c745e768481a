"""The last touches to a result that was put together from other results."""

import sympy as sp

from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.quadratic import reduced_quadratic
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.size import shortened


def compact(expression: sp.Expr) -> sp.Expr:
    """A number in one square root as a + b√d, and a formula in lowest terms if that is shorter.

    >>> compact(1 / (1 + sp.sqrt(2)))
    -1 + sqrt(2)
    """
    if expression.free_symbols:
        return _without_needless_minus(shortened(expression))
    if expression.is_Atom or expression.has(MatrixFunction):
        return expression
    radicals = [x for x in expression.atoms(sp.Pow) if not x.exp.is_Integer]
    if len(radicals) == 1 and (square := radicals[0] ** 2).is_Rational and square > 0:
        root = PerronRoot([[0, square], [1, 0]])
        reduced = reduced_quadratic(expression.xreplace({radicals[0]: root}), root, radicals[0])
        if reduced is not None:
            return reduced
    return shortened(expression)


def _without_needless_minus(product: sp.Expr) -> sp.Expr:
    """(1 − p)/s for −(p − 1)/s."""
    if not product.is_Mul or not product.as_coeff_Mul()[0] < 0:
        return product
    for k, factor in enumerate(product.args):
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_odd and base.as_coeff_Add()[0] < 0:
            return -sp.Mul(*product.args[:k], *product.args[k + 1 :]) * (-base) ** exponent
    return product


def absolute(expression: sp.Expr) -> sp.Expr:
    """|x|, without the bars where the sign is proved. SymPy's own would trust a few digits."""
    known = None if expression.is_number and expression.has(MatrixFunction) else sign(expression)
    return sp.Abs(expression, evaluate=False) if known is None else known * expression
