"""How long a formula is, and the shorter of two ways to write it."""

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.errors import TooLargeError

_QUICK_WORK = 300_000


def formula_size(expression: sp.Basic, known: dict[sp.Basic, int] | None = None) -> int:
    """The symbols, numbers and operations it takes to write `expression` out.

    Shared parts count every time they appear but are visited once, so this is quick even where
    printing would never finish. A named root counts as one symbol.
    """
    known = {} if known is None else known
    stack = [expression]
    while stack:
        x = stack[-1]
        parts = () if x in known or hasattr(x, "enclose") else x.args
        if missing := [part for part in parts if part.args and part not in known]:
            stack.extend(missing)
        else:
            known.setdefault(stack.pop(), 1 + sum(known.get(part, 1) for part in parts))
    return known[expression]


def require_writable(size: int) -> None:
    """Refuse a formula that SymPy could not traverse in reasonable time."""
    if size > limits.FORMULA_SIZE:
        raise TooLargeError(
            f"The formula would have more than {limits.FORMULA_SIZE:,} parts. Give some "
            "parameters a value with subs() or --set, or use a sparser life cycle."
        )


def shortened(expression: sp.Expr) -> sp.Expr:
    """`expression`, or its factored lowest terms where those are quick to find and shorter."""
    if expression.is_Atom:
        return expression
    size = formula_size(expression)
    try:
        ring = Ring([expression], _QUICK_WORK)
        top, bottom = ring.fraction(expression)
        if len(top) + len(bottom) > min(4 * size, 2_000):
            return expression
        factored = ring.factored(top) / ring.factored(bottom)
    except TooLargeError:
        return expression
    return factored if formula_size(factored) < size else expression
