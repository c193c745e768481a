"""Makes `evalf` keep the logarithm of a number very near 1, such as log λ close to the threshold.

SymPy rounds the argument first, and returns 0 as exact if that gives 1. Results are plain SymPy
expressions, so the correction has to sit in SymPy's table. It changes no other outcome.
"""

from typing import Any

import sympy as sp
from mpmath.libmp import fzero
from sympy.core import evalf as sympy_evalf

_MOST_BITS = 4000


def _evaluate(logarithm: sp.log, prec: int, options: dict[str, Any]) -> Any:
    usual = sympy_evalf.evalf_log(logarithm, prec, options)
    if usual is sp.zoo or usual[0] not in (None, fzero) or usual[1] not in (None, fzero):
        return usual
    # x − 1 is below the rounding error of 1, so it equals log x to the precision asked for.
    deeper = {**options, "maxprec": max(options.get("maxprec", 0), _MOST_BITS)}
    excess = sympy_evalf.evalf(logarithm.args[0] - 1, prec, deeper)
    return excess if excess is not sp.zoo and (excess[2] or 0) > 1 else usual


def install() -> None:
    if not sympy_evalf.evalf_table:
        sympy_evalf._create_evalf_table()
    sympy_evalf.evalf_table[sp.log] = _evaluate
