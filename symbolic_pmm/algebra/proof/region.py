"""Signs of rational functions on the region where some conditions hold."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, reduce

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.polynomials import Polynomial, Ring
from symbolic_pmm.algebra.proof import solver
from symbolic_pmm.algebra.proof.conditions import (
    ANY,
    NEGATIVE,
    NON_NEGATIVE,
    NON_POSITIVE,
    NON_ZERO,
    POSITIVE,
    ZERO,
    Attempt,
    Clause,
    Condition,
    Signs,
    plus,
    raised,
    times,
)
from symbolic_pmm.algebra.proof.facts import function_clauses, function_facts, root_facts
from symbolic_pmm.algebra.proof.remainders import degree, needed, remainder
from symbolic_pmm.algebra.proof.tower import Extension, Tower
from symbolic_pmm.errors import TooLargeError

_WORK = limits.POLYNOMIAL_WORK // 100
_MOST_TERMS = 1_500

Factors = list[tuple[sp.Expr, int]]


class Region:
    """Its expressions are those of `tower`. The cheap arguments come first, the solver last."""

    def __init__(
        self, tower: Tower, facts: Sequence[Condition], clauses: Sequence[Clause], attempt: Attempt
    ) -> None:
        self.tower, self.attempt = tower, attempt
        self.given = [Condition(tower.convert(x), signs) for x, signs in facts]
        self._clauses = [tuple(Condition(tower.convert(x), s) for x, s in c) for c in clauses]
        self._facts: list[Condition] = []
        self._known: dict[sp.Expr, Signs] = {}
        self._found: dict[sp.Expr, Signs] = {}
        self._asked: set[sp.Expr] = set()
        self._extensions = {extension.variable: extension for extension in tower.extensions}
        self._is_prepared = False

    def signs(self, x: sp.Expr) -> Signs:
        """What the shape of `x`, its factors and their coefficients show."""
        self._prepare()
        if x.is_Rational:
            return frozenset({int(x.p > 0) - int(x.p < 0)})
        if x not in self._found:
            found = self._structural(x) & self._known.get(x, ANY)
            if len(found) > 1 and x.is_Add:
                found &= self._constant(x)
            if len(found) > 1 and x.is_Add:
                found &= self._of_factors(x)
            self._found[x] = found
        return self._found[x]

    def proves(self, x: sp.Expr, signs: Signs) -> bool:
        """Whether the sign of `x` is always among `signs`."""
        if self.signs(x) <= signs:
            return True
        factors = self._factors(x)
        for form in (factors, self._factors(x, reduced=True)):
            if form is not None and self._product(form, thorough=True) <= signs:
                return True
        for part in self._unsigned_parts(x, factors or []):
            self._ask(part)
            if self.signs(x) <= signs:
                return True
        return False

    def solves(self, x: sp.Expr, signs: Signs) -> bool:
        """The same, by putting the whole question to the solver."""
        self._prepare()
        denial = (Condition(x, signs).negated(),)
        for clauses in self._neighbourhoods(x, everything=True):
            outcome = self._solve([denial, *clauses])
            if outcome is False:
                return True
        if isinstance(outcome, dict):
            self.attempt.suspects.append(self.tower.point(outcome))
        return False

    def _prepare(self) -> None:
        if self._is_prepared:
            return
        self._is_prepared = True
        self._learn([*self.tower.facts, *self.given])
        for extension in self.tower.extensions:
            self._learn(function_facts(extension))
            if isinstance(root := extension.origin, PerronRoot) and not root.is_number:
                matrix = root.sparse.map(self.tower.convert)
                with suppress(TooLargeError):
                    self._learn(root_facts(extension, matrix, lambda x: self.signs(x) == POSITIVE))

    def _learn(self, facts: Iterable[Condition]) -> None:
        for x, signs in dict.fromkeys(facts):
            if x.is_Rational or not self._structural(x, shallow=True) <= signs:
                self._facts.append(Condition(x, signs))
                self._known[x] = self._known.get(x, ANY) & signs
                self._learn_of_factor(x, signs)
                self._found.clear()

    def _learn_of_factor(self, x: sp.Expr, signs: Signs) -> None:
        """If all factors but one have a strict sign, the fact is about that one."""
        factors = self._factors(x) or []
        if 0 not in signs:
            for factor, _ in factors:
                self._known[factor] = self._known.get(factor, ANY) & NON_ZERO
        loose = [
            pair for pair in factors if self._of_polynomial(pair[0]) not in (POSITIVE, NEGATIVE)
        ]
        if len(loose) == 1 and loose[0][1] % 2:
            others = self._product([pair for pair in factors if pair is not loose[0]])
            self._known[loose[0][0]] = self._known.get(loose[0][0], ANY) & times(signs, others)

    def _structural(self, x: sp.Expr, *, shallow: bool = False) -> Signs:
        def inner(part: sp.Expr) -> Signs:
            return self._structural(part, shallow=True) if shallow else self.signs(part)

        if x.is_Rational:
            return frozenset({int(x.p > 0) - int(x.p < 0)})
        if x.is_Add or x.is_Mul:
            return reduce(plus if x.is_Add else times, map(inner, x.args))
        if x.is_Pow:
            return raised(inner(x.base), int(x.exp))
        if x not in self._extensions:
            return POSITIVE if x.is_positive else self._known.get(x, ANY)
        return self._known.get(x, ANY) & (ANY if shallow else self._of_function(x))

    def _of_function(self, variable: sp.Expr) -> Signs:
        origin, arguments = self._extensions[variable].origin, self._extensions[variable].arguments
        if isinstance(origin, sp.log):
            return self.signs(arguments[0] - 1)
        if origin.is_Pow and arguments and self.signs(arguments[0]) == POSITIVE:
            return POSITIVE
        return self._constant(variable)

    def _constant(self, x: sp.Expr) -> Signs:
        if not x.free_symbols <= self._numbers:
            return ANY
        ball = enclose(self.tower.restored(x), 4 * BASE_PRECISION)
        return POSITIVE if ball > 0 else NEGATIVE if ball < 0 else ANY

    @cached_property
    def _numbers(self) -> set[sp.Expr]:
        return {x.variable for x in self.tower.extensions if x.origin.is_number}

    def _factors(self, x: sp.Expr, *, reduced: bool = False) -> Factors | None:
        """Irreducible factors with their powers; after reduction by the tower, if `reduced`."""
        equations = needed(self.tower.extensions, [x]) if reduced else []
        if reduced and not equations:
            return None
        ring = Ring([x, *(equation.polynomial for equation in equations)], _WORK)
        try:
            top, bottom = ring.fraction(x)
            for equation in equations:
                modulus = ring.fraction(equation.polynomial)[0]
                top, multiplier = remainder(ring, top, modulus, equation.variable)
                bottom = ring.multiply(bottom, multiplier)
            if len(top) + len(bottom) > _MOST_TERMS:
                return None
            return [*_factored(ring, top, 1), *_factored(ring, bottom, -1)]
        except (TooLargeError, ZeroDivisionError):
            return None

    def _of_factors(self, x: sp.Expr) -> Signs:
        factors = self._factors(x)
        return ANY if factors is None else self._product(factors)

    def _product(self, factors: Factors, *, thorough: bool = False) -> Signs:
        found = POSITIVE
        for factor, count in factors:
            signs = self._of_polynomial(factor)
            if thorough and len(signs) > 1:
                signs &= self._constant(factor) & self._against_root(factor)
            found = times(found, raised(signs, count))
        return found

    def _of_polynomial(self, factor: sp.Expr) -> Signs:
        return self._structural(factor, shallow=True) & self._known.get(factor, ANY)

    def _against_root(self, factor: sp.Expr) -> Signs:
        """The sign of b·z + a for a radius z, from the characteristic polynomial at −a/b."""
        found = ANY
        for root in self.tower.extensions:
            if isinstance(root.origin, PerronRoot) and factor.has(root.variable):
                slope, rest = (
                    factor.diff(root.variable),
                    factor.xreplace({root.variable: sp.S.Zero}),
                )
                if not slope.has(root.variable) and self.signs(slope) in (POSITIVE, NEGATIVE):
                    with suppress(TooLargeError):
                        found &= times(self.signs(slope), self._root_minus(root, -rest / slope))
        return found

    def _root_minus(self, root: Extension, bound: sp.Expr) -> Signs:
        matrix = root.origin.sparse.map(self.tower.convert)
        found = ANY
        for sums in (matrix.column_sums(), matrix.transposed.column_sums()):
            found &= _hull([self.signs(total - bound) for total in sums])
        ring = Ring([root.polynomial], _WORK)
        top, bottom = ring.fraction(root.polynomial)
        coefficients = ring.coefficients(top, root.variable)
        terms = [
            ring.expression(x) / ring.expression(bottom) * root.variable**k
            for k, x in coefficients.items()
        ]

        def at_bound(x: sp.Expr) -> Signs:
            value = x.xreplace({root.variable: bound})
            reduced = self._factors(value, reduced=True)
            return self.signs(value) & (ANY if reduced is None else self._product(reduced))

        slope = sp.Add(*terms)
        value = at_bound(slope)
        if value <= NON_POSITIVE:  # The polynomial is positive beyond its largest root.
            found &= POSITIVE if value == NEGATIVE else NON_NEGATIVE
        if value <= NON_NEGATIVE and self.signs(bound) == POSITIVE:
            rising = sum(not self.signs(x) <= NON_POSITIVE for x in terms) == 1  # Descartes' rule
            order = 1 if rising else degree(ring, top, root.variable)
            slopes = (slope := slope.diff(root.variable) for _ in range(1, order))
            if all(at_bound(x) <= NON_NEGATIVE for x in slopes):
                found &= NEGATIVE if value == POSITIVE else NON_POSITIVE
        return found

    def _unsigned_parts(self, x: sp.Expr, factors: Factors) -> list[sp.Expr]:
        """Sums whose sign is open and could matter, the shortest first."""
        sums = {part for part in x.atoms(sp.Add) if len(part.free_symbols) <= 3}
        parts = sums | {factor for factor, _ in factors}
        open_parts = [part for part in parts - self._asked if len(self.signs(part)) > 1]
        return sorted(open_parts, key=lambda part: (sp.count_ops(part), sp.default_sort_key(part)))

    def _ask(self, x: sp.Expr) -> None:
        self._asked.add(x)
        for clauses in self._neighbourhoods(x, everything=False):
            for sign in (NEGATIVE, POSITIVE, ZERO):
                known = self.signs(x)
                if len(known) == 1 or (sign == ZERO and known == ANY):
                    break
                if sign <= known and self._solve([(Condition(x, sign),), *clauses]) is False:
                    self._learn([Condition(x, known - sign)])

    def _solve(self, clauses: list[Clause]) -> solver.Point | bool:
        if self.attempt.solver_calls <= 0:
            return True
        variables = _variables(clauses) - self._extensions.keys()
        positive = [(Condition(x, POSITIVE),) for x in sorted(variables, key=str) if x.is_positive]
        outcome = solver.solution(clauses + positive)
        self.attempt.solver_calls -= 10 if outcome is True else 1
        if outcome is False:
            self.attempt.used("solver")
        return outcome

    def _neighbourhoods(self, x: sp.Expr, *, everything: bool) -> Iterator[list[Clause]]:
        """Ever larger sets of facts: those on the variables of `x` alone, then those beyond."""
        equations = [
            Condition(e.polynomial, ZERO) for e in self.tower.extensions if e.polynomial is not None
        ]
        clauses = [(fact,) for fact in self._facts + equations] + self._clauses
        clauses += function_clauses(self.tower.extensions)
        scopes = [(clause, _variables([clause])) for clause in clauses]
        reach = x.free_symbols
        chosen = [clause for clause, own in scopes if own <= reach]
        yield chosen
        if not everything:
            return
        while grown := set().union(*(own for _, own in scopes if own & reach)) - reach:
            reach = reach | grown
        for larger in ([clause for clause, own in scopes if own <= reach], clauses):
            if len(larger) > len(chosen):
                yield (chosen := larger)


def _variables(clauses: Iterable[Clause]) -> set[sp.Symbol]:
    return set().union(*(x.expression.free_symbols for clause in clauses for x in clause))


def _hull(options: list[Signs]) -> Signs:
    """The signs of a number that lies between the least and the largest of some others."""
    signs = frozenset().union(*options)
    return ANY if signs >= NON_ZERO else signs


def _factored(ring: Ring, polynomial: Polynomial, direction: int) -> Factors:
    """Each factor is primitive and turned one way, so that equal factors look the same."""
    content, factors = polynomial.factor()
    parts = [(ring.expression(factor), count * direction) for factor, count in factors]
    return [(sp.Integer(int(content > 0) - int(content < 0)), 1), *parts]
