"""A SymPy relation as a claim. Its symbols are read by name, as in a text."""

from typing import Any

import sympy as sp

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.algebra.text import text
from symbolic_pmm.claims.expressions import ExpressionParser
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
            return (
                Node("number", (), sp.sstr(x, full_prec=False).lstrip("-"))
                if x > 0
                else (Node("sum", (self.node(-x),), ("-",)) if x < 0 else Node("number", (), "0"))
            )
        if x.is_Symbol:
            return self._name(x.name)
        if isinstance(x, sp.Derivative):
            variables = [(self.node(variable), False) for variable in x.variables]
            return self._parser(text(x)).derived(self.node(x.expr), False, variables, 0)
        own = set(self._vocabulary.model.symbols.values())
        if x.free_symbols <= own and not x.has(sp.Derivative) and not x.is_Matrix:
            return Node("given", (), exact(x))
        if x.is_Add or x.is_Mul:
            kind, operator = ("sum", "+") if x.is_Add else ("product", "*")
            return Node(kind, tuple(map(self.node, x.args)), (operator,) * len(x.args))
        if x.is_Pow:
            return Node("power", tuple(map(self.node, x.args)))
        if isinstance(x, sp.Piecewise):
            conditions = [() if when is sp.true else self.relations(when) for _, when in x.args]
            return Node("cases", tuple(self.node(value) for value, _ in x.args), tuple(conditions))
        if function := self._vocabulary.function(type(x).__name__):
            return Node("call", tuple(map(self.node, x.args)), function)
        foreign = ", ".join(sorted(map(str, x.free_symbols - own)))
        raise ModelError(f"{text(x)} cannot be read: it holds {foreign or 'a derivative'}.")

    def _parser(self, source: str) -> ExpressionParser:
        return ExpressionParser(source, [], self._vocabulary)

    def _name(self, name: str) -> Node:
        return self._parser(name).name(canonical_name(name), 0)
