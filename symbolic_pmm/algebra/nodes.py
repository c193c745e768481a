"""The base of expressions that stand for an exact number determined by a matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import mpmath
import sympy as sp
from sympy.core import evalf as sympy_evalf
from sympy.core import relational
from sympy.core.symbol import Str

from symbolic_pmm.algebra.balls import Ball, raw_mpf
from symbolic_pmm.algebra.decimals import certified_ball
from symbolic_pmm.algebra.entries import cell_name, exact, located, non_negative, substituted
from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import ModelError


def _evaluate_inside(node: sp.Expr, prec: int, options: dict[str, Any]) -> Any:
    if node.free_symbols and "subs" in options and (given := node.subs(options["subs"])) != node:
        return sympy_evalf.evalf(given, prec, options)
    value = node._eval_evalf(prec)
    if value is None:
        raise NotImplementedError  # SymPy's signal to leave the expression symbolic.
    return (
        (value._mpf_, None, prec, None)
        if value.is_Float
        else sympy_evalf.evalf(value, prec, options)
    )


class HeldMatrix(sp.Atom):
    """A matrix that SymPy treats as one leaf."""

    matrix: Sparse

    def __new__(cls, matrix: Sparse) -> Any:
        held = sp.Atom.__new__(cls)
        held.matrix = matrix
        return held

    def __getnewargs__(self) -> tuple[Sparse]:
        return (self.matrix,)

    def _hashable_content(self) -> tuple[Sparse]:
        return (self.matrix,)

    def _sympystr(self, printer: Any) -> str:
        return self.matrix.fingerprint


class MatrixFunction(sp.Expr):
    """A non-negative real function of a non-negative matrix.

    The arguments are the matrix as one leaf, a label, and the matrix's symbols. So `expand` and
    `factor` cannot rewrite the entries and make two spellings of one root, while `subs` reaches
    them through the symbols.

    A subclass gives `enclose`, and may give `doit` for the short forms it knows, `as_formula`,
    `weil_height` for exact comparisons, and `floating` for NumPy.
    """

    is_commutative = True
    is_real = True
    is_nonnegative = True

    kinds: ClassVar[dict[str, type[MatrixFunction]]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.kinds[cls.__name__] = cls
        # Inside a larger expression SymPy would otherwise reach `_eval_evalf` by a slow detour.
        if not sympy_evalf.evalf_table:
            sympy_evalf._create_evalf_table()
        sympy_evalf.evalf_table[cls] = _evaluate_inside

    def __new__(cls, matrix: Sparse | HeldMatrix, label: str | Str, *values: sp.Expr) -> Any:
        label = label if isinstance(label, Str) else Str(label)
        held = matrix if isinstance(matrix, HeldMatrix) else HeldMatrix(matrix)
        symbols = held.matrix.symbols
        if not values or values == symbols:
            return sp.Expr.__new__(cls, held, label, *symbols)
        chosen = {old: exact(new) for old, new in zip(symbols, values, strict=True) if old != new}
        node = cls(substituted(held.matrix, chosen, f"In the matrix of {label}"), label)
        return node.doit() if node.is_number else node

    @property
    def sparse(self) -> Sparse:
        matrix: Sparse = self.args[0].matrix
        return matrix

    @property
    def matrix(self) -> sp.ImmutableMatrix:
        """The matrix that determines this number."""
        return self.sparse.to_sympy()

    @property
    def name(self) -> str:
        return str(self.args[1].name)

    @property
    def is_number(self) -> bool:
        return len(self.args) == 2

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.args[2:])

    def enclose(self, bits: int) -> Ball:
        """A ball around the value, for a numeric matrix, with about `bits` correct bits."""
        raise NotImplementedError

    @classmethod
    def floating(cls, matrices: Any) -> Any:
        """The values for a stack of NumPy matrices."""
        raise NotImplementedError

    def doit(self, **hints: Any) -> sp.Expr:
        return self

    def as_formula(self) -> sp.Expr:
        """The same number written in terms of spectral radii, where it is not one itself."""
        return self

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not self.is_number:
            return None
        ball = self.enclose(prec + 4)
        if not ball.rel_accuracy_bits() >= prec + 4:
            ball = certified_ball(self, prec + 4)
        return sp.Float._new(raw_mpf(ball, prec), prec)

    def evalf(self, n: int | None = 15, *arguments: Any, **options: Any) -> sp.Expr:
        """The value to `n` digits, all of them certified."""
        if self.is_number and not options.get("chop"):
            return self._eval_evalf(mpmath.libmp.dps_to_prec(n or 15))
        return super().evalf(n, *arguments, **options)

    n = evalf

    def _sympyrepr(self, printer: Any) -> str:
        return f"{type(self).__name__}({printer._print(self.matrix)}, {self.name!r})"

    def _pythoncode(self, printer: Any) -> str:
        return repr(float(self)) if self.is_number else self._call_code(printer, "numpy_value")

    _numpycode = _lambdacode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return self._call_code(printer, "mpmath_value")

    def _call_code(self, printer: Any, function: str) -> str:
        entries = ", ".join(
            f"{cell}: {printer._print(x)}" for cell, x in self.sparse.entries.items()
        )
        return (
            f"{printer._module_format(f'{__name__}.{function}')}"
            f"({type(self).__name__!r}, {self.name!r}, {self.sparse.rows}, {{{entries}}})"
        )


def numpy_value(kind: str, name: str, size: int, entries: dict[Cell, Any]) -> Any:
    """What `lambdify` calls for NumPy: floating-point values, broadcast over the entries."""
    import numpy as np

    arrays: Sequence[Any] = np.broadcast_arrays(*entries.values())
    matrices = np.zeros((*arrays[0].shape, size, size))
    for (i, j), array in zip(entries, arrays, strict=True):
        if not (np.isfinite(array) & (array >= 0)).all():
            raise ModelError(
                f"{cell_name(f'In the matrix of {name}', i, j)} is negative or not finite for "
                "some of these values. Keep the parameters in their range."
            )
        matrices[..., i, j] = array
    return MatrixFunction.kinds[kind].floating(matrices)[()]


def mpmath_value(kind: str, name: str, size: int, entries: dict[Cell, Any]) -> Any:
    """What `lambdify` calls for mpmath: the value at mpmath's current precision."""
    checked = {}
    for (i, j), entry in entries.items():
        with located(cell_name(f"In the matrix of {name}", i, j)):
            number = mpmath.mpf(entry)
            if not mpmath.isfinite(number):
                raise ModelError("the value is not finite.")
            checked[i, j] = non_negative(sp.Rational(*mpmath.libmp.to_rational(number._mpf_)))
    node = MatrixFunction.kinds[kind](Sparse(size, size, checked), name)
    return mpmath.mpf(raw_mpf(certified_ball(node, mpmath.mp.prec + 4)))


def _exact_order(left: sp.Expr, right: sp.Expr) -> int | None:
    comparable = all(x.is_number and x.is_real for x in (left, right))
    return compare(exact(left), exact(right)) if comparable else None


def _is_at_least(left: sp.Expr, right: sp.Expr) -> bool | None:
    order = _exact_order(left, right)
    return None if order is None else order >= 0


def _is_equal(left: sp.Expr, right: sp.Expr) -> bool | None:
    order = _exact_order(left, right)
    return None if order is None else order == 0


def _register(dispatcher: Any, test: Any) -> None:
    """Put `test` ahead of SymPy's own, which look at a few digits and cannot prove equality."""
    kinds = {
        kind for signature in dispatcher.funcs for kind in signature if issubclass(kind, sp.Basic)
    }
    for kind in (*kinds, MatrixFunction):  # Naming every kind leaves no pair ambiguous.
        dispatcher.funcs[MatrixFunction, kind] = dispatcher.funcs[kind, MatrixFunction] = test
    dispatcher.add((MatrixFunction, MatrixFunction), test)


_register(relational._eval_is_ge, _is_at_least)
_register(relational._eval_is_eq, _is_equal)
