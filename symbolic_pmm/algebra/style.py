"""A model's own way of printing, and the order of names and of terms that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.names import GREEK, canonical_name, natural_key, split_name
from symbolic_pmm.algebra.notation import Letter, Partial
from symbolic_pmm.errors import ModelError

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)


@dataclass(frozen=True)
class Style:
    notation: Mapping[str, str] = field(default_factory=dict)
    """The user's own LaTeX for parameters and quantities, by name."""
    order: tuple[str, ...] = ()
    """Names that are written in this order. Others follow by the alphabet and by subscript."""


PLAIN = Style()


def style_of(model: object) -> Style:
    """How the formulas of a model are printed, or without one, any formula."""
    style = PLAIN if model is None else getattr(model, "_print_style", None)
    if not isinstance(style, Style):
        raise ModelError(f"After the formula comes its model, not {type(model).__name__}.")
    return style


def is_root(x: sp.Basic) -> bool:
    """Whether `x` is an unknown whose powers order a polynomial: a named root, or z."""
    if x.is_Symbol:
        return x.name in ("lambda", "Lambda", "z")
    return hasattr(x, "defining_equation")


def is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


class Ordering:
    """Sums start with a positive term and go in falling powers of the root.

    In products numbers come first, then parameters in life-cycle order and their brackets, then
    the root and its brackets, then other quantities and functions.
    """

    def __init__(self, style: Style) -> None:
        self._ranks = {name: k for k, name in enumerate(style.order)}
        self._degrees: dict[sp.Basic, int] = {}
        self._keys: dict[sp.Basic, Any] = {}

    def terms(self, x: sp.Add) -> list[sp.Expr]:
        def key(term: sp.Expr) -> Any:
            rest = term.as_coeff_Mul()[1]
            radical = rest.is_Pow and rest.exp.is_Rational and not rest.exp.is_Integer
            square = rest.is_Pow and rest.base.is_Add and rest.exp == 2
            return -self.degree(term), is_negative(term), radical, not square, self._key(term)

        terms = sorted(x.args, key=key)
        if x.as_coeff_Add()[0] and all(
            _is_index(term.as_coeff_Mul()[1]) for term in x.as_coeff_Add()[1].as_ordered_terms()
        ):
            terms = sorted(terms, key=lambda term: bool(term.is_number))  # i + 1, and i − j − 1.
        return sorted(terms, key=is_negative) if is_negative(terms[0]) else terms

    def factor_key(self, base: sp.Expr, exponent: sp.Expr) -> Any:
        if base.is_number and not is_root(base) and not base.is_Add and not base.is_Function:
            group = 0
        elif is_root(base):
            group = 3
        elif isinstance(base, Letter | Partial):
            group = 5
        elif base.is_Symbol or isinstance(base, sp.Indexed):
            group = 0 if _is_index(base) else 1
        elif base.is_Add and exponent.is_Integer and not self.degree(base):
            group = 2
        elif isinstance(base, sp.Sum | sp.Product):
            group = 7 if isinstance(base, sp.Product) else 8
        else:
            group = 6 if base.is_Function or not exponent.is_Integer else 4
        name = (
            base.name if base.is_Symbol else str(base.base) if isinstance(base, sp.Indexed) else ""
        )
        return group, self._name_key(name), self._key(base)

    def degree(self, x: sp.Expr) -> int:
        """In the root."""
        if x not in self._degrees:
            if is_root(x):
                degree = 1
            elif x.is_Add or x.is_Mul:
                degree = (max if x.is_Add else sum)(map(self.degree, x.args))
            else:
                degree = self.degree(x.base) * x.exp if x.is_Pow and x.exp.is_Integer else 0
            self._degrees[x] = int(degree)
        return self._degrees[x]

    def _key(self, x: sp.Basic) -> Any:
        """Orders by the last stage mentioned, then by the number of names, then by the names."""
        if x not in self._keys:
            names = sorted(self._name_key(symbol.name) for symbol in _visible_symbols(x))
            stages = [
                (rank, () if rank < len(self._ranks) else own) for rank, _, _, own, _ in names
            ]
            self._keys[x] = max(stages, default=(-1, ())), len(names), names, _SYMPY_ORDER(x)
        return self._keys[x]

    def _name_key(self, name: str) -> tuple[int, bool, str, Any, str]:
        """The style's order, then Greek before Latin, then by the alphabet, then by subscript."""
        stem, subscripts = split_name(canonical_name(name))
        rank = self._ranks.get(name, len(self._ranks))
        return rank, stem not in GREEK, stem.casefold(), natural_key("_".join(subscripts)), name


def _is_index(x: sp.Basic) -> bool:
    return bool(x.is_Symbol and x.is_integer)


def _visible_symbols(x: sp.Basic) -> set[sp.Symbol]:
    if x.is_Symbol:
        return set() if is_root(x) else {x}
    return set() if hasattr(x, "enclose") else set().union(*map(_visible_symbols, x.args))
