"""Which strongly connected block of a matrix gives its spectral radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.enclosures import radius_ball
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.short_forms import short_form
from symbolic_pmm.algebra.signs import compare, decide, is_never_positive, sign
from symbolic_pmm.algebra.sparse import Sparse


@dataclass(frozen=True)
class RootStyle:
    """How a radius appears in formulas: its name, and whether a short form replaces the name."""

    name: str = "lambda"
    written_out: bool = True


LAMBDA = RootStyle()


@dataclass(frozen=True)
class Contender:
    """A block whose radius is the largest, for some values of the parameters at least."""

    block: graph.Block
    root: PerronRoot
    radius: sp.Expr
    """The root, or its short form."""
    tied_with: tuple[graph.Block, ...] = ()


def spectral_radius(matrix: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """ρ of a non-negative matrix: a short form, a `PerronRoot`, or a `Max` of those over blocks."""
    return _maximum([contender.radius for contender in contenders(matrix, style)])


def largest(values: Sequence[sp.Expr]) -> sp.Expr:
    """The maximum of non-negative expressions, without those proved to be no larger."""
    return _maximum(_extremes(values, 1))


def smallest(values: Sequence[sp.Expr]) -> sp.Expr:
    """The minimum of some expressions, without those proved to be no smaller."""
    kept = _extremes(values, -1)
    return sp.Min(*kept, evaluate=False) if len(kept) > 1 else kept[0]


def _extremes(values: Sequence[sp.Expr], direction: int) -> list[sp.Expr]:
    kept: list[sp.Expr] = []
    for value in values:
        orders = [compare(value, other) for other in kept]
        if 0 not in orders and -direction not in orders:
            kept = [x for x, order in zip(kept, orders, strict=True) if order is None] + [value]
    return kept


def _maximum(values: Sequence[sp.Expr]) -> sp.Expr:
    if len(values) > 1:
        return sp.Max(*values, evaluate=False)
    return values[0] if values else sp.S.Zero


@lru_cache(maxsize=256)
def contenders(matrix: Sparse, style: RootStyle = LAMBDA) -> tuple[Contender, ...]:
    """The blocks that may dominate: one for a numeric matrix, and none if its radius is 0."""
    taken = [symbol.name for symbol in matrix.symbols]
    kept: list[Contender] = []
    for block in _without_clear_losers(matrix):
        new = _contender(matrix, block, replace(style, name=unused_name(style.name, taken)))
        orders = [_compare_blocks(new, other) for other in kept]
        if 0 in orders:
            k = orders.index(0)
            kept[k] = replace(kept[k], tied_with=(*kept[k].tied_with, block))
        elif -1 not in orders:
            kept = [x for x, order in zip(kept, orders, strict=True) if order is None] + [new]
    if len(kept) > 1:  # Each root needs a name of its own.
        for k, old in enumerate(kept):
            numbered = replace(style, name=unused_name(f"{style.name}_{k + 1}", taken))
            kept[k] = replace(_contender(matrix, old.block, numbered), tied_with=old.tied_with)
    return tuple(kept)


def _contender(matrix: Sparse, block: graph.Block, style: RootStyle) -> Contender:
    root = PerronRoot(matrix.submatrix(block), style.name)
    short = short_form(root.sparse) if style.written_out or len(block) == 1 else None
    return Contender(block, root, root if short is None else short)


def _without_clear_losers(matrix: Sparse) -> list[graph.Block]:
    blocks = graph.cyclic_blocks(matrix)
    numeric = [block for block in blocks if len(blocks) > 1 and not matrix.submatrix(block).symbols]
    balls = {block: radius_ball(matrix.submatrix(block), BASE_PRECISION) for block in numeric}
    best = max(balls.values(), key=lambda ball: ball.mid(), default=None)
    return [block for block in blocks if not (block in balls and balls[block] < best)]


def _compare_blocks(first: Contender, second: Contender) -> int | None:
    a, b = first.root.sparse, second.root.sparse
    if a == b:
        return 0
    if not a.symbols and not b.symbols:
        return decide(first.radius, second.radius, "which of two blocks of stages grows faster")
    if _exceeds(a, b) or _exceeds(b, a):
        return 1 if _exceeds(a, b) else -1
    return compare(*(short_form(m) or c.root for m, c in ((a, first), (b, second))))


def _exceeds(large: Sparse, small: Sparse) -> bool:
    """Whether monotonicity of the radius proves ρ(large) > ρ(small), both irreducible."""
    if small.rows == 1 < large.rows:
        return any(is_never_positive(small[0, 0] - large[k, k]) for k in range(large.rows))
    if small.rows != large.rows:
        return False
    signs = {sign(large[cell] - small[cell]) for cell in {*large.entries, *small.entries}}
    return signs - {0} == {1}


def compare_with_one(block: Sparse) -> int | None:
    """The sign of ρ − 1 for an irreducible block, or None if it depends on the parameters."""
    if not block.symbols:
        return decide(PerronRoot(block), sp.S.One, "whether a spectral radius is 1")
    for matrix in (block, block.transposed):  # ρ lies between the least and the largest sum.
        signs = {sign(total - 1) for total in matrix.column_sums()}
        if signs == {0} or signs - {0} in ({1}, {-1}):
            return max(signs, key=bool)
    constant = block.map(lambda entry: entry if entry.is_number else sp.S.Zero)
    parts = [constant.submatrix(part) for part in graph.cyclic_blocks(constant)]
    if any(compare_with_one(part) != -1 for part in parts):
        return 1
    if any(is_never_positive(1 - block[k, k]) for k in range(block.rows)):
        return 1
    return 1 if sign(PerronRoot(block).polynomial(sp.S.One)) == -1 else None
