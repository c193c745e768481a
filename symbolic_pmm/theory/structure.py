"""What the life-cycle graph says about the spectrum: blocks, imprimitivity and bounds."""

import math
from dataclasses import dataclass

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import (
    LAMBDA,
    RootStyle,
    contenders,
    largest,
    smallest,
    spectral_radius,
)
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import UndefinedError

_GIVE_VALUES = "depends on the parameters. Give them values with subs() or --set."


@dataclass(frozen=True)
class NormalForm:
    """A with its stages reordered into block lower triangular form. Indices start at 0."""

    blocks: tuple[graph.Block, ...]
    """The strongly connected blocks, the isolated ones first; flows go only to later blocks."""
    isolated: tuple[graph.Block, ...]
    """The blocks that receive nothing from any other."""
    matrix: sp.ImmutableMatrix

    @property
    def order(self) -> tuple[int, ...]:
        """The original index of each row and column of `matrix`."""
        return tuple(stage for block in self.blocks for stage in block)


@dataclass(frozen=True)
class SumBounds:
    """The least and the largest row sum and column sum. Each pair encloses λ."""

    rows: tuple[sp.Expr, sp.Expr]
    columns: tuple[sp.Expr, sp.Expr]


def normal_form(A: Sparse) -> NormalForm:
    isolated = _isolated_blocks(A)
    blocks = (*isolated, *(block for block in graph.blocks(A) if block not in isolated))
    order = [stage for block in blocks for stage in block]
    return NormalForm(blocks, isolated, A.submatrix(order).to_sympy())


def _isolated_blocks(A: Sparse) -> tuple[graph.Block, ...]:
    return tuple(
        block for block in graph.blocks(A) if set(block) >= {j for i in block for j in A.by_row[i]}
    )


def is_primitive(A: Sparse) -> bool:
    return graph.is_irreducible(A) and graph.period(A) == 1


def _untied_blocks(A: Sparse, quantity: str) -> list[graph.Block]:
    rivals = contenders(A)
    if not rivals:
        raise UndefinedError(f"There is no {quantity}: no stage leads back to itself, so λ = 0.")
    if any(rival.tied_with for rival in rivals):
        raise UndefinedError(
            f"There is no {quantity}: two blocks of stages grow at the same rate, so neither is "
            "dominant. Analyse each block by itself; normal_form() lists them."
        )
    return [rival.block for rival in rivals]


def dominant_block(A: Sparse, quantity: str) -> graph.Block:
    """The one block whose radius is λ; `quantity` names what needs it, for the error."""
    block, *others = _untied_blocks(A, quantity)
    if others:
        raise UndefinedError(f"Which block of stages is dominant {_GIVE_VALUES}")
    return block


def imprimitivity_index(A: Sparse) -> int:
    """The gcd of the cycle lengths in the dominant block."""
    indices = {graph.period(A.submatrix(b)) for b in _untied_blocks(A, "imprimitivity index")}
    if len(indices) > 1:
        raise UndefinedError(f"The imprimitivity index of this reducible model {_GIVE_VALUES}")
    return indices.pop()


def index_from_polynomial(A: Sparse) -> int:
    """The gcd of the gaps between the degrees in the dominant block's characteristic polynomial."""
    z = sp.Dummy("z")
    polynomial = characteristic_polynomial(A.submatrix(dominant_block(A, "imprimitivity index")), z)
    ring = Ring([polynomial])
    degrees = ring.coefficients(ring.fraction(polynomial)[0], z)
    return math.gcd(*(max(degrees) - degree for degree in degrees))


def cyclic_classes(A: Sparse) -> tuple[graph.Block, ...]:
    """The dominant block's stages in groups, each of which leads only to the next."""
    block = dominant_block(A, "division into cyclic classes")
    classes = graph.cyclic_classes(A.submatrix(block))
    return tuple(tuple(block[k] for k in members) for members in classes)


def peripheral_spectrum(A: Sparse, style: RootStyle = LAMBDA) -> list[sp.Expr]:
    """The distinct eigenvalues of modulus λ, by increasing argument."""
    patterns = {
        frozenset(
            sp.Rational(k, period)
            for period in (graph.period(A.submatrix(b)) for b in (rival.block, *rival.tied_with))
            for k in range(period)
        )
        for rival in contenders(A)
    }
    if len(patterns) > 1:
        raise UndefinedError(f"The peripheral spectrum of this reducible model {_GIVE_VALUES}")
    turns = sorted(patterns.pop()) if patterns else [0]
    return [spectral_radius(A, style) * sp.exp(2 * sp.pi * sp.I * turn) for turn in turns]


def has_positive_eigenvector(A: Sparse) -> bool:
    """Whether λ belongs to every isolated block and to no other."""
    if not (rivals := contenders(A)):
        return not A.entries
    isolated = set(_isolated_blocks(A))
    verdicts = {{rival.block, *rival.tied_with} == isolated for rival in rivals}
    possible = isolated <= {block for rival in rivals for block in (rival.block, *rival.tied_with)}
    if len(rivals) > 1 and possible:
        raise UndefinedError(f"Whether there is a strictly positive eigenvector {_GIVE_VALUES}")
    return verdicts == {True}


def sum_bounds(A: Sparse) -> SumBounds:
    def extremes(sums: list[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        return (sp.S.Zero if 0 in sums else smallest(sums)), largest([x for x in sums if x != 0])

    return SumBounds(extremes(A.transposed.column_sums()), extremes(A.column_sums()))


def post_reproductive_stages(F: Sparse, T: Sparse) -> tuple[int, ...]:
    """The stages from which no birth ever follows."""
    fertile = graph.distances(T.transposed, {j for _, j in F.entries})
    return tuple(stage for stage in range(T.rows) if stage not in fertile)
