"""A SymPy relation as a claim. Its symbols are read by name, as in a text."""

import re
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.algebra.notation import Partial
from symbolic_pmm.algebra.text import text
from symbolic_pmm.claims.expressions import ExpressionParser, in_season
from symbolic_pmm.claims.tree import Claim, Implication, Node, Relation
from symbolic_pmm.claims.vocabulary import Vocabulary
from symbolic_pmm.errors import ModelError


def sympy_claim(claim: sp.Basic, vocabulary: Vocabulary) -> Claim:
    """From a relation, an `And` of them, an `Implies` or an `Equivalent`."""
    reader = _Reader(vocabulary)
    if isinstance(claim, sp.Implies | sp.Equivalent) and len(claim.args) == 2:
        first, second = map(reader.relations, claim.args)
        pairs = [(first, second), *[(second, first)] * isinstance(claim, sp.Equivalent)]
    else:
        pairs = [((), reader.relations(claim))]
    parts = tuple(Implication(premises, x) for premises, conclusions in pairs for x in conclusions)
    return Claim(text(claim), parts)


class _Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary

    def relations(self, claim: Any) -> tuple[Relation, ...]:
        if isinstance(claim, sp.And):
            return tuple(x for part in claim.args for x in self.relations(part))
        if not claim.is_Relational:
            raise ModelError(
                f"A claim must be a relation such as sympy.Eq(a, b), not {text(claim)}."
            )
        operator = claim.rel_op.replace("==", "=")
        return (Relation(self.node(claim.lhs), operator, self.node(claim.rhs)),)

    def node(self, x: Any) -> Node:
        if isinstance(x, sp.MatrixBase):
            rows = [Node("list", tuple(map(self.node, row))) for row in x.tolist()]
            return Node("list", tuple(rows))
        if x.is_Float:
            digits = Node("number", (), text(abs(x)))
            return Node("sum", (digits,), ("-",)) if x < 0 else digits
        if isinstance(x, sp.Identity):
            return Node("given", (), x.as_explicit())
        if x.is_Symbol or isinstance(x, sp.MatrixSymbol):
            return self._name(x.name)
        if isinstance(x, Partial):
            subject, variable, is_relative = (
                self.node(x.args[0]),
                self.node(x.args[1]),
                bool(x.args[2]),
            )
            return self._parser(text(x)).derived(subject, is_relative, [(variable, is_relative)], 0)
        if isinstance(x, sp.Derivative):
            variables = [(self.node(variable), False) for variable in x.variables]
            return self._parser(text(x)).derived(self.node(x.expr), False, variables, 0)
        own = set(self._vocabulary.model.symbols.values())
        if x.free_symbols <= own and not x.has(sp.Derivative, sp.MatrixExpr, AppliedUndef):
            return Node("given", (), exact(x))
        if isinstance(x, sp.Add | sp.Mul):
            kind, operator = ("sum", "+") if isinstance(x, sp.Add) else ("product", "*")
            return Node(kind, tuple(map(self.node, x.args)), (operator,) * len(x.args))
        if isinstance(x, sp.Pow | sp.MatPow):
            return Node("power", (self.node(x.base), self.node(x.exp)))
        if isinstance(x, sp.Piecewise):
            conditions = [() if when is sp.true else self.relations(when) for _, when in x.args]
            return Node("cases", tuple(self.node(value) for value, _ in x.args), tuple(conditions))
        kind = type(x).__name__
        if function := self._vocabulary.function({"Determinant": "det"}.get(kind, kind.lower())):
            return self._parser(text(x)).applied(function, list(map(self.node, x.args)), 0)
        foreign = ", ".join(sorted(map(str, x.free_symbols - own)))
        raise ModelError(f"{text(x)} cannot be read: it holds {foreign or 'a derivative'}.")

    def _parser(self, source: str) -> ExpressionParser:
        return ExpressionParser(source, [], self._vocabulary)

    def _name(self, name: str) -> Node:
        seasonal = re.fullmatch(r"(.+)\(([0-9]+)\)", name)
        node = self._parser(name).name(canonical_name(seasonal[1] if seasonal else name), 0)
        return in_season(node, Node("word", (), seasonal[2])) if seasonal else node
