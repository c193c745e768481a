"""The dominant eigenvectors w and v, and the first-order change of the radius, vᵀ dA w."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.chains import Chain
from symbolic_pmm.algebra.cycles import block_adjugate
from symbolic_pmm.algebra.dominance import LAMBDA, Contender, RootStyle, contenders
from symbolic_pmm.algebra.eigenvector_entry import EigenvectorEntry
from symbolic_pmm.algebra.elimination import solve
from symbolic_pmm.algebra.nodes import HeldMatrix
from symbolic_pmm.algebra.products import Products
from symbolic_pmm.algebra.quadratic import reduced_quadratic
from symbolic_pmm.algebra.sparse import Cell, Sparse, Vector, dot, gathered, non_zero, to_list
from symbolic_pmm.errors import UndefinedError

_LARGEST_COFACTOR_FORM = 4
_HAND_SIZED_ENTRIES = 12
_MOST_SEASONS_IN_FORMULAS = 52


class Eigenpair(ABC):
    """w and v, with Σw = 1 and v·w = 1, on the condition that one block is strictly dominant."""

    is_enclosed = False
    """Whether the entries are exact numbers known by their digits, instead of formulas."""

    def __init__(self, matrix: Sparse, dominant: Contender) -> None:
        self.matrix, self.block, self.rate = matrix, dominant.block, dominant.radius

    @abstractmethod
    def right(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        """w; with `first_is_one`, scaled so that its first non-zero entry is 1."""

    @abstractmethod
    def left(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        """v; with `first_is_one`, scaled so that its first non-zero entry is 1."""

    @abstractmethod
    def change(self, direction: Mapping[Cell, sp.Expr], *, relative: bool = False) -> sp.Expr:
        """Σ vᵢ dᵢⱼ wⱼ, divided by the radius if `relative`."""

    def balanced(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """w and v with v·w = 1, on whichever scale gives the shortest formulas."""
        return self.right(), self.left()

    def sensitivity(self, cell: Cell) -> sp.Expr:
        """vᵢwⱼ."""
        return self.change({cell: sp.S.One})

    def elasticity(self, cell: Cell) -> sp.Expr:
        """aᵢⱼvᵢwⱼ/ρ."""
        return self.change({cell: self.matrix[cell]}, relative=True)


class _PathPair(Eigenpair):
    """Formulas in the root: sums over the paths from and to one stage of the dominant block."""

    def __init__(self, matrix: Sparse, dominant: Contender) -> None:
        super().__init__(matrix, dominant)
        # Formulas are built on the named root, and its short form is put in last.
        direct = len(self.block) == 1 or (matrix.is_rational and self.rate.is_Rational)
        self._z = self.rate if direct else dominant.root
        self._hub = graph.hub(matrix, self.block)

    def _unscaled(self, matrix: Sparse) -> Vector:
        rest = {cell: x for cell, x in matrix.entries.items() if self._hub not in cell}
        source = {i: x for i, x in matrix.by_column[self._hub].items() if i != self._hub}
        vector = solve(Sparse(matrix.rows, matrix.cols, rest), self._z, source)
        return dict(sorted({**vector, self._hub: sp.S.One}.items()))

    @cached_property
    def _right(self) -> Vector:
        return self._unscaled(self.matrix)

    @cached_property
    def _left(self) -> Vector:
        return self._unscaled(self.matrix.transposed)

    @cached_property
    def _denominator(self) -> sp.Expr:
        """What `_numerator` is divided by: here the scalar product of the unscaled vectors."""
        by_loops = None if self._z.is_Rational else self._product_from_loops()
        return dot(self._left, self._right) if by_loops is None else by_loops

    def _product_from_loops(self) -> sp.Expr | None:
        """v·w = 1 − L′(z), where z = aₕₕ + L(z) and L sums the loops through the hub.

        It has one term for each loop, where the scalar product has one for each loop and stage.
        """
        z, arrows = self._z, self.matrix.by_row[self._hub]
        pivots = {z - self.matrix[k, k] for k in self.block if k != self._hub}
        loops = []
        for j in (j for j in self.block if j in arrows and j != self._hub):
            for path in sp.Add.make_args(self._right[j]):
                powers = [factor.as_base_exp() for factor in sp.Mul.make_args(path)]
                if any(base not in pivots and base.has(z) for base, _ in powers):
                    return None
                delay = sp.Add(*(-k / base for base, k in powers if base in pivots))
                loops.append(((arrows[j], path), delay))
        products = Products([z, *(factor for loop, _ in loops for factor in loop)])
        if pivots == {z}:  # With 1 = (aₕₕ + L)/z this is the familiar Σ iφᵢz⁻ⁱ.
            terms = [products.of([*loop, delay + 1 / z]) for loop, delay in loops]
            return sp.Add(self.matrix[self._hub, self._hub] / z, *terms)
        return sp.Add(1, *(products.of([*loop, delay]) for loop, delay in loops))

    @cached_property
    def _scalar_product(self) -> sp.Expr:
        return self._denominator

    def _numerator(self, i: int, j: int) -> sp.Expr:
        if i in self._left and j in self._right:
            return self._products.of([self._left[i], self._right[j]])
        return sp.S.Zero

    @cached_property
    def _products(self) -> Products:
        return Products([self._z, self._denominator, *self._left.values(), *self._right.values()])

    def _finished(self, formula: sp.Expr) -> sp.Expr:
        if self._z is self.rate or formula.is_Rational:
            return formula
        reduced = reduced_quadratic(formula, self._z, self.rate)
        return formula.xreplace({self._z: self.rate}) if reduced is None else reduced

    def _scaled(self, vector: Vector, factor: sp.Expr) -> list[sp.Expr]:
        return [self._finished(x * factor) for x in to_list(vector, self.matrix.rows)]

    def right(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        entries = list(self._right.values())
        return self._scaled(self._right, 1 / (entries[0] if first_is_one else sp.Add(*entries)))

    def left(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        if first_is_one:
            return self._scaled(self._left, 1 / next(iter(self._left.values())))
        return self._scaled(self._left, sp.Add(*self._right.values()) / self._scalar_product)

    def balanced(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        return self._scaled(self._right, sp.S.One), self._scaled(
            self._left, 1 / self._scalar_product
        )

    def change(self, direction: Mapping[Cell, sp.Expr], *, relative: bool = False) -> sp.Expr:
        terms = [(self._numerator(*cell), weight) for cell, weight in direction.items()]
        if all(numerator is sp.S.Zero for numerator, _ in terms):
            return sp.S.Zero
        scale = 1 / self._denominator / (self._z if relative else 1)
        if self.rate.is_number and not self.matrix.symbols and self._z is not self.rate:
            return sp.Add(*(self._finished(x * scale) * weight for x, weight in terms))
        total = gathered(x if weight is sp.S.One else x * weight for x, weight in terms)
        return self._finished(self._products.of([total, scale]))


class _CofactorPair(_PathPair):
    """For a few stages, polynomials in the root: vᵢwⱼ = adj(zI − A)ⱼᵢ / p′(z)."""

    def __init__(self, matrix: Sparse, dominant: Contender) -> None:
        super().__init__(matrix, dominant)
        variable = sp.Dummy("z")
        polynomial, columns = block_adjugate(matrix, variable, range(matrix.rows))
        at_root = {variable: self._z}
        self._columns = [{i: x.xreplace(at_root) for i, x in c.items()} for c in columns]
        self._denominator = _slope(polynomial, variable).xreplace(at_root)
        self._right = self._columns[self._hub]
        self._left = {j: column[self._hub] for j, column in enumerate(self._columns)}
        self._scalar_product = self._denominator * self._right[self._hub]

    def _numerator(self, i: int, j: int) -> sp.Expr:
        return self._columns[i][j]


def _slope(polynomial: sp.Expr, z: sp.Symbol) -> sp.Expr:
    """The derivative of an unexpanded polynomial. `diff` spends its time on assumptions."""
    if z not in polynomial.free_symbols or polynomial == z:
        return sp.Integer(int(polynomial == z))
    parts = polynomial.args
    if polynomial.is_Pow:
        return sp.Mul(parts[1], parts[0] ** (parts[1] - 1), _slope(parts[0], z))
    if polynomial.is_Add:
        return sp.Add(*(_slope(part, z) for part in parts))
    slopes = [(k, _slope(part, z)) for k, part in enumerate(parts)]
    return sp.Add(
        *(sp.Mul(*parts[:k], x, *parts[k + 1 :]) for k, x in slopes if x is not sp.S.Zero)
    )


class _EnclosedPair(Eigenpair):
    """Exact numbers known through enclosures, for a numeric matrix of any size."""

    is_enclosed = True

    def __init__(self, matrix: Sparse, dominant: Contender) -> None:
        super().__init__(matrix, dominant)
        self._held = HeldMatrix(matrix)
        self._downstream = graph.distances(matrix, self.block)
        self._upstream = graph.distances(matrix.transposed, self.block)

    def _vector(self, label: str, support: Mapping[int, int], first_is_one: bool) -> list[sp.Expr]:
        entries = {k: EigenvectorEntry(self._held, label.format(k)) for k in support}
        if first_is_one:
            entries = {k: x / entries[min(support)] for k, x in entries.items()}
        return to_list(entries, self.matrix.rows)

    def right(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        return self._vector(",{}", self._downstream, first_is_one)

    def left(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        return self._vector("{},", self._upstream, first_is_one)

    def sensitivity(self, cell: Cell) -> sp.Expr:
        i, j = cell
        if i in self._upstream and j in self._downstream:
            return EigenvectorEntry(self._held, f"{i},{j}")
        return sp.S.Zero

    def change(self, direction: Mapping[Cell, sp.Expr], *, relative: bool = False) -> sp.Expr:
        total = sp.Add(*(self.sensitivity(cell) * weight for cell, weight in direction.items()))
        return total / self.rate if relative else total


class _SeasonalPair(Eigenpair):
    """For a cyclic block matrix: the pair of the one-cycle product, carried round the seasons."""

    def __init__(self, matrix: Sparse, dominant: Contender, chain: Chain, inner: Eigenpair) -> None:
        super().__init__(matrix, dominant)
        self._chain, self._inner = chain, inner

    def balanced(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        chain, m = self._chain, len(self._chain)
        w, v = map(non_zero, self._inner.balanced())
        right: Vector = {}
        left: Vector = {}
        for d, stages in enumerate(chain.classes):
            remaining = (m - d) % m
            for k, x in chain.heads[d].apply(w).items():
                right[stages[k]] = x / self.rate**d
            for k, x in chain.tails[m - remaining].transposed.apply(v).items():
                left[stages[k]] = x / (m * self.rate**remaining)
        return to_list(right, self.matrix.rows), to_list(left, self.matrix.rows)

    def right(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        w = self.balanced()[0]
        return first_as_one(w) if first_is_one else [x / sp.Add(*w) for x in w]

    def left(self, *, first_is_one: bool = False) -> list[sp.Expr]:
        w, v = self.balanced()
        return first_as_one(v) if first_is_one else [x * sp.Add(*w) for x in v]

    def change(self, direction: Mapping[Cell, sp.Expr], *, relative: bool = False) -> sp.Expr:
        """By the product rule for the one-cycle product, and dλ/λ = dΛ/(mΛ)."""
        chain, terms = self._chain, defaultdict(list)
        for (i, j), weight in direction.items():
            (after, row), (before, column) = chain.place[i], chain.place[j]
            if after != (before + 1) % len(chain):
                raise ValueError("A cyclic matrix has no flow between these two seasons.")
            for a, tail in chain.tails[before + 1].by_column[row].items():
                for b, head in chain.heads[before].by_row[column].items():
                    terms[a, b].append(tail * weight * head)
        per_cycle = {cell: sp.Add(*parts) for cell, parts in terms.items()}
        share = self._inner.change(per_cycle, relative=True) / len(chain)
        return share if relative else share * self.rate


def first_as_one(vector: Sequence[sp.Expr]) -> list[sp.Expr]:
    """`vector` divided by its first non-zero entry."""
    first = next(x for x in vector if x is not sp.S.Zero)
    return [x / first for x in vector]


@lru_cache(maxsize=64)
def formula_pair(matrix: Sparse, dominant: Contender) -> Eigenpair:
    """The eigenvectors as formulas in the root, however long."""
    if dominant.per_cycle:
        chain, inner = dominant.per_cycle
        return _SeasonalPair(matrix, dominant, chain, formula_pair(chain.product, inner))
    rational = matrix.is_rational and dominant.radius.is_Rational
    if 1 < len(dominant.block) == matrix.rows <= _LARGEST_COFACTOR_FORM and not rational:
        return _CofactorPair(matrix, dominant)
    return _PathPair(matrix, dominant)


@lru_cache(maxsize=64)
def eigenpair(matrix: Sparse, dominant: Contender) -> Eigenpair:
    """The eigenvectors for one contender: formulas, unless numbers would make them long."""
    if dominant.tied_with:
        first, second = (
            ", ".join(str(k + 1) for k in block)
            for block in (dominant.block, dominant.tied_with[0])
        )
        raise UndefinedError(
            f"The dominant eigenvalue is a repeated root: the blocks of stages {{{first}}} and "
            f"{{{second}}} grow at the same rate, so there is no one pair of eigenvectors and no "
            "derivative. Analyse each block by itself; normal_form() lists them."
        )
    if matrix.symbols or _has_short_formulas(matrix, dominant):
        return formula_pair(matrix, dominant)
    return _EnclosedPair(matrix, dominant)


def enclosed_pair(matrix: Sparse) -> Eigenpair:
    """The eigenvectors of a numeric matrix with a positive radius, as exact numbers."""
    (dominant,) = contenders(matrix, RootStyle(written_out=False))
    return eigenpair(matrix, dominant) if dominant.tied_with else _EnclosedPair(matrix, dominant)


def _has_short_formulas(matrix: Sparse, dominant: Contender) -> bool:
    if dominant.per_cycle:
        chain, inner = dominant.per_cycle
        return len(chain) <= _MOST_SEASONS_IN_FORMULAS and _has_short_formulas(chain.product, inner)
    if not matrix.is_rational:
        return matrix.rows <= _LARGEST_COFACTOR_FORM
    if dominant.radius is not dominant.root:
        return bool(dominant.radius.is_Rational) or len(matrix.entries) <= 3 * matrix.rows
    # Simple fractions, as in an exercise. Measured rates make formulas that nobody would read.
    entries = matrix.entries.values()
    return len(entries) <= _HAND_SIZED_ENTRIES and all(x.q <= 10 and x.p < 1000 for x in entries)


def for_dominant_block(
    matrix: Sparse, compute: Callable[[Eigenpair], Sequence[sp.Expr]], style: RootStyle = LAMBDA
) -> list[sp.Expr]:
    """`compute` of the eigenpair; as `Piecewise` where the parameters decide which block leads.

    It has no branch for a tie, nor for a block under which the quantity is undefined.
    """
    rivals = contenders(matrix, style)
    if not rivals and matrix.rows > 1:
        raise UndefinedError(
            "The dominant eigenvalue is 0: no stage leads back to itself, so every population "
            "vanishes and there is no dominant eigenvector. Check that births are entered."
        )
    if not rivals:
        raise UndefinedError("The matrix is zero, so it has no dominant eigenvector.")
    if len(rivals) == 1:
        return list(compute(eigenpair(matrix, rivals[0])))
    results, conditions, refusals = [], [], []
    for rival in [rival for rival in rivals if not rival.tied_with] or [rivals[0]]:
        try:
            results.append(compute(eigenpair(matrix, rival)))
            conditions.append(_leads(rival, rivals))
        except UndefinedError as refusal:
            refusals.append(refusal)
    if not results:
        raise refusals[0]
    return [
        values[0]
        if len(results) == len(rivals) and len(set(values)) == 1
        else sp.Piecewise(*zip(values, conditions, strict=True), evaluate=False)
        for values in zip(*results, strict=True)
    ]


def _leads(rival: Contender, rivals: Sequence[Contender]) -> sp.Basic:
    others = [other.radius for other in rivals if other is not rival]
    return sp.And(*(sp.StrictGreaterThan(rival.radius, other, evaluate=False) for other in others))


def entry_derivatives(matrix: Sparse, symbol: sp.Symbol) -> dict[Cell, sp.Expr]:
    """∂A/∂symbol, in the cells where it is not zero."""
    return {
        cell: sp.S.One if entry == symbol else entry.diff(symbol)
        for cell, entry in matrix.cells_with(symbol).items()
    }


@lru_cache(maxsize=256)
def radius_derivative(matrix: Sparse, symbol: sp.Symbol, style: RootStyle = LAMBDA) -> sp.Expr:
    """∂ρ/∂symbol. Blocks that are tied for all values move together, so a tie does no harm."""
    rivals = contenders(matrix, style)
    slopes = []
    for rival in rivals:
        block = rival.root.sparse
        alone = Contender(tuple(range(block.rows)), rival.root, rival.radius)
        direction = entry_derivatives(block, symbol)
        slopes.append(formula_pair(block, alone).change(direction) if direction else sp.S.Zero)
    if len(set(slopes)) <= 1:
        return slopes[0] if slopes else sp.S.Zero
    cases = [(slope, _leads(rival, rivals)) for slope, rival in zip(slopes, rivals, strict=True)]
    return sp.Piecewise(*cases, evaluate=False)
