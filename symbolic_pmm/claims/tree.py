"""A claim as a tree, before any quantity in it has been computed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

KEYWORDS = {
    *("if", "when", "for", "then", "and", "iff", "only"),
    *("at", "values", "otherwise", "where"),
}
ORDERINGS = ("<", "<=", ">", ">=")
EQUATIONS = ("=", "≈", "∝")
OPERATORS = (*EQUATIONS, *ORDERINGS, "!=")


@dataclass(frozen=True, eq=False)
class Node:
    """One of these kinds, with its `parts` and its `label`:

    - "number" (label: its digits), "parameter" and "quantity" (label: the name), "given" (a SymPy
      expression), "word" (a stage, a season or an option);
    - "sum" and "product" (label: the operator before each part), "power";
    - "call" (label: the function), "list", "index", "season", "cases" (label: their conditions);
    - "derivative" (parts: of what, and in what; label: whether each is under a logarithm).
    """

    kind: str
    parts: tuple[Node, ...] = ()
    label: Any = None
    position: int = 0

    def walk(self) -> Iterator[Node]:
        yield self
        conditions = self.label if self.kind == "cases" else ()
        tested = [x for own in conditions for relation in own for x in relation.sides]
        for part in (*self.parts, *tested):
            yield from part.walk()

    def names(self, kind: str) -> set[str]:
        return {x.label for x in self.walk() if x.kind == kind}


@dataclass(frozen=True, eq=False)
class Relation:
    left: Node
    operator: str
    right: Node
    position: int = 0

    @property
    def sides(self) -> tuple[Node, Node]:
        return self.left, self.right


@dataclass(frozen=True, eq=False)
class Implication:
    """`conclusion` is claimed wherever all the `premises` are true."""

    premises: tuple[Relation, ...]
    conclusion: Relation

    def walk(self) -> Iterator[Node]:
        for relation in (*self.premises, self.conclusion):
            for side in relation.sides:
                yield from side.walk()

    def names(self, kind: str) -> set[str]:
        return {x.label for x in self.walk() if x.kind == kind}


@dataclass(frozen=True)
class Claim:
    source: str
    parts: tuple[Implication, ...]
    settings: tuple[Relation, ...] = ()
    """The equations after "at"."""
    at_values: bool = False
