"""The constant-environment model x(t + 1) = A x(t)."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import repeat
from typing import Literal, Self

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.entries import Entry, EntryReader, MatrixLike, substituted
from symbolic_pmm.algebra.sparse import Sparse, column_matrix, symbols_of
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import (
    Values,
    chosen,
    numbered,
    read_labels,
    read_name,
    warn_of_excess_survival,
)
from symbolic_pmm.models.deterministic import DeterministicModel, require_one_form
from symbolic_pmm.theory import (
    damping,
    eigenvectors,
    projection,
    reproduction,
    sensitivity,
    structure,
)


class MatrixModel(DeterministicModel):
    """x(t + 1) = A x(t), given as A, or as births F and transitions T with A = F + T.

    `A[i, j]` is the flow from stage j to stage i. Parameters are positive, and an entry that is not
    identically zero counts as an arrow of the life cycle. R0 and what depends on it need F and T:
    the split is never guessed.

    >>> model = MatrixModel(F=[[0, "f"], [0, 0]], T=[["s(1-g)", 0], ["s g", "p"]])
    >>> model.r0()
    f*g*s/((1 - p)*(-s*(1 - g) + 1))
    >>> model.subs({"f": 1.5, "s": 0.5, "g": 0.5, "p": 0.5}).growth_rate()
    1
    """

    kind = "constant"
    stages: tuple[str, ...]

    def __init__(
        self,
        A: MatrixLike = None,
        *,
        F: MatrixLike = None,
        T: MatrixLike = None,
        stages: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        require_one_form(A, F, T)
        reader, parts = EntryReader(A, F, T), None
        if A is None:
            parts = reader.matrix(F, "F"), reader.matrix(T, "T")
            if parts[0].rows != parts[1].rows:
                raise ModelError(
                    f"F has {parts[0].rows} stages but T has {parts[1].rows}. Give both a row and "
                    "a column for every stage."
                )
            warn_of_excess_survival(parts[1])
        whole = reader.matrix(A, "A") if parts is None else parts[0] + parts[1]
        self._set(
            _A=whole,
            _parts=parts,
            _parameters=symbols_of(s for part in parts or [whole] for s in part.symbols),
            stages=read_labels(stages, numbered(whole.rows)),
            name=read_name(name),
        )

    def _content(self) -> Hashable:
        return self._A, self._parts, self.stages, self.name

    def _matrices(self) -> dict[str, Sequence[Sparse]]:
        return {key: [matrix] for key, matrix in self._whole_matrices().items()}

    def _substituted(self, values: Values) -> Self:
        matrices = {key: substituted(x, values, key) for key, (x,) in self._matrices().items()}
        return type(self)(**matrices, stages=self.stages, name=self.name)

    def _sizes(self) -> str:
        return f"{self._A.rows} stages"

    def _entry_responses(self, A: Sparse, *, relative: bool) -> sp.ImmutableMatrix:
        compute = sensitivity.elasticity_matrix if relative else sensitivity.sensitivity_matrix
        return compute(A, self._style).to_sympy()

    @property
    def A(self) -> sp.ImmutableMatrix:
        """The projection matrix."""
        return self._A.to_sympy()

    @property
    def F(self) -> sp.ImmutableMatrix:
        """The births."""
        return self._split("F")[0].to_sympy()

    @property
    def T(self) -> sp.ImmutableMatrix:
        """The transitions of living individuals."""
        return self._split("T")[1].to_sympy()

    def stable_distribution(self, *, first_is_one: bool = False) -> sp.ImmutableMatrix:
        """The column w with Aw = λw and Σw = 1, or with its first non-zero entry 1.

        It exists whenever λ is positive and a simple root, reducible or imprimitive or not.

        >>> list(MatrixModel([[0, 0, 6], ["1/2", 0, 0], [0, "1/3", 0]]).stable_distribution())
        [3/5, 3/10, 1/10]
        """
        w = eigenvectors.stable_distribution(self._A, self._style, first_is_one=first_is_one)
        return column_matrix(w)

    def reproductive_value(self, *, first_is_one: bool = False) -> sp.ImmutableMatrix:
        """The column v with vᵀA = λvᵀ and v·w = 1, or with its first non-zero entry 1.

        >>> list(MatrixModel([[0, 8], [0.5, 0]]).reproductive_value(first_is_one=True))
        [1, 4]
        """
        v = eigenvectors.reproductive_value(self._A, self._style, first_is_one=first_is_one)
        return column_matrix(v)

    def next_generation_matrix(self) -> sp.ImmutableMatrix:
        """F(I − T)⁻¹: entry (i, j) counts the future offspring in stage i of one now in stage j.

        >>> MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]]).next_generation_matrix()[0, 0]
        f*s/(1 - p)
        """
        return reproduction.next_generation_matrix(
            *self._split("The next-generation matrix")
        ).to_sympy()

    def is_primitive(self) -> bool:
        """Whether some power of A is positive: A is irreducible, with imprimitivity index 1.

        >>> MatrixModel([[0, 1], [1, 0]]).is_primitive()
        False
        """
        return structure.is_primitive(self._A)

    def imprimitivity_index(self, method: Literal["graph", "polynomial"] = "graph") -> int:
        """η, the number of eigenvalues of modulus λ; for a reducible A, in its dominant block.

        "graph" takes the gcd of the cycle lengths, and "polynomial" that of the gaps between the
        degrees in the characteristic polynomial. It is undefined where two blocks tie.

        >>> MatrixModel([[0, "f"], ["s", 0]]).imprimitivity_index()
        2
        """
        methods = {
            "graph": structure.imprimitivity_index,
            "polynomial": structure.index_from_polynomial,
        }
        return chosen(methods, method, "method")(self._A)

    def cyclic_classes(self) -> tuple[graph.Block, ...]:
        """The η groups of the dominant block's stages, from 0, each leading only to the next.

        >>> MatrixModel([[0, 1, 1], [1, 0, 0], [1, 0, 0]]).cyclic_classes()
        ((0,), (1, 2))
        """
        return structure.cyclic_classes(self._A)

    def peripheral_spectrum(self) -> list[sp.Expr]:
        """The eigenvalues of modulus λ: λ exp(2πik/η) for k = 0, …, η − 1.

        >>> MatrixModel([[0, 8], [0.5, 0]]).peripheral_spectrum()
        [2, -2]
        """
        return structure.peripheral_spectrum(self._A, self._style)

    def normal_form(self) -> structure.NormalForm:
        """A in block lower triangular form, with its `.blocks`, `.isolated` blocks and `.order`.

        >>> MatrixModel([[1, 1], [0, 2]]).normal_form().blocks
        ((1,), (0,))
        """
        return structure.normal_form(self._A)

    def has_positive_eigenvector(self) -> bool:
        """Whether Aw = λw for some w > 0: λ belongs to every isolated block and to no other.

        >>> MatrixModel([[0.8, 0], [0.1, 0.5]]).has_positive_eigenvector()
        True
        """
        return structure.has_positive_eigenvector(self._A)

    def growth_rate_bounds(self) -> structure.SumBounds:
        """The least and largest of the row sums (`.rows`) and column sums (`.columns`) of A.

        >>> MatrixModel([[1, 2], [3, 4]]).growth_rate_bounds()
        SumBounds(rows=(3, 7), columns=(4, 6))
        """
        return structure.sum_bounds(self._A)

    def post_reproductive_stages(self) -> tuple[int, ...]:
        """The stages, from 0, whose members will never give birth. v is 0 there unless they set λ.

        >>> MatrixModel(F=[[1, 0], [0, 0]], T=[[0, 0], [0.5, 0.5]]).post_reproductive_stages()
        (1,)
        """
        return structure.post_reproductive_stages(*self._split("Finding post-reproductive stages"))

    def damping_ratio(self) -> sp.Expr:
        """λ over the largest modulus among the other eigenvalues: 1 if A is imprimitive.

        >>> MatrixModel([[2, 1], [1, 2]]).damping_ratio()
        3
        """
        return damping.damping_ratio(self._A, self._style)

    def project(self, initial: Iterable[Entry], steps: int) -> list[sp.ImmutableMatrix]:
        """The exact columns x(0), x(1), …, x(steps).

        >>> list(MatrixModel([[0, "f"], ["s", 0]]).project([10, 0], 2)[-1])
        [10*f*s, 0]
        """
        matrices = repeat(self._A, projection.require_steps(steps))
        return list(map(column_matrix, projection.trajectory(matrices, self._population(initial))))

    def asymptotic_coefficient(self, initial: Iterable[Entry]) -> sp.Expr:
        """v·x(0). With η = 1, x(t) is close to this number times λᵗw for large t.

        >>> MatrixModel([[0.8, 0], [0.1, 0.5]]).asymptotic_coefficient([0, 1])
        0
        """
        return projection.asymptotic_coefficient(self._A, self._population(initial), self._style)

    def population_waves(self, initial: Iterable[Entry]) -> list[sp.ImmutableMatrix]:
        """The η columns that x(t)/λᵗ tends to, the k-th along t = k, k + η, k + 2η, ….

        >>> [list(x) for x in MatrixModel([[0, 8], [0.5, 0]]).population_waves([4, 0])]
        [[4, 0], [0, 1]]
        """
        waves = projection.population_waves(self._A, self._population(initial), self._style)
        return list(map(column_matrix, waves))
