"""Between the cyclic block matrix and its seasons."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import sympy as sp

from symbolic_pmm.algebra.chains import consecutive_classes, seasonal_chain
from symbolic_pmm.algebra.dominance import RootStyle, per_cycle_style, spectral_radius
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.sparse import Cell, Sparse

Sizes = tuple[int, ...]


def factors(C: Sparse, sizes: Sizes) -> list[Sparse]:
    """A(0), …, A(m − 1)."""
    return seasonal_chain(C, sizes, 0).factors


def cycle_product(C: Sparse, sizes: Sizes, season: int) -> Sparse:
    """A*(t) = A(t − 1)…A(t − m), which starts and ends in season t."""
    return seasonal_chain(C, sizes, season).product


def cycle_growth_rate(C: Sparse, style: RootStyle) -> sp.Expr:
    """Λ, from the season with the fewest stages."""
    return spectral_radius(seasonal_chain(C, style.seasons).product, per_cycle_style(style))


def flow_cells(sizes: Sizes) -> list[Cell]:
    """The cells of the cyclic matrix that belong to some A(t)."""
    classes = consecutive_classes(sizes)
    return [
        (i, j) for t, now in enumerate(classes) for i in classes[(t + 1) % len(sizes)] for j in now
    ]


def pieces(flat: Sequence[sp.Expr], lengths: Sequence[int]) -> list[list[sp.Expr]]:
    """`flat` cut into consecutive lists of these lengths."""
    return [list(flat[start:end]) for start, end in pairwise(accumulate(lengths, initial=0))]


def matrices_for_dominant_block(
    C: Sparse, style: RootStyle, entry: Callable[[Eigenpair], Callable[[Cell], sp.Expr]]
) -> list[Sparse]:
    """One matrix of the shape of A(t) for each season; `entry(pair)` fills in a cell of C."""
    cells = flow_cells(style.seasons)
    values = for_dominant_block(C, lambda pair: list(map(entry(pair), cells)), style)
    return factors(Sparse(C.rows, C.cols, dict(zip(cells, values, strict=True))), style.seasons)
