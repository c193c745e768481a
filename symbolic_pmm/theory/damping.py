"""How fast the stage distribution settles."""

import sympy as sp

from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle, spectral_radius
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.subdominant import subdominant_modulus
from symbolic_pmm.errors import UndefinedError


def damping_ratio(A: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """λ/|λ₂|: 1 where another eigenvalue has modulus λ, and ∞ where all the others are 0."""
    if A.rows == 1:
        raise UndefinedError("A model of one stage has no second eigenvalue, so no damping ratio.")
    rate = spectral_radius(A, style)
    if rate == 0:
        raise UndefinedError("All eigenvalues are 0, so there is no damping ratio.")
    second = subdominant_modulus(A, style)
    return sp.oo if second == 0 else rate / second
