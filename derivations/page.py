"""What the scripts share: stating a result only after it has been proved or checked."""

import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.document import Block, Document, Formula, Inline, Paragraph, Section


class Page:
    def __init__(self, title: str, source: str) -> None:
        self._title = title
        self._blocks: list[Block] = [Paragraph(f"After {source}.")]

    def say(self, *parts: Inline) -> None:
        self._blocks.append(Paragraph(*parts))

    def add(self, block: Block) -> None:
        self._blocks.append(block)

    def show(self, left: str | sp.Basic, right: object) -> None:
        self.add(Formula(letter(left) if isinstance(left, str) else left, right))

    def prove(self, model: pmm.Model, left: sp.Basic, right: object) -> None:
        """Show an equation, which the verifier must prove for all values of the parameters."""
        verdict = pmm.verify(model, sp.Eq(left, right, evaluate=False))
        require(bool(verdict), str(verdict))
        self.show(left, right)

    def section(self) -> Section:
        return Section(self._title, self._blocks)

    def print(self) -> None:
        print(Document("Derivation", [self.section()]).latex())


def require(is_true: object, what: str) -> None:
    """Unlike `assert`, it cannot be switched off."""
    if not is_true:
        raise AssertionError(what)


def letter(name: str) -> sp.Symbol:
    return sp.Symbol(name)


LESLIE = "the classical theory of the Leslie model"
PERIODIC = "Bacaër 2009, Bull. Math. Biol. 71:1781"
RANDOM = "Bacaër and Khaladi 2013, J. Math. Biol. 67:1729"
