"""How R0 responds to the entries of F and T.

With B = F/R0 + T, whose radius is 1, and S = ∂ρ(B)/∂B:  ∂R0/∂F = S/E and ∂R0/∂T = R0·S/E, where
E = Σ SᵢⱼFᵢⱼ/R0. The same two matrices follow from the eigenvectors of the next-generation matrix,
which gives shorter formulas where there are parameters.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, enclosed_pair, for_dominant_block
from symbolic_pmm.algebra.elimination import solve_many
from symbolic_pmm.algebra.sparse import Cell, Sparse, Vector, dot, non_zero
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.theory.reproduction import R0, immortal_stages, net_reproductive_number

Direction = tuple[Mapping[Cell, sp.Expr], Mapping[Cell, sp.Expr]]
"""A change of F and a change of T."""


def r0_changes(
    F: Sparse, T: Sparse, directions: Sequence[Direction], style: RootStyle, name: str = R0.name
) -> list[sp.Expr]:
    """The first-order change of R0 in each direction. `style` is that of the model's λ."""
    own_style = RootStyle(name, style.written_out)
    r0 = net_reproductive_number(F, T, own_style)
    if r0 in (0, sp.oo):
        raise UndefinedError(
            f"{name.replace('_', '')} is {'infinite' if r0 else 0}, where it has no derivative."
        )
    if immortal := set(immortal_stages(T)):
        changed = {
            cell for parts in directions for part in parts for cell, x in part.items() if x != 0
        }
        if any(cell[1] in immortal for cell in changed.difference(F.entries, T.entries)):
            raise UndefinedError(
                "Some stages never die out, so R0 would be infinite as soon as they bred. Ask for "
                "the sensitivity to a parameter, or leave those stages out."
            )
        T = Sparse(T.rows, T.cols, {c: x for c, x in T.entries.items() if c[1] not in immortal})
    if F.symbols or T.symbols:
        return _from_next_generation(F, T, directions, own_style)

    def changes(pair: Eigenpair) -> list[sp.Expr]:
        per_birth = r0 / pair.change(F.entries)
        return [per_birth * (pair.change(dF) + r0 * pair.change(dT)) for dF, dT in directions]

    critical = F.map(lambda entry: entry / r0) + T
    if critical.is_rational:
        return for_dominant_block(critical, changes, replace(style, written_out=True))
    return changes(enclosed_pair(critical))


def _from_next_generation(
    F: Sparse, T: Sparse, directions: Sequence[Direction], style: RootStyle
) -> list[sp.Expr]:
    """dR0 = a·(dF/R0 + dT)·x, with x = Ny and a = uFN for the eigenvectors y and u of FN."""
    types = sorted({i for i, _ in F.entries})
    lives = solve_many(T, sp.S.One, [{j: sp.S.One} for j in types])
    futures = solve_many(T.transposed, sp.S.One, [F.by_row[i] for i in types])
    size = len(types)
    kernel = {(a, b): dot(F.by_row[i], lives[b]) for a, i in enumerate(types) for b in range(size)}

    def changes(pair: Eigenpair) -> list[sp.Expr]:
        y, u = map(non_zero, pair.balanced())
        x = Sparse.from_columns(F.rows, lives).apply(y)
        a = Sparse.from_columns(F.rows, futures).apply(u)

        # On the birth types a/R0 is u itself, which is shorter.
        newborn = {i: a[i] / pair.rate for i in a} | {types[k]: share for k, share in u.items()}

        def weighted(value: Vector, change: Mapping[Cell, sp.Expr]) -> sp.Expr:
            cells = [(i, j) for i, j in change if i in value and j in x]
            return sp.Add(*(value[i] * change[i, j] * x[j] for i, j in cells))

        return [weighted(newborn, dF) + weighted(a, dT) for dF, dT in directions]

    return for_dominant_block(Sparse(size, size, kernel), changes, style)
