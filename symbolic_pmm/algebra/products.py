"""Many products of the same few factors, built without SymPy sorting each one anew."""

from collections.abc import Iterable
from functools import cmp_to_key

import sympy as sp

from symbolic_pmm.algebra.sparse import as_integer_power

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)


class Products:
    """Builds what `sympy.Mul` would, ten times faster, from factors announced beforehand.

    A model of n stages has n² path products of up to n factors. `Mul` spends its time comparing
    factors to put them in its canonical order; here the bases are ranked once.
    """

    def __init__(self, factors: Iterable[sp.Expr]) -> None:
        self._splits: dict[sp.Expr, tuple[sp.Expr, list[tuple[int, int]]] | None] = {}
        self._powers: dict[tuple[int, int], sp.Expr] = {}
        bases = {
            base
            for factor in factors
            for base, _ in map(as_integer_power, sp.Mul.make_args(factor))
            if _never_merges(base)
        }
        self._bases = sorted(bases, key=_SYMPY_ORDER)
        self._rank = {base: rank for rank, base in enumerate(self._bases)}

    def of(self, factors: Iterable[sp.Expr]) -> sp.Expr:
        factors = list(factors)
        coefficient = sp.S.One
        exponents: dict[int, int] = {}
        for factor in factors:
            split = self._splits[factor] if factor in self._splits else self._split(factor)
            if split is None:
                return sp.Mul(*factors)
            if split[0] is not sp.S.One:
                coefficient *= split[0]
            for rank, exponent in split[1]:
                exponents[rank] = exponents.get(rank, 0) + exponent
        # SymPy orders factors by class first; powers of one class follow the order of their bases.
        ranked = [pair for pair in sorted(exponents.items()) if pair[1]]
        parts = [self._powers.get(pair) or self._power(pair) for pair in ranked]
        if len(parts) < 2 or coefficient is sp.S.Zero:
            return sp.Mul(coefficient, *parts)
        by_class: dict[type, list[sp.Expr]] = {}
        for part in parts:
            by_class.setdefault(type(part), []).append(part)
        groups = sorted(by_class.values(), key=lambda group: _SYMPY_ORDER(group[0]))
        ordered = [] if coefficient is sp.S.One else [coefficient]
        return sp.Mul._from_args(ordered + [part for group in groups for part in group], True)

    def _power(self, pair: tuple[int, int]) -> sp.Expr:
        self._powers[pair] = self._bases[pair[0]] ** pair[1]
        return self._powers[pair]

    def _split(self, factor: sp.Expr) -> tuple[sp.Expr, list[tuple[int, int]]] | None:
        coefficient, parts = factor.as_coeff_mul()
        powers = [as_integer_power(part) for part in parts]
        known = all(base in self._rank for base, _ in powers)
        self._splits[factor] = (
            (coefficient, [(self._rank[base], k) for base, k in powers]) if known else None
        )
        return self._splits[factor]


def _never_merges(base: sp.Expr) -> bool:
    """Whether `Mul` combines powers of `base` with nothing else, unlike √2 or exp(x)."""
    return bool(base.is_Symbol or (base.is_Add and base.free_symbols) or hasattr(base, "enclose"))
