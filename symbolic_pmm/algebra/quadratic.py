"""Arithmetic in a quadratic number field, so that results come out as a + b√d."""

import math
from typing import Any

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import from_fmpq, to_fmpq
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.short_forms import minimal_polynomial


def reduced_quadratic(formula: sp.Expr, root: PerronRoot, value: sp.Expr) -> sp.Expr | None:
    """A rational function of a quadratic `root` as a + b × `value`; None for anything else."""
    if not root.sparse.is_rational or (modulus := minimal_polynomial(root.sparse)).degree() != 2:
        return None

    def residue(x: sp.Expr) -> Any:
        if x.is_Rational:
            return flint.fmpq_poly([to_fmpq(x)])
        if x.is_Add:
            return sum(map(residue, x.args))
        if x.is_Mul:
            return math.prod(map(residue, x.args)) % modulus
        if x.is_Pow and x.exp.is_Integer:
            base = residue(x.base)
            return (base if x.exp.p > 0 else base.xgcd(modulus)[1]) ** abs(x.exp.p) % modulus
        if x == root:
            return flint.fmpq_poly([0, 1])
        raise LookupError

    try:
        result = residue(formula)
    except LookupError:
        return None
    return from_fmpq(result[0]) + from_fmpq(result[1]) * value
