"""The elasticity of λ divided among the loops of the life cycle.

A loop c that repeats no stage has the gain g(c), the product of its arrows. With D(c) the
determinant of λI − A on the stages off the loop and p the characteristic polynomial, the
elasticity of an arrow is the sum of g(c)D(c)/(λp′(λ)) over the loops through it. So that quotient
is the loop's characteristic elasticity, whether or not the loop has an arrow of its own.
"""

from collections import Counter
from collections.abc import Iterator

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.dominance import RootStyle, contenders
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import TooLargeError

_MOST_LOOPS = 3_000
_MOST_PATHS = 300_000

Loop = tuple[int, ...]
"""Stages in the order of the flow, from the least."""


def _loops(A: Sparse, block: graph.Block) -> Iterator[Loop]:
    paths = loops = 0
    pending = [block]
    while pending:
        start, *rest = pending.pop()
        inside = set(rest)
        stack: list[Loop] = [(start,)]
        while stack:
            path = stack.pop()
            targets = A.by_column[path[-1]]
            paths, loops = paths + 1, loops + (start in targets)
            if paths > _MOST_PATHS or loops > _MOST_LOOPS:
                raise TooLargeError(
                    f"The life cycle has too many loops to list (the limit is {_MOST_LOOPS:,}). "
                    "Use elasticity() for its arrows."
                )
            if start in targets:
                yield path
            stack += [(*path, k) for k in targets if k in inside and k not in path]
        pending += graph.components(A, rest)


def _arrows(loop: Loop) -> list[Cell]:
    return list(zip((*loop[1:], loop[0]), loop, strict=True))


def loop_elasticities(A: Sparse, style: RootStyle) -> dict[Loop, sp.Expr]:
    """Length × characteristic elasticity, for the loops of the blocks that may set λ."""
    found = [loop for rival in contenders(A, style) for loop in _loops(A, rival.block)]
    loops = sorted(found, key=lambda loop: (len(loop), loop))
    uses = Counter(arrow for loop in loops for arrow in _arrows(loop))

    def of_all(pair: Eigenpair) -> list[sp.Expr]:
        z, scale = sp.Dummy("z"), None
        values = []
        for loop in loops:
            own = next((arrow for arrow in _arrows(loop) if uses[arrow] == 1), None)
            if own is not None or loop[0] not in pair.block:
                values.append(len(loop) * pair.elasticity(own) if own else sp.S.Zero)
                continue
            if scale is None:
                slope = characteristic_polynomial(A.submatrix(pair.block), z).diff(z)
                scale = (z * slope).xreplace({z: pair.rate})
            off = A.submatrix([k for k in pair.block if k not in loop])
            gain = sp.Mul(*(A[arrow] for arrow in _arrows(loop)))
            values.append(
                compact(len(loop) * gain * characteristic_polynomial(off, pair.rate) / scale)
            )
        return values

    return dict(zip(loops, for_dominant_block(A, of_all, style), strict=True))
