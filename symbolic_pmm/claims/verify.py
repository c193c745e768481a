"""Checking a hand calculation."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.claims import arrays
from symbolic_pmm.claims.from_sympy import sympy_claim
from symbolic_pmm.claims.grammar import read_claim
from symbolic_pmm.claims.judge import Judge
from symbolic_pmm.claims.rounding import rounding_units
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import EQUATIONS, Claim, Implication, Relation
from symbolic_pmm.claims.verdict import Verdict
from symbolic_pmm.claims.vocabulary import Vocabulary
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model, Parameter, without_model_warnings

_POLYNOMIALS = re.compile("det|characteristic_polynomial|vmatrix")


def verify(
    model: Model,
    claim: str | sp.Basic,
    *,
    assume: str | sp.Basic | Iterable[str | sp.Basic] = (),
    at: Mapping[Parameter, Entry] | None = None,
    up_to_scale: bool = False,
) -> Verdict:
    r"""Prove a claim about a model, or refute it with a counterexample, or say it is undecided.

    The claim is plain text, Unicode, LaTeX or a SymPy relation. It is made for all positive
    parameters with no negative entry and survival at most 1, and where it mentions R0, with
    ρ(T) < 1. `assume` adds conditions, `at` fixes parameters, and `up_to_scale` lets vectors differ
    by a factor. Agreement at sampled points never counts as a proof.

    >>> import symbolic_pmm as pmm
    >>> model = pmm.example("two_stages")
    >>> verify(model, r"R_0 = \frac{f s g}{(1-p)(1-s(1-g))}").status
    'holds'
    >>> verify(model, "lambda <= R0").status, verify(model, "lambda <= R0", assume="R0 > 1").status
    ('fails', 'holds')
    """
    if not isinstance(model, Model):
        raise ModelError(f"verify takes a model first, not {type(model).__name__}. Use load().")
    if claim is sp.true or claim is sp.false:
        return _already_decided(claim)
    has_polynomial = not isinstance(claim, str) or bool(_POLYNOMIALS.search(claim))
    vocabulary = Vocabulary(model, with_variable=has_polynomial)
    with without_model_warnings():
        read = _read(claim, vocabulary)
        given = [assume] if isinstance(assume, str | sp.Basic | bool) else list(assume)
        assumed = tuple(x for own in given for x in _assumptions(own, vocabulary))
        scope = Scope(vocabulary, read.source, model, {} if at is None else model._read_values(at))
        if any(x.free_symbols for x in scope.values.values()):
            raise ModelError("at takes numbers. To replace a parameter by a formula, use subs().")
        scope = _with_settings(scope, read)
        verdicts = []
        for part in read.parts:
            verdicts.append(_judged(scope, part, assumed, up_to_scale))
            if verdicts[-1].status == "fails":
                break
    return _combined(verdicts, len(read.parts))


def _already_decided(truth: sp.Basic) -> Verdict:
    if truth is sp.true:
        return Verdict("True", "holds", ("SymPy found the two sides identical, or in this order.",))
    advice = (
        "SymPy turned the relation into False before it could be examined, so there is no "
        "counterexample to show. Build it with evaluate=False, or give it as text."
    )
    return Verdict("False", "undecided", (advice,))


def _read(claim: Any, vocabulary: Vocabulary) -> Claim:
    if isinstance(claim, str):
        return read_claim(claim, vocabulary)
    if isinstance(claim, sp.Basic):
        return sympy_claim(claim, vocabulary)
    advice = " Python's == gives True or False at once; use sympy.Eq(a, b)." * isinstance(
        claim, bool
    )
    raise ModelError(f"A claim is a text or a SymPy relation, not {type(claim).__name__}.{advice}")


def _assumptions(given: Any, vocabulary: Vocabulary) -> list[Relation]:
    if given is sp.true:
        return []
    read = _read(given, vocabulary)
    if any(part.premises for part in read.parts) or read.settings or read.at_values:
        raise ModelError(f"An assumption is a plain relation such as R0 > 1, unlike {read.source}.")
    relations = [part.conclusion for part in read.parts]
    scope = Scope(vocabulary, read.source, vocabulary.model)
    for side in (side for relation in relations for side in relation.sides):
        scope.value(side)  # An error points into this text, and not into the claim's.
    return relations


def _with_settings(scope: Scope, claim: Claim) -> Scope:
    model, values = scope.model, dict(scope.values)
    if claim.at_values:
        if not model.values and model.symbols:
            raise ModelError("The claim says 'at values', but the model has none.")
        values = {**model._default_values, **values}
    for setting in claim.settings:
        value = scope.number(setting.right)
        with scope.placed(setting.position):
            if value.free_symbols:
                raise ModelError("a value must be a number. Put an equation after 'if' instead.")
            values |= model._read_values({setting.left.label: value})
    return scope.changed(values=values)


def _judged(
    scope: Scope, part: Implication, assumed: tuple[Relation, ...], up_to_scale: bool
) -> Verdict:
    relation = part.conclusion
    if any(premise.operator == "≈" for premise in (*assumed, *part.premises)):
        raise ModelError("A condition must be exact. In place of ≈ give a range: 0.9 < R0 < 1.1.")
    if up_to_scale and relation.operator == "=" and arrays.is_array(scope.value(relation.left)):
        relation = replace(relation, operator="∝")
    part = Implication((*assumed, *part.premises), relation)
    if not _quotes_a_value(scope, part):
        return Judge(scope, part).verdict()
    values = {**scope.model._default_values, **scope.values}
    verdict = Judge(scope.changed(values=values), part).verdict()
    place = "the values given and the model's others" if scope.values else "the model's values"
    reason = f"At {place}, {verdict.reason[0].lower()}{verdict.reason[1:]}"
    point = None if verdict.counterexample is None else {s.name: x for s, x in values.items()}
    return replace(verdict, _reason=(reason,), counterexample=point)


def _quotes_a_value(scope: Scope, part: Implication) -> bool:
    """Whether a decimal is given for a quantity that depends on parameters with known values."""
    relation, free = part.conclusion, scope.specific.symbols.keys()
    if relation.operator not in EQUATIONS or part.premises:
        return False
    if not free or not free <= scope.model.values.keys():
        return False
    for number, other in (relation.sides, relation.sides[::-1]):
        is_decimal = any(rounding_units(number, with_integers=relation.operator == "≈"))
        if is_decimal and not number.names("parameter") and scope.value(other).free_symbols:
            return True
    return False


def _combined(verdicts: list[Verdict], count: int) -> Verdict:
    """The first part that fails, else the first that is undecided, else all the proofs."""
    for status in ("fails", "undecided"):
        for k, verdict in enumerate(verdicts):
            if verdict.status == status:
                place = f"Part {k + 1} of {count}. " * (count > 1)
                return replace(verdict, _reason=(place, *verdict._reason))
    return replace(verdicts[0], _reason=(" ".join(dict.fromkeys(x.reason for x in verdicts)),))
