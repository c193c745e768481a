"""The grouping in which an author writes a formula, for any output format."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from decimal import Decimal
from typing import Any, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.notation import Notation, Partial
from symbolic_pmm.algebra.numerals import as_decimals, exact_decimal
from symbolic_pmm.algebra.size import formula_size, require_writable
from symbolic_pmm.algebra.style import PLAIN, Ordering, Style, is_negative, is_root

Power = tuple[sp.Expr, sp.Expr]


class Term(NamedTuple):
    """A product, taken apart into the written factors above and below the line."""

    is_negative: bool
    above: list[str]
    below: list[str]
    sum_above: str | None
    """Where the one factor above is a sum, that sum without its brackets."""
    sum_below: str | None


class Layout(ABC):
    """Walks an expression in an author's order; a subclass spells the pieces."""

    def __init__(self, style: Style = PLAIN) -> None:
        self.ordering = Ordering(style)
        self.abbreviations: dict[sp.Basic, sp.Symbol] = {}
        """These parts are written as their symbols."""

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
    def quotient(self, term: Term) -> str: ...

    @abstractmethod
    def raised(self, base: str, exponent: sp.Expr) -> str: ...

    @abstractmethod
    def square_root(self, inner: str) -> str: ...

    @abstractmethod
    def derivative(self, subject: str, variables: list[str], *, logarithmic: bool) -> str: ...

    @abstractmethod
    def matrix(self, rows: list[list[str]]) -> str: ...

    @abstractmethod
    def transposed(self, matrix: str) -> str: ...

    @abstractmethod
    def other(self, x: Any) -> str:
        """Whatever is not arithmetic: functions, relations, sums over an index."""

    def write(self, x: Any) -> str:
        """The whole of an expression, a relation or a matrix."""
        known: dict[sp.Basic, int] = {}
        require_writable(
            sum(
                formula_size(y, known)
                for y in (x.values() if isinstance(x, sp.MatrixBase) else [x])
            )
        )
        return self.part(x)

    def part(self, x: Any) -> str:
        if isinstance(x, sp.MatrixBase):
            return self.matrix(self.cells(x))
        if x in self.abbreviations:
            return self.name(self.abbreviations[x])
        if isinstance(x, sp.MatrixExpr):
            return self._matrix_expression(x)
        if not isinstance(x, sp.Expr):
            return self.other(x)
        if x.is_Symbol or is_root(x):
            return self.name(x)
        if x.is_Float:
            # A Python float has no digits of its own, but evalf(10) has ten, zeros and all.
            digits = sp.sstr(x, full_prec=x._prec != 53, min=-6, max=16)
            return self.decimal(digits.rstrip("."))
        if x.is_Integer:
            return str(Decimal(x.p))
        if x.is_Add:
            return self.sum(x)
        if x.is_Mul or x.is_Pow or x.is_Rational:
            term = self.term(x)
            return "-" * term.is_negative + self.joined(term)
        if isinstance(x, Partial):
            subject, variable, logarithmic = x.args
            return self.derivative(
                self._operand(subject), [self.part(variable)], logarithmic=bool(logarithmic)
            )
        if isinstance(x, sp.Derivative):
            variables = list(map(self.part, x.variables))
            return self.derivative(self._operand(x.expr), variables, logarithmic=False)
        return self.other(x)

    def cells(self, matrix: sp.MatrixBase) -> list[list[str]]:
        decimals = as_decimals(matrix.values())
        return [
            [self.decimal(decimals[x]) if x in decimals else self.part(x) for x in row]
            for row in matrix.tolist()
        ]

    def _is_atom(self, x: sp.Expr) -> bool:
        if x.is_Symbol or is_root(x) or x is sp.pi or x in self.abbreviations:
            return True
        return bool(x.is_Integer and x > 0) or isinstance(
            x, sp.Indexed | sp.MatrixSymbol | Notation
        )

    def _operand(self, x: sp.Expr) -> str:
        return (
            self.part(x)
            if self._is_atom(x) or isinstance(x, sp.MatrixBase)
            else self.bracket(self.part(x))
        )

    def _matrix_expression(self, x: Any) -> str:
        """In the order given, since matrices do not commute."""
        if isinstance(x, sp.MatrixSymbol | sp.Identity):
            return self.name(sp.Symbol("I") if isinstance(x, sp.Identity) else x)
        if isinstance(x, sp.Transpose):
            return self.transposed(self._operand(x.arg))
        if isinstance(x, sp.MatPow):
            return self.raised(self._operand(x.base), x.exp)
        if isinstance(x, sp.MatAdd):
            first, *rest = sorted(map(self.part, x.args), key=lambda term: term.startswith("-"))
            return first + "".join(f" - {y[1:]}" if y[0] == "-" else f" + {y}" for y in rest)
        if not isinstance(x, sp.MatMul):
            return self.other(x)
        term = self.matrix_term(x)
        return "-" * term.is_negative + self.joined(term)

    def matrix_term(self, x: sp.MatMul) -> Term:
        scale = self.term(sp.Mul(*(y for y in x.args if not y.is_Matrix)))
        factors = [y for y in scale.above if y != "1"]
        for y in (y for y in x.args if y.is_Matrix):
            factors.append(self._operand(y) if isinstance(y, sp.MatAdd) else self.part(y))
        return scale._replace(above=factors, sum_above=None)

    def sum(self, x: sp.Add) -> str:
        if (divisor := _common_divisor(x)) > 1:
            top = self.sum(sp.Add(*(term * divisor for term in x.args)))
            return self.quotient(Term(False, [self.bracket(top)], [str(divisor)], top, None))
        first, *rest = map(self.term, self.ordering.terms(x))
        later = (f" {'+-'[term.is_negative]} {self.joined(term)}" for term in rest)
        return "-" * first.is_negative + self.joined(first) + "".join(later)

    def joined(self, term: Term) -> str:
        """A term without its sign."""
        return self.quotient(term) if term.below else self.product(term.above)

    def term(self, x: sp.Expr) -> Term:
        coefficient, rest = x.as_coeff_Mul()
        if x in self.abbreviations:
            return Term(False, [self.part(x)], [], None, None)
        if not coefficient.is_finite or (x.is_infinite and x.is_Atom):
            return Term(x is -sp.oo, [self.other(sp.oo if x is -sp.oo else x)], [], None, None)
        negative, divisor = bool(coefficient.is_negative), sp.S.One
        top: list[Power] = []
        bottom: list[Power] = []
        for factor in sp.Mul.make_args(rest) if rest is not sp.S.One else ():
            is_power = factor.is_Pow and factor not in self.abbreviations
            base, exponent = (factor.base, factor.exp) if is_power else (factor, sp.S.One)
            if base.is_Add and exponent.is_Integer and base not in self.abbreviations:
                if abs(exponent) == 1 and (common := _common_divisor(base)) > 1:
                    base = sp.Add(*(part * common for part in base.args))
                    divisor *= sp.Integer(common) ** exponent
                if self._reads_backwards(base, negative):
                    base, negative = -base, negative != bool(exponent % 2)
            below = exponent.is_Rational and exponent.is_negative
            (bottom if below else top).append((base, -exponent if below else exponent))
        above, beneath = self._coefficient(abs(coefficient) / divisor, is_fraction=divisor != 1)
        top, bottom = self._under_one_root(top), self._under_one_root(bottom)
        return Term(
            negative,
            above + self._factors(top) or ["1"],
            beneath + self._factors(bottom),
            None if above else self._lone_sum(top),
            None if beneath else self._lone_sum(bottom),
        )

    def _lone_sum(self, powers: list[Power]) -> str | None:
        if len(powers) == 1 and powers[0][0].is_Add and powers[0][1] is sp.S.One:
            return None if powers[0][0] in self.abbreviations else self.part(powers[0][0])
        return None

    def _coefficient(self, number: sp.Expr, *, is_fraction: bool) -> tuple[list[str], list[str]]:
        if not number.is_Rational:
            return [self.part(number)], []
        if not is_fraction and (decimal := exact_decimal(number)):
            return [self.decimal(decimal)], []
        top, bottom = ([str(Decimal(k))] * (k != 1) for k in (number.p, number.q))
        return top, bottom

    def _reads_backwards(self, x: sp.Add, negative: bool) -> bool:
        """Whether a bracket is better negated: -f/(s - 1) is f/(1 - s)."""
        if all(map(is_negative, x.args)):
            return True
        is_short = x.as_coeff_Add()[0] == -1 and len(x.args) == 2
        return bool(is_short and negative and not self.ordering.degree(x))

    def _factors(self, powers: list[Power]) -> list[str]:
        written = []
        ordered = sorted(
            powers,
            key=lambda pair: self.ordering.factor_key(
                self.abbreviations.get(pair[0], pair[0]), pair[1]
            ),
        )
        for k, (base, exponent) in enumerate(ordered, start=1):
            if exponent is sp.S.Half:
                written.append(self.square_root(self.part(base)))
            elif exponent is not sp.S.One:
                written.append(self.raised(self._operand(base), exponent))
            else:
                reaches_right = isinstance(base, sp.Sum | sp.Product) and k < len(ordered)
                is_open = (
                    base.is_Add
                    or reaches_right
                    or (isinstance(base, sp.Piecewise) and len(ordered) > 1)
                )
                written.append(self._operand(base) if is_open else self.part(base))
        return written

    def _under_one_root(self, powers: list[Power]) -> list[Power]:
        """√f √s as √(f s), which SymPy splits because the symbols are positive."""
        result, radicands = [], defaultdict(list)
        for base, exponent in powers:
            if exponent.is_Rational and exponent.q > 1 and exponent.p > 0 and base.is_positive:
                radicands[exponent].append(base)
            else:
                result.append((base, exponent))
        return result + [(_product(bases), exponent) for exponent, bases in radicands.items()]


def _product(bases: list[sp.Expr]) -> sp.Expr:
    """Without letting a number be multiplied into a sum."""
    return sp.Mul(*bases, evaluate=not any(x.is_Add for x in bases))


def _common_divisor(x: sp.Add) -> int:
    """d where the sum is better written (...)/d, as the root of a quadratic is; else 1."""
    coefficients = [term.as_coeff_Mul()[0] for term in x.args]
    if not all(c.is_Rational for c in coefficients) or any(is_root(t) for t in x.args):
        return 1
    fractional = sum(c.q > 1 for c in coefficients)
    has_radical = any(p.exp is sp.S.Half for t in x.args for p in sp.Mul.make_args(t) if p.is_Pow)
    same = len({c.q for c in coefficients}) == 1 and not exact_decimal(coefficients[0])
    return math.lcm(*(c.q for c in coefficients)) if same or (has_radical and fractional > 1) else 1
