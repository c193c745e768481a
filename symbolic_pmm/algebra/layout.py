"""The order and grouping in which an author writes a formula, for any output format."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from decimal import Decimal
from functools import cmp_to_key
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.names import GREEK, canonical_name, natural_key, split_name
from symbolic_pmm.algebra.size import formula_size, require_writable

_SMALLEST_DECIMAL_DENOMINATOR = 10
_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)


def is_root(x: sp.Basic) -> bool:
    """Whether `x` is an unknown whose powers order a polynomial: a named root, or z."""
    if x.is_Symbol:
        return x.name in ("lambda", "Lambda", "z")
    return hasattr(x, "defining_equation")


def exact_decimal(number: sp.Rational) -> str | None:
    """A rational as a decimal, where it has one and an author would prefer it to a fraction."""
    if number.q < _SMALLEST_DECIMAL_DENOMINATOR:
        return None
    places = next((k for k in range(number.q.bit_length() + 1) if 10**k % number.q == 0), None)
    if places is None or 2 * number.q.bit_length() < 3 * places:
        return None
    digits = Decimal(number.p * 10**places // number.q).as_tuple()
    return f"{Decimal((digits.sign, digits.digits, -places)):f}"


class Layout(ABC):
    """Walks an expression in an author's order; a subclass spells the pieces.

    Sums start with a positive term and go in falling powers of the root. In products numbers come
    first, then parameters in life-cycle order, then roots, brackets and functions.
    """

    def __init__(self) -> None:
        self._degrees: dict[sp.Basic, Any] = {}
        self._keys: dict[sp.Basic, Any] = {}

    @abstractmethod
    def name(self, x: sp.Expr) -> str:
        """A symbol or a named root."""

    @abstractmethod
    def decimal(self, text: str) -> str: ...

    @abstractmethod
    def bracket(self, inner: str) -> str: ...

    @abstractmethod
    def product(self, factors: list[str]) -> str: ...

    @abstractmethod
    def quotient(self, top: str, bottom: str, *, top_is_sum: bool, bottom_is_atom: bool) -> str: ...

    @abstractmethod
    def raised(self, base: str, exponent: sp.Expr) -> str: ...

    @abstractmethod
    def square_root(self, inner: str) -> str: ...

    @abstractmethod
    def other(self, x: Any) -> str:
        """Whatever is not arithmetic: functions, relations, matrices."""

    def write(self, x: Any) -> str:
        """The whole of an expression, a relation or a matrix."""
        if isinstance(x, sp.Basic) and not x.is_Matrix:
            require_writable(formula_size(x))
        return self.part(x)

    def part(self, x: Any) -> str:
        if not isinstance(x, sp.Expr) or x.is_Matrix:
            return self.other(x)
        if x.is_Symbol or is_root(x):
            return self.name(x)
        if x.is_Float:
            return self.decimal(sp.sstr(x, full_prec=False))
        if x.is_Integer:
            return str(Decimal(x.p))
        if x.is_Add:
            return self._sum(x)
        if x.is_Mul or x.is_Pow or x.is_Rational:
            negative, written = self.term(x)
            return "-" + written if negative else written
        return self.other(x)

    def _sum(self, x: sp.Add) -> str:
        if (divisor := _common_divisor(x)) > 1:
            top = self._sum(sp.Add(*(term * divisor for term in x.args)))
            return self.quotient(top, str(divisor), top_is_sum=True, bottom_is_atom=True)
        (negative, first), *rest = (self.term(term) for term in self.ordered_terms(x))
        return "-" * negative + first + "".join(f" {'+-'[minus]} {term}" for minus, term in rest)

    def ordered_terms(self, x: sp.Add) -> list[sp.Expr]:
        def key(term: sp.Expr) -> Any:
            radical = term.as_coeff_Mul()[1].is_Pow and not term.as_coeff_Mul()[1].exp.is_Integer
            return -self._degree(term), _is_negative(term), radical, self._key(term)

        terms = sorted(x.args, key=key)
        first = next((term for term in terms if not _is_negative(term)), terms[0])
        return [first, *(term for term in terms if term is not first)]

    def term(self, x: sp.Expr) -> tuple[bool, str]:
        """Whether a product is negative, and how its absolute value is written."""
        coefficient, rest = x.as_coeff_Mul()
        if x.is_Add or not coefficient.is_finite:
            return bool(x is -sp.oo), self.bracket(self.part(x)) if x.is_Add else self.other(abs(x))
        negative = bool(coefficient.is_negative)
        top: list[tuple[sp.Expr, sp.Expr]] = []
        bottom: list[tuple[sp.Expr, sp.Expr]] = []
        for factor in sp.Mul.make_args(rest) if rest is not sp.S.One else ():
            base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One)
            if base.is_Add and exponent.is_Integer and self._reads_backwards(base, negative):
                base, negative = -base, negative != bool(exponent % 2)
            below = exponent.is_Rational and exponent.is_negative
            (bottom if below else top).append((base, -exponent if below else exponent))
        above, beneath = self._coefficient(abs(coefficient))
        top, bottom = _under_one_root(top), _under_one_root(bottom)
        if not bottom and not beneath:
            return negative, self.product(above + self._factors(top) or ["1"])
        lone_sum = not above and _is_lone_sum(top) and _common_divisor(top[0][0]) == 1
        upper = (
            self.part(top[0][0]) if lone_sum else self.product(above + self._factors(top) or ["1"])
        )
        if not beneath and _is_lone_sum(bottom):
            lower, atom = self.part(bottom[0][0]), False
        else:
            lower, atom = self.product(beneath + self._factors(bottom)), len(beneath + bottom) == 1
        return negative, self.quotient(upper, lower, top_is_sum=lone_sum, bottom_is_atom=atom)

    def _coefficient(self, number: sp.Expr) -> tuple[list[str], list[str]]:
        if not number.is_Rational:
            return [self.part(number)], []
        if decimal := exact_decimal(number):
            return [self.decimal(decimal)], []
        return [str(Decimal(number.p))] * (number.p != 1), [str(Decimal(number.q))] * (
            number.q != 1
        )

    def _reads_backwards(self, x: sp.Add, negative: bool) -> bool:
        """Whether a bracket is better negated: -f/(s - 1) is f/(1 - s)."""
        constant = x.as_coeff_Add()[0]
        if all(map(_is_negative, x.args)):
            return True
        return bool(constant == -1 and len(x.args) == 2 and not self._degree(x) and negative)

    def _factors(self, powers: list[tuple[sp.Expr, sp.Expr]]) -> list[str]:
        written = []
        for base, exponent in sorted(powers, key=lambda pair: self._factor_key(*pair)):
            inner = self.part(base)
            if exponent is sp.S.Half:
                written.append(self.square_root(inner))
            elif exponent is sp.S.One:
                wrapped = base.is_Add or isinstance(base, sp.Piecewise | sp.Sum | sp.Product)
                written.append(self.bracket(inner) if wrapped else inner)
            else:
                plain = base.is_Symbol or is_root(base) or (base.is_Integer and base > 0)
                bare = plain or base is sp.pi or isinstance(base, sp.Indexed)
                written.append(self.raised(inner if bare else self.bracket(inner), exponent))
        return written

    def _factor_key(self, base: sp.Expr, exponent: sp.Expr) -> Any:
        if base.is_number and not is_root(base) and not base.is_Add and not base.is_Function:
            group = 0
        elif is_root(base):
            group = 2
        elif base.is_Symbol or isinstance(base, sp.Indexed):
            group = 1
        else:
            group = 4 if base.is_Function or not exponent.is_Integer else 3
        return group, _name_key(base.name) if base.is_Symbol else (), self._key(base)

    def _degree(self, x: sp.Expr) -> Any:
        if x not in self._degrees:
            if is_root(x):
                degree = 1
            elif x.is_Add or x.is_Mul:
                degree = (max if x.is_Add else sum)(map(self._degree, x.args))
            else:
                degree = self._degree(x.base) * x.exp if x.is_Pow and x.exp.is_Integer else 0
            self._degrees[x] = int(degree)
        return self._degrees[x]

    def _key(self, x: sp.Basic) -> Any:
        """Orders by the last stage mentioned, then by the number of names, then by the names."""
        if x not in self._keys:
            names = sorted(_name_key(symbol.name) for symbol in _visible_symbols(x))
            last_stage = max((subscripts for _, _, subscripts, _ in names), default=())
            self._keys[x] = last_stage, len(names), names, _SYMPY_ORDER(x)
        return self._keys[x]


def _name_key(name: str) -> tuple[bool, str, Any, str]:
    """Greek before Latin, then by the alphabet, then by subscript."""
    stem, subscripts = split_name(canonical_name(name))
    return stem not in GREEK, stem.casefold(), natural_key("_".join(subscripts)), name


def _visible_symbols(x: sp.Basic) -> set[sp.Symbol]:
    if x.is_Symbol:
        return {x}
    return set() if hasattr(x, "enclose") else set().union(*map(_visible_symbols, x.args))


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _is_lone_sum(powers: list[tuple[sp.Expr, sp.Expr]]) -> bool:
    return len(powers) == 1 and powers[0][0].is_Add and powers[0][1] is sp.S.One


def _common_divisor(x: sp.Add) -> int:
    """d where the sum is better written (...)/d, as the root of a quadratic is; else 1."""
    coefficients = [term.as_coeff_Mul()[0] for term in x.args]
    if not all(c.is_Rational for c in coefficients) or any(is_root(t) for t in x.args):
        return 1
    fractional = sum(c.q > 1 for c in coefficients)
    has_radical = any(p.exp is sp.S.Half for t in x.args for p in sp.Mul.make_args(t) if p.is_Pow)
    same = len({c.q for c in coefficients}) == 1 and not exact_decimal(coefficients[0])
    return math.lcm(*(c.q for c in coefficients)) if same or (has_radical and fractional > 1) else 1


def _under_one_root(powers: list[tuple[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
    """√f √s as √(f s), which SymPy splits because the symbols are positive."""
    result, radicands = [], defaultdict(list)
    for base, exponent in powers:
        if exponent.is_Rational and exponent.q > 1 and exponent.p > 0 and base.is_positive:
            radicands[exponent].append(base)
        else:
            result.append((base, exponent))
    return result + [(sp.Mul(*bases), exponent) for exponent, bases in radicands.items()]
