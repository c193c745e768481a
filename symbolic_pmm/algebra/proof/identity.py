"""Proofs that a rational function in a tower's variables is zero."""

from collections import Counter
from collections.abc import Sequence

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.polynomials import Polynomial, Ring
from symbolic_pmm.algebra.proof.conditions import NON_NEGATIVE, NON_POSITIVE, NON_ZERO, ZERO
from symbolic_pmm.algebra.proof.region import Region
from symbolic_pmm.algebra.proof.remainders import degree, divides, leading, needed, remainder
from symbolic_pmm.algebra.proof.tower import Extension, visible_parts
from symbolic_pmm.errors import TooLargeError

_QUICK_WORK = limits.POLYNOMIAL_WORK // 100
_WORK = limits.POLYNOMIAL_WORK // 3

Equation = tuple[Extension, Polynomial]


def vanishes(x: sp.Expr, region: Region) -> bool:
    """Whether `x` is proved to be zero on the region."""
    if x == 0:
        return True
    assumed = [fact.expression for fact in region.given if fact.signs == ZERO]
    roots = needed(region.tower.extensions, [x, *assumed])
    for work in (_QUICK_WORK, _WORK):
        try:
            return _Reduction(x, roots, assumed, region, work).succeeds()
        except TooLargeError:
            if work == _QUICK_WORK and _is_multiple(x, roots, region):
                return True
        except ZeroDivisionError:
            break
    return False


def _is_multiple(x: sp.Expr, roots: Sequence[Extension], region: Region) -> bool:
    """For long life cycles: with a new variable for each 1 − p or λ − p, products stay products."""
    expressions: list[sp.Expr] = [x, *(root.polynomial for root in roots)]
    variables = {extension.variable for extension in region.tower.extensions}
    uses = Counter(
        part for whole in visible_parts(expressions) for part in whole.args if part.is_Add
    )
    shifts: dict[sp.Symbol, sp.Expr] = {}
    taken: set[sp.Symbol] = set()
    for total, _ in uses.most_common():
        for term in total.args if len(total.args) <= 3 else ():
            coefficient, symbol = term.as_coeff_Mul()
            others = (total - term).free_symbols
            if (
                symbol.is_Symbol
                and symbol not in variables | taken | others
                and not others & shifts.keys()
            ):
                shifts[symbol] = (sp.Dummy() - (total - term)) / coefficient
                taken |= others | {symbol}
                break
    shifted = [expression.xreplace(shifts) for expression in expressions]
    ring = Ring(shifted, _WORK)
    try:
        top, *moduli = (ring.fraction(expression)[0] for expression in shifted)
    except (TooLargeError, ZeroDivisionError):
        return False
    for root, modulus in zip(roots, moduli, strict=True):
        if not top.is_zero() and divides(modulus, top):
            region.attempt.used("reduction", root.origin)
            return True
    return bool(top.is_zero())


class _Reduction:
    """Reduction modulo the equations of the tower, from the top, and modulo assumed equations."""

    def __init__(
        self,
        x: sp.Expr,
        roots: Sequence[Extension],
        assumed: Sequence[sp.Expr],
        region: Region,
        work: int,
    ) -> None:
        self._x, self._roots, self._assumed, self._region = x, roots, assumed, region
        self._ring = Ring([x, *assumed, *(root.polynomial for root in roots)], work)

    def _numerator(self, x: sp.Expr) -> Polynomial:
        return self._ring.fraction(x)[0]

    def succeeds(self) -> bool:
        top = self._numerator(self._x)
        if top.is_zero():
            return True
        equations = [(root, self._numerator(root.polynomial)) for root in self._roots]
        if self._is_zero(top, equations):
            return True
        pending = [self._numerator(x) for x in self._assumed]
        while pending:
            assumed = pending.pop(0)
            if assumed.is_zero() or assumed.is_constant():
                continue
            self._region.attempt.used("assumed")
            if divides(assumed, top):
                return True
            if (pivot := self._pivot(assumed)) is None:
                continue
            top = remainder(self._ring, top, assumed, pivot)[0]
            pending = [remainder(self._ring, x, assumed, pivot)[0] for x in pending]
            rest = [(root, remainder(self._ring, x, assumed, pivot)[0]) for root, x in equations]
            pending += [x for root, x in rest if root.variable == pivot]
            equations = [(root, x) for root, x in rest if root.variable != pivot]
            if self._is_zero(top, equations):
                return True
        return False

    def _pivot(self, equation: Polynomial) -> sp.Expr | None:
        """A variable that the equation determines, a root if possible."""
        later_first = [x.variable for x in reversed(self._region.tower.extensions)]
        for variable in dict.fromkeys([*later_first, *self._ring.generators]):
            if degree(self._ring, equation, variable) == 1 and self._is_never_zero(
                leading(self._ring, equation, variable)
            ):
                return variable
        return None

    def _has_signs(self, polynomial: Polynomial, signs: frozenset[int]) -> bool:
        return self._region.proves(self._ring.factored(polynomial), signs)

    def _is_never_zero(self, polynomial: Polynomial) -> bool:
        if polynomial.is_constant():
            return not polynomial.is_zero()
        return self._has_signs(polynomial, NON_ZERO)

    def _is_zero(self, polynomial: Polynomial, equations: Sequence[Equation]) -> bool:
        if polynomial.is_zero() or not equations:
            return bool(polynomial.is_zero())
        (root, modulus), lower = equations[0], equations[1:]
        if not degree(self._ring, polynomial, root.variable):
            return self._is_zero(polynomial, lower)
        if self._is_zero_modulo(polynomial, root, modulus, lower):
            return True
        factors = [factor for factor, _ in modulus.factor()[1]]
        if len(factors) < 2:
            return False
        # The root is a zero of one of the factors, though perhaps not always of the same one.
        self._region.attempt.used("factors", root.origin)
        return all(
            self._is_zero_modulo(polynomial, root, factor, lower) or self._is_never_zero(factor)
            for factor in factors
        )

    def _is_zero_modulo(
        self,
        polynomial: Polynomial,
        root: Extension,
        modulus: Polynomial,
        lower: Sequence[Equation],
    ) -> bool:
        ring, y = self._ring, root.variable
        if not degree(ring, modulus, y):
            return False
        rest, multiplier = remainder(ring, polynomial, modulus, y)
        if not self._is_never_zero(multiplier):
            return False
        parts = ring.coefficients(rest, y)
        is_zero = all(self._is_zero(part, lower) for part in parts.values())
        if is_zero or self._is_radical(parts, y, modulus, lower):
            self._region.attempt.used("reduction", root.origin)
            return True
        return False

    def _is_radical(
        self,
        parts: dict[int, Polynomial],
        y: sp.Expr,
        modulus: Polynomial,
        lower: Sequence[Equation],
    ) -> bool:
        """a + b·yᵏ = 0, where c·y^q + d = 0 and y ≥ 0, if the q-th powers agree and ab ≤ 0."""
        ring, powers = self._ring, self._ring.coefficients(modulus, y)
        if len(parts) != 2 or len(powers) != 2 or 0 not in parts or 0 not in powers:
            return False
        k, q = max(parts), max(powers)
        a, b, c, d = parts[0], parts[k], powers[q], powers[0]

        def product(*factors: Polynomial) -> Polynomial:
            result = ring.one
            for factor in factors:
                result = ring.multiply(result, factor)
            return result

        gap = product(*[-a] * q, *[c] * k) - product(*[b] * q, *[-d] * k)
        if not (self._is_zero(gap, lower) and self._is_never_zero(c)):
            return False
        self._region.attempt.used("branch")
        return self._region.proves(y, NON_NEGATIVE) and self._has_signs(product(a, b), NON_POSITIVE)
