"""Steps that constant and periodic models have in common."""

from typing import Any

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.theory.structure import dominant_block
from symbolic_pmm.writers.derivations.steps import Sheet, Steps

_EXPANSION_WORK = 100_000
_LONGEST_EXPANSION = 400
_LARGEST_WRITTEN = 8

gcd = sp.Function("gcd")


def polynomial(sheet: Sheet, letter: Any, matrix: sp.MatrixBase, compute: Any) -> Steps:
    """det(zI − X) for the `matrix` X that `letter` stands for; `compute(z)` gives it."""
    z = sheet.letter("z")
    determinant = sp.Determinant(sp.MatAdd(z * sp.Identity(matrix.rows), -letter))
    if matrix.rows <= _LARGEST_WRITTEN:
        written = sp.Determinant(sp.ImmutableMatrix(z * sp.eye(matrix.rows) - matrix))
        yield from sheet.step(
            "The characteristic polynomial is a determinant:", determinant, written
        )
    variable = sp.Symbol(z.name)
    compact = compute(variable).xreplace({variable: z})
    reason = "Each term of the determinant is a set of loops that share no stage:"
    yield from sheet.step(reason, determinant, compact)
    if (powers := in_powers(compact, z)) is not None and powers != compact:
        yield from sheet.step("In falling powers:", determinant, powers)


def in_powers(x: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    """A polynomial with each coefficient factored, if that is short."""
    try:
        ring = Ring([x], _EXPANSION_WORK)
        top, bottom = ring.fraction(x)
        parts = ring.coefficients(top, z).items()
        found = sp.Add(*(ring.factored(c) / ring.factored(bottom) * z**k for k, c in parts))
    except TooLargeError:
        return None
    return found if formula_size(found) <= _LONGEST_EXPANSION else None


def imprimitivity(sheet: Sheet, A: Sparse, steps: str) -> Steps:
    """The index of `A`, whose arrows each take one of the `steps`."""
    index, eta = sheet.model.imprimitivity_index(), sheet.letter("eta")
    stages = dominant_block(A, "The derivation of the index")
    block = A.submatrix(stages)
    out, back = graph.distances(block, [0]), graph.distances(block.transposed, [0])
    lengths = sorted({out[j] + 1 + back[i] for i, j in block.entries})
    where = "Only the block of stages that sets the growth counts. " * (block.rows < A.rows)
    reason = (
        f"{where}The index is the gcd of the lengths, in {steps}, of the shortest round trips from "
        f"stage {stages[0] + 1} through each arrow:"
    )
    yield from sheet.step(reason, eta, gcd(*lengths))
    meaning = (
        "So the population tends to its stable distribution:"
        if index == 1
        else f"So {index} eigenvalues have the largest modulus, and the population comes in waves:"
    )
    yield from sheet.step(meaning, eta, sp.Integer(index))
