"""The derivative of any result at given values, refusing kinks where SymPy would average them."""

from collections.abc import Mapping, Sequence

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.compact import absolute
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.entries import substituted
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.parsing import power
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.signs import compare, is_singular, is_zero
from symbolic_pmm.algebra.spectrum import numeric_spectrum
from symbolic_pmm.algebra.subdominant import SubdominantModulus
from symbolic_pmm.errors import UndefinedError

Case = tuple[sp.Expr, sp.Basic]
"""A formula, and the condition under which it holds."""


class Tangent:
    """Values and slopes in one symbol, with `values` put in. A repeated part is visited once."""

    def __init__(self, symbol: sp.Symbol, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._symbol, self._point = symbol, values
        self._values: dict[sp.Expr, sp.Expr] = {}
        self._slopes: dict[sp.Expr, sp.Expr] = {}

    def value(self, x: sp.Expr) -> sp.Expr:
        if x.is_Atom or not self._point:
            return self._point.get(x, x)
        if x not in self._values:
            self._values[x] = self._value(x)
        return self._values[x]

    def slope(self, x: sp.Expr) -> sp.Expr:
        if x.is_Atom:
            return sp.Integer(int(x == self._symbol))
        if x not in self._slopes:
            self._slopes[x] = self._slope(x)
        return self._slopes[x]

    def _value(self, x: sp.Expr) -> sp.Expr:
        if isinstance(x, MatrixFunction):
            return x.xreplace(self._point)
        if isinstance(x, sp.Piecewise):
            return _joined([(self.value(y), when) for y, when in self._open(x.args)])
        parts = [self.value(part) for part in x.args]
        if isinstance(x, sp.Abs):
            return absolute(parts[0])
        if isinstance(x, sp.Max | sp.Min):
            return x.func(*parts, evaluate=False)
        return power(*parts) if x.is_Pow else x.func(*parts)

    def _slope(self, x: sp.Expr) -> sp.Expr:
        if isinstance(x, MatrixFunction):
            return self._node_slope(x) if self._symbol in x.free_symbols else sp.S.Zero
        if isinstance(x, sp.Piecewise):
            return _joined([(self.slope(y), when) for y, when in self._open(x.args)])
        slopes = [self.slope(part) for part in x.args]
        moving = [k for k, slope in enumerate(slopes) if slope is not sp.S.Zero]
        if x.is_Add:
            return sp.Add(*slopes)
        if not moving:
            return sp.nan if self._is_vertical(x) else sp.S.Zero
        if x.is_Mul:
            parts = [self.value(part) for part in x.args]
            # Beside a factor that is 0, the others need only be continuous, as √x is in x√x.
            if smooth := [k for k, y in enumerate(parts) if y == 0 and not is_singular(slopes[k])]:
                moving = smooth[:1]
            return sp.Add(*(sp.Mul(*parts[:k], slopes[k], *parts[k + 1 :]) for k in moving))
        if x.is_Pow and moving == [0]:
            exponent = self.value(x.exp)
            return exponent * power(self.value(x.base), exponent - 1) * slopes[0]
        if isinstance(x, sp.Max | sp.Min) and len(set(slopes)) == 1:
            return slopes[0]
        if isinstance(x, sp.Max | sp.Min | sp.Abs):
            return _joined([(self.slope(y), when) for y, when in self._open(_cases(x))])
        if len(x.args) == 1:
            return self.value(x.fdiff()) * slopes[0]
        return self.value(x.diff(self._symbol))

    def _is_vertical(self, x: sp.Expr) -> bool:
        """Whether the outer function has no finite slope here, as the root in √(m²) at m = 0."""
        is_root = x.is_Pow and not x.exp.is_Integer
        if not (is_root or isinstance(x, sp.acos)) or self._symbol not in x.args[0].free_symbols:
            return False
        inner = self.value(x.args[0])
        if not is_root:
            return is_zero(1 - inner**2)
        return is_zero(inner) and compare(self.value(x.exp), sp.S.One) not in (0, 1)

    def _open(self, cases: Sequence[Case]) -> list[Case]:
        """The cases that the values do not rule out."""
        kept = []
        for formula, condition in cases:
            if (condition := self._condition(condition)) is not sp.false:
                kept.append((formula, condition))
            if condition is sp.true:
                break
        if not kept:
            raise UndefinedError(
                "There is no derivative at these values: the formula changes there, as where two "
                "blocks of stages grow at the same rate."
            )
        return kept

    def _condition(self, condition: sp.Basic) -> sp.Basic:
        if isinstance(condition, sp.And | sp.Or):
            return condition.func(*map(self._condition, condition.args))
        if not condition.is_Relational:
            return condition
        left, right = map(self.value, condition.args)
        order = compare(left, right)
        if order == 0:  # On a boundary no case is known to hold on both sides.
            return sp.false
        if order is None:
            return condition.func(left, right, evaluate=False)
        return condition.func(order, 0)

    def _node_slope(self, node: MatrixFunction) -> sp.Expr:
        if isinstance(node, SubdominantModulus) and self.value(node).is_number:
            return self._modulus_slope(node)
        return self.value(node.diff(self._symbol))

    def _modulus_slope(self, node: SubdominantModulus) -> sp.Expr:
        """d log λ₂ = −p_θ/(z p_z) at z = λ₂, and its real part is d log|λ₂|."""
        first, *rest = numeric_spectrum(substituted(node.sparse, self._point, "A"))
        with flint.ctx.workprec(BASE_PRECISION):
            rivals = [x for x in (first, *rest) if rest and abs(x.ball).overlaps(abs(rest[0].ball))]
        if first.multiplicity > 1 or [x.multiplicity for x in rivals] != [1] or rest[0].ball == 0:
            raise UndefinedError(
                "|λ₂| has no known derivative at these values: it is 0, or is shared by several "
                "eigenvalues."
            )
        real, modulus = rest[0].real, sp.sqrt(rest[0].real ** 2 + rest[0].imaginary ** 2)
        half_turns = int(rest[0].ball.real < 0)
        angle = sp.acos(real / modulus) if rest[0].imaginary != 0 else sp.pi * half_turns
        z = sp.Dummy("z")
        polynomial = characteristic_polynomial(node.sparse, z)
        ring = Ring([polynomial])
        parts = ring.coefficients(ring.fraction(polynomial)[0], z)
        terms = {k: ring.expression(part) for k, part in parts.items()}
        (a, c), (b, d) = (
            (
                sp.Add(*(self.slope(x) * modulus**k * wave(k * angle) for k, x in terms.items())),
                sp.Add(
                    *(k * self.value(x) * modulus**k * wave(k * angle) for k, x in terms.items())
                ),
            )
            for wave in (sp.cos, sp.sin)
        )
        return -modulus * (a * c + b * d) / (c**2 + d**2)


def _cases(x: sp.Expr) -> list[Case]:
    options = [x.args[0], -x.args[0]] if isinstance(x, sp.Abs) else x.args
    beats = sp.StrictLessThan if isinstance(x, sp.Min) else sp.StrictGreaterThan
    return [
        (y, sp.And(*(beats(y, other, evaluate=False) for other in options if other is not y)))
        for y in options
    ]


def _joined(cases: Sequence[Case]) -> sp.Expr:
    return cases[0][0] if cases[0][1] is sp.true else sp.Piecewise(*cases, evaluate=False)
