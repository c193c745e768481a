"""Which strongly connected block of a matrix gives its spectral radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.chains import Chain, seasonal_chain
from symbolic_pmm.algebra.enclosures import radius_ball
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.short_forms import positive_root, short_form
from symbolic_pmm.algebra.signs import compare, decide, is_never_positive, sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import TooLargeError


@dataclass(frozen=True)
class RootStyle:
    """How a radius appears in formulas: its name, and whether a short form replaces the name."""

    name: str = "lambda"
    written_out: bool = True
    seasons: tuple[int, ...] = ()
    """For a cyclic block matrix, the size of each season: its radius is then written Λ^(1/m)."""


LAMBDA = RootStyle()

_LONGEST_RADICAND_BITS = 240


@dataclass(frozen=True)
class Contender:
    """A block whose radius is the largest, for some values of the parameters at least."""

    block: graph.Block
    root: PerronRoot
    radius: sp.Expr
    """The root, or its short form."""
    tied_with: tuple[graph.Block, ...] = ()
    per_cycle: "tuple[Chain, Contender] | None" = None
    """For a cyclic block matrix, its chain and the same block in the chain's product."""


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
    if len(style.seasons) > 1:
        return _seasonal_contenders(matrix, style)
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


def _seasonal_contenders(matrix: Sparse, style: RootStyle) -> tuple[Contender, ...]:
    chain = seasonal_chain(matrix, style.seasons)
    block_of = {stage: block for block in graph.blocks(matrix) for stage in block}
    found = []
    for rival in contenders(chain.product, per_cycle_style(style)):
        block, *tied = (block_of[chain.classes[0][b[0]]] for b in (rival.block, *rival.tied_with))
        root = PerronRoot(matrix.submatrix(block), style.name)
        radius = step_rate(rival, len(chain))
        found.append(Contender(block, root, radius, tuple(tied), (chain, rival)))
    return tuple(found)


def per_cycle_style(style: RootStyle) -> RootStyle:
    """The style of Λ, the radius of the one-cycle product."""
    return RootStyle("Lambda", style.written_out) if len(style.seasons) > 1 else style


def step_rate(per_cycle: Contender, period: int) -> sp.Expr:
    """Λ^(1/m). A long rational Λ keeps its name: SymPy would multiply out its radical."""
    rate = per_cycle.radius
    if rate.is_Rational and (rate.p * rate.q).bit_length() * period > _LONGEST_RADICAND_BITS:
        (top, exact_top), (bottom, exact_bottom) = (
            sp.integer_nthroot(x, period) for x in (rate.p, rate.q)
        )
        if exact_top and exact_bottom:
            return sp.Rational(top, bottom)
        rate = per_cycle.root
    return positive_root(rate, period)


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


def is_below_one(block: Sparse) -> bool | None:
    """Whether ρ < 1 for an irreducible block, or None if that depends on the parameters."""
    if not block.symbols:
        return decide(PerronRoot(block), sp.S.One, "whether a spectral radius is 1") < 0
    if block.rows == 1:
        return None if (order := sign(block[0, 0] - 1)) is None else order < 0
    for matrix in (block, block.transposed):  # ρ lies between the least and the largest sum.
        signs = {sign(total - 1) for total in matrix.column_sums()}
        if signs <= {0, 1} or signs <= {0, -1}:
            return -1 in signs
    constant = block.map(lambda entry: entry if entry.is_number else sp.S.Zero)
    parts = [constant.submatrix(part) for part in graph.cyclic_blocks(constant)]
    if not all(map(is_below_one, parts)):
        return False
    if any(is_never_positive(1 - block[k, k]) for k in range(block.rows)):
        return False
    try:
        return False if is_never_positive(PerronRoot(block).polynomial(sp.S.One)) else None
    except TooLargeError:
        return None
