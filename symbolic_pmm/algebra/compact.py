"""The last touches to a result that was put together from other results."""

import sympy as sp

from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.quadratic import reduced_quadratic
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.size import formula_size, require_writable, shortened

_LONGEST_ORIENTED = 300
_LONGEST_SHORTENED = 20_000


def compact(expression: sp.Expr) -> sp.Expr:
    """A number in one square root as a + b√d, and a formula in lowest terms if that is shorter.

    >>> compact(1 / (1 + sp.sqrt(2)))
    -1 + sqrt(2)
    """
    size = formula_size(expression)
    if size > _LONGEST_SHORTENED:  # Merely finding its symbols would walk every repeated part.
        require_writable(size)
        return expression
    if expression.free_symbols:
        short = shortened(expression)
        return _oriented(short) if formula_size(short) <= _LONGEST_ORIENTED else short
    if expression.is_Atom or expression.has(MatrixFunction):
        return expression
    radicals = [x for x in expression.atoms(sp.Pow) if not x.exp.is_Integer]
    if len(radicals) == 1 and (square := radicals[0] ** 2).is_Rational and square > 0:
        root = PerronRoot([[0, square], [1, 0]])
        reduced = reduced_quadratic(expression.xreplace({radicals[0]: root}), root, radicals[0])
        if reduced is not None:
            return reduced
    return shortened(expression)


def _oriented(x: sp.Expr) -> sp.Expr:
    """Brackets in a product turned to be positive for small rates: 1 − p, and never p − 1."""
    if not (x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer)):
        return x
    if not x.is_Mul:
        return x.func(*map(_oriented, x.args))
    factors = []
    for factor in map(_oriented, x.args):
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_Integer and not base.has(MatrixFunction, sp.Function):
            at_zero = base.xreplace(dict.fromkeys(base.free_symbols, sp.S.Zero))
            if at_zero.is_Rational and at_zero < 0:
                factors += [sp.S.NegativeOne**exponent, (-base) ** exponent]
                continue
        factors.append(factor)
    return sp.Mul(*factors)


def without_leading_minus(product: sp.Expr) -> sp.Expr:
    """a/(f + p − 1) for −a/(1 − f − p), which suits a result that is known to be positive."""
    options = []
    for k, factor in enumerate(product.args if product.as_coeff_Mul()[0] < 0 else ()):
        base, exponent = factor.as_base_exp()
        minuses = sum(bool(term.as_coeff_Mul()[0] < 0) for term in sp.Add.make_args(base))
        if base.is_Add and exponent.is_odd and minuses:
            flipped = sp.Mul(-1, *product.args[:k], (-base) ** exponent, *product.args[k + 1 :])
            options.append((minuses, k, flipped))
    return max(options)[-1] if options else product


def absolute(expression: sp.Expr) -> sp.Expr:
    """|x|, without the bars where the sign is proved. SymPy's own would trust a few digits."""
    known = None if expression.is_number and expression.has(MatrixFunction) else sign(expression)
    return sp.Abs(expression, evaluate=False) if known is None else known * expression
