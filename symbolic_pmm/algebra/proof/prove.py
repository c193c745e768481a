"""The order of a proof: spellings of the roots, then cases, logarithms, identities and signs."""

import math
from collections.abc import Iterator, Sequence

import sympy as sp

from symbolic_pmm.algebra.geometric_root import GeometricRoot
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.proof.conditions import (
    NON_NEGATIVE,
    POSITIVE,
    ZERO,
    Attempt,
    Clause,
    Condition,
)
from symbolic_pmm.algebra.proof.identity import vanishes
from symbolic_pmm.algebra.proof.logarithms import logarithmic_form, related_logarithms
from symbolic_pmm.algebra.proof.region import Region
from symbolic_pmm.algebra.proof.tower import Tower, visible_parts
from symbolic_pmm.errors import TooLargeError

_MOST_CASES = 100
_HIGHEST_POWER = 40

Facts = Sequence[Condition]
Case = tuple[sp.Expr, list[Condition]]


def prove(goal: Condition, facts: Facts, attempt: Attempt, clauses: Sequence[Clause] = ()) -> bool:
    """Whether `goal` is proved wherever the facts and clauses hold and all is defined.

    >>> s, g = sp.symbols("s g", positive=True)
    >>> goal = Condition(1 - s * (1 - g), POSITIVE)
    >>> prove(goal, [Condition(1 - s, NON_NEGATIVE)], Attempt(solver_calls=10))
    True
    >>> prove(goal, [], Attempt(solver_calls=10))
    False
    """
    statement = [goal, *facts, *(x for clause in clauses for x in clause)]
    symbols = set().union(*(x.expression.free_symbols for x in statement))
    positive = {x: sp.Symbol(x.name, positive=True) for x in symbols if _is_plain(x)}
    clauses = [tuple(x.replaced(positive) for x in clause) for clause in clauses]
    goal, *facts = (x.replaced(positive) for x in (goal, *facts))
    for spelling in _spellings(goal.expression):
        prover, methods = _Prover(attempt, clauses), attempt.methods
        try:
            if prover.by_cases(goal.replaced(spelling), [x.replaced(spelling) for x in facts]):
                return True
        except TooLargeError:
            pass
        attempt.methods = methods
    return False


def _is_plain(symbol: sp.Symbol) -> bool:
    """A user's own symbol, which is taken as positive. Only a `Dummy` may have any sign."""
    return not symbol.is_Dummy and not symbol.is_positive


def _spellings(x: sp.Expr) -> list[dict[sp.Expr, sp.Expr]]:
    """Roots by name, and written out; first in the way that `x` itself suggests."""
    parts = visible_parts([x], in_roots=False)
    written = {part: part.doit() for part in parts if isinstance(part, PerronRoot)}
    written = {root: short for root, short in written.items() if short != root}
    has_radical = any(part.is_Pow and not part.exp.is_Integer for part in parts)
    return [{}] if not written else [written, {}] if has_radical else [{}, written]


class _Prover:
    def __init__(self, attempt: Attempt, clauses: Sequence[Clause]) -> None:
        self._attempt, self._clauses, self._cases_left = attempt, clauses, _MOST_CASES

    def by_cases(self, goal: Condition, facts: Facts) -> bool:
        if goal.expression.is_Rational and sp.sign(goal.expression) in goal.signs:
            return True
        parts = visible_parts([goal.expression], in_roots=False)
        forks = [x for x in parts if isinstance(x, sp.Piecewise | sp.Max | sp.Min | sp.Abs)]
        # What a branch needs in order to be real must not be assumed outside that branch.
        branches = [y for x in forks if isinstance(x, sp.Piecewise) for y in x.args]
        fork = next((x for x in forks if not any(y.has(x) for y in branches)), None)
        if fork is None:
            return self._with_logarithms(goal, facts)
        region = self._region([fork], facts)
        for value, conditions in _cases(fork):
            self._cases_left -= 1
            if self._cases_left < 0:
                return False
            if any(not region.signs(region.tower.convert(x)) & signs for x, signs in conditions):
                continue
            narrowed = [fact.replaced({fork: value}) for fact in facts] + conditions
            if not self.by_cases(goal.replaced({fork: value}), narrowed):
                return False
        self._attempt.used("cases")
        return True

    def _region(self, expressions: Sequence[sp.Expr], facts: Facts) -> Region:
        stated = [x.expression for clause in (facts, *self._clauses) for x in clause]
        tower = Tower([*expressions, *stated])
        for expression in expressions:
            tower.convert(expression)
        return Region(tower, facts, self._clauses, self._attempt)

    def _with_logarithms(self, goal: Condition, facts: Facts) -> bool:
        if self._directly(goal, facts, thorough=False):
            return True
        equations = [x for root in goal.expression.atoms(MatrixFunction) for x in _equations(root)]
        for form in self._forms(goal, facts):
            expressions = [
                sp.expand_log(x) if x.has(sp.exp) else x for x in (form.expression, *equations)
            ]
            relations = related_logarithms(
                expressions, lambda x: self._directly(Condition(x - 1, ZERO), facts, thorough=False)
            )
            first, *assumed = (x.xreplace(relations) for x in expressions)
            known = [
                *(x.replaced(relations) for x in facts),
                *(Condition(x, ZERO) for x in assumed),
            ]
            if self._directly(Condition(first, goal.signs), known, thorough=True):
                if relations or form is not goal:
                    self._attempt.used("logarithms")
                return True
        return False

    def _forms(self, goal: Condition, facts: Facts) -> Iterator[Condition]:
        form = logarithmic_form(goal.expression, with_radicals=goal.expression.has(GeometricRoot))
        if goal.signs == ZERO and form:
            region = self._region([form[1]], facts)
            if region.proves(region.tower.convert(form[1]), POSITIVE):
                yield Condition(form[0], ZERO)
        yield goal

    def _directly(self, goal: Condition, facts: Facts, *, thorough: bool) -> bool:
        """Without `thorough`, only as an identity."""
        region = self._region([goal.expression], facts)
        x = region.tower.convert(goal.expression)
        methods = self._attempt.methods
        if 0 in goal.signs and vanishes(x, region):
            return True
        self._attempt.methods = methods
        if thorough and region.proves(x, goal.signs):
            self._attempt.used(
                "signs", *(e.origin for e in region.tower.extensions if x.has(e.variable))
            )
            return True
        return thorough and region.solves(x, goal.signs)


def _equations(root: MatrixFunction) -> list[sp.Expr]:
    """For the root of a product of powers, its equation in logarithms, and cleared of fractions."""
    if not isinstance(root, GeometricRoot):
        return []
    powers = [(f / root + t, weight) for weight, f, t in root.factors]
    found = [sp.Add(*(weight * sp.log(base) for base, weight in powers))]
    if all(weight.is_Rational for _, weight in powers):
        scale = math.lcm(*(weight.q for _, weight in powers))
        if scale <= _HIGHEST_POWER:
            found.append(sp.Mul(*(base ** (weight * scale) for base, weight in powers)) - 1)
    return found


def _cases(fork: sp.Expr) -> Iterator[Case]:
    """Values of a maximum, an absolute value or a `Piecewise`, under conditions that cover all."""
    if isinstance(fork, sp.Piecewise):
        earlier: list[Condition] = []
        for value, when in fork.args:
            conditions = [Condition.of(x) for x in sp.And.make_args(when) if x.is_Relational]
            yield value, earlier + conditions
            if when.is_Relational:
                earlier = [*earlier, conditions[0].negated()]
        return
    options = [fork.args[0], -fork.args[0]] if isinstance(fork, sp.Abs) else fork.args
    direction = -1 if isinstance(fork, sp.Min) else 1
    for value in options:
        others = [other for other in options if other is not value]
        yield value, [Condition(direction * (value - other), NON_NEGATIVE) for other in others]
