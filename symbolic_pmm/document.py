"""The parts of a document, for writing one of your own.

>>> import sympy, symbolic_pmm as pmm
>>> r0 = Formula(sympy.Symbol("R_0"), pmm.Leslie([0, "f"], ["s"]).r0())
>>> Document("Notes", [Section("Growth", [Paragraph("We find"), r0])]).markdown().split()[-4:]
['$$R_{0}', '=', 'f', 's$$']
"""

from symbolic_pmm.writers.document import (
    Block,
    Document,
    Formula,
    Inline,
    Number,
    Paragraph,
    Section,
    Table,
)

__all__ = ["Block", "Document", "Formula", "Inline", "Number", "Paragraph", "Section", "Table"]
