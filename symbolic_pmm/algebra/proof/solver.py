"""Whether polynomial conditions have a common real solution, by Z3's exact decision procedure."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.polynomials import Polynomial, Ring
from symbolic_pmm.algebra.proof.conditions import RELATIONS, Clause, Condition, Signs
from symbolic_pmm.errors import TooLargeError

Point = dict[sp.Symbol, sp.Rational]

_MOST_VARIABLES = 24
_MOST_TERMS = 600
_LARGEST_DEGREE = 40
_STEPS = 400_000
"""Counted by the solver itself, so that the outcome is the same on any machine."""
_MILLISECONDS = 3_000
"""For the rare step that is itself slow."""
_DIGITS = 60
_OPERATORS = {signs: name for name, signs in RELATIONS.items()} | {RELATIONS["!="]: "distinct"}


def solution(clauses: Sequence[Clause]) -> Point | bool:
    """A point at or near a solution; False if there is provably none; True if that is unknown."""
    ring = Ring([x.expression for c in clauses for x in c], limits.POLYNOMIAL_WORK // 300)
    if len(ring.generators) > _MOST_VARIABLES:
        return True
    try:
        assertions = [f"(assert (or {' '.join(_atom(ring, x) for x in c)}))" for c in clauses]
    except (TooLargeError, ZeroDivisionError):
        return True
    import z3  # Large, and identities never need it.

    context = z3.Context()
    declarations = [f"(declare-const x{k} Real)" for k in range(len(ring.generators))]
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(rlimit=_STEPS, timeout=_MILLISECONDS)
    solver.from_string("\n".join(declarations + assertions))
    outcome = solver.check()
    if outcome != z3.sat:
        return bool(outcome != z3.unsat)
    found = solver.model()
    return {
        variable: _rational(found.eval(z3.Real(f"x{k}", context), model_completion=True))
        for k, variable in enumerate(ring.generators)
    }


def _rational(value: Any) -> sp.Rational:
    nearly = value.approx(_DIGITS) if hasattr(value, "approx") else value
    return sp.Rational(nearly.numerator_as_long(), nearly.denominator_as_long())


def _atom(ring: Ring, condition: Condition) -> str:
    top, bottom = ring.fraction(condition.expression)
    signs: Signs = condition.signs
    if signs not in _OPERATORS:
        return "true" if signs else "false"
    is_ordering = (1 in signs) != (-1 in signs)
    sides = [_written(top), *[_written(bottom)] * is_ordering]
    return f"({_OPERATORS[signs]} (* 1.0 {' '.join(sides)}) 0.0)"


def _written(polynomial: Polynomial) -> str:
    if len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _LARGEST_DEGREE:
        raise TooLargeError("The polynomial is too large for the decision procedure.")
    terms = ["0.0"]
    for exponents, coefficient in polynomial.terms():
        if coefficient.height_bits() > 3 * limits.NUMBER_DIGITS:
            raise TooLargeError("A number is too long for the decision procedure.")
        size = f"(/ {abs(coefficient.p)}.0 {coefficient.q}.0)"
        variables = "".join(f" x{k}" * int(count) for k, count in enumerate(exponents))
        terms.append(f"(* 1.0 {size if coefficient > 0 else f'(- {size})'}{variables})")
    return f"(+ 0.0 {' '.join(terms)})"
