"""What is known of the variables that stand for spectral radii and for functions."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import flint
import sympy as sp
from mpmath.libmp import to_rational

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose, raw_mpf
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.proof.conditions import (
    NEGATIVE,
    NON_NEGATIVE,
    NON_POSITIVE,
    POSITIVE,
    ZERO,
    Clause,
    Condition,
)
from symbolic_pmm.algebra.proof.tower import Extension
from symbolic_pmm.algebra.sparse import Sparse

_LARGEST_WITH_MINORS = 4
_LARGEST_WITH_DERIVATIVES = 6
_BOUND_BITS = 160


def root_facts(
    root: Extension, matrix: Sparse, is_positive: Callable[[sp.Expr], bool]
) -> Iterator[Condition]:
    """Perron–Frobenius: the radius is at least that of each principal submatrix.

    It is larger if the entries that are surely positive make the matrix irreducible. All other
    roots have a smaller real part, so no derivative of the polynomial is negative at the radius.
    """
    z, size = root.variable, matrix.rows
    sure = matrix.map(lambda entry: entry if is_positive(entry) else sp.S.Zero)
    above = POSITIVE if size > 1 and graph.is_irreducible(sure) else NON_NEGATIVE
    yield Condition(z, POSITIVE if graph.cyclic_blocks(sure) else NON_NEGATIVE)
    for count in range(1, size if size <= _LARGEST_WITH_MINORS else 2):
        for stages in combinations(range(size), count):
            yield Condition(characteristic_polynomial(matrix.submatrix(stages), z), above)
    slope = characteristic_polynomial(matrix, z) if size <= _LARGEST_WITH_DERIVATIVES else None
    for _ in range(1, size if slope is not None else 0):
        slope = sp.diff(slope, z)
        yield Condition(slope, above)


def function_facts(extension: Extension) -> Iterator[Condition]:
    """Bounds that hold wherever the function is defined."""
    y, origin, arguments = extension.variable, extension.origin, extension.arguments
    if origin.is_number:
        if (ball := enclose(origin, BASE_PRECISION)).is_finite():
            with flint.ctx.workprec(_BOUND_BITS):
                ends = ball.lower(), ball.upper()
            low, high = (sp.Rational(*to_rational(raw_mpf(end))) for end in ends)
            yield from (Condition(y - low, NON_NEGATIVE), Condition(high - y, NON_NEGATIVE))
    elif isinstance(origin, sp.log):
        yield Condition(arguments[0] - 1 - y, NON_NEGATIVE)
        yield Condition(arguments[0] * (y - 1) + 1, NON_NEGATIVE)
    elif isinstance(origin, sp.exp) and arguments:
        yield Condition(y - 1 - arguments[0], NON_NEGATIVE)
        yield Condition(1 - y * (1 - arguments[0]), NON_NEGATIVE)
    elif isinstance(origin, sp.sin | sp.cos):
        yield from (Condition(1 - y, NON_NEGATIVE), Condition(1 + y, NON_NEGATIVE))
    else:
        for option in _options(extension):
            yield Condition(
                y - option, NON_POSITIVE if isinstance(origin, sp.Min) else NON_NEGATIVE
            )


def function_clauses(extensions: Sequence[Extension]) -> Iterator[Clause]:
    """A maximum is one of its arguments, and exp and log are strictly increasing."""
    for extension in extensions:
        if options := _options(extension):
            yield tuple(Condition(extension.variable - option, ZERO) for option in options)
    for function, fixed in ((sp.log, (1, 0)), (sp.exp, (0, 1))):
        own = [x for x in extensions if isinstance(x.origin, function) and x.arguments]
        points = [tuple(map(sp.Integer, fixed)), *((x.arguments[0], x.variable) for x in own)]
        for (a, of_a), (b, of_b) in combinations(points, 2):
            for sign in (NEGATIVE, ZERO, POSITIVE):
                yield Condition(a - b, sign).negated(), Condition(of_a - of_b, sign)


def _options(extension: Extension) -> Sequence[sp.Expr]:
    if isinstance(extension.origin, sp.Abs):
        return extension.arguments[0], -extension.arguments[0]
    return extension.arguments if isinstance(extension.origin, sp.Max | sp.Min) else ()
