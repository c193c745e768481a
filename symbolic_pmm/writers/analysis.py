"""The working state of one report, and the blocks that its sections are made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.decimals import decimal_text, require_digits
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.notation import named
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.style import is_root
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import NoClosedFormError
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.abbreviations import abbreviated
from symbolic_pmm.writers.document import Block, Formula, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.findings import LONGEST_FORMULA, Finding, Problem, attempt, is_short

M = TypeVar("M", bound=Model)

_LONGEST_COLUMN_NAME = 7
_LONGEST_NUMERIC_EQUATION = 90


class Analysis(Generic[M]):
    """A model in its two guises, and what has been found about it.

    `general` has the parameters, and is None if there are none. `numeric` has their values, and is
    None unless all have one. Where only some have one, those are put into `general`.
    """

    def __init__(self, model: M, digits: int) -> None:
        self.model, self.digits = model, require_digits(digits)
        self.values: dict[Any, Any] = dict(model.values)
        at_values = model.subs(self.values) if self.values else model
        self.numeric = None if at_values.symbols else at_values
        self.general = at_values if at_values.symbols else model if model.symbols else None
        self._loses_arrows = self.numeric is not None and _arrows(self.numeric) < _arrows(model)
        self.records: dict[str, Any] = {}
        """The keys of the JSON report: findings, plain data, and dicts of either."""
        self._abbreviations: dict[sp.Expr, sp.Symbol] = {}
        self._defined: set[sp.Expr] = set()

    @property
    def shown(self) -> M:
        """The model whose matrices the report prints."""
        return self.general or self.model

    def find(
        self,
        key: str | None,
        compute: Callable[[M], Any],
        *,
        named_roots: bool = True,
        at_values: Callable[[], Any] | None = None,
    ) -> Finding:
        """`compute` of both guises, recorded under `key`; "a.b" is the key b inside a.

        `at_values` replaces `compute` for the numeric guise, which has no parameters to vary.
        """
        general, numeric = self.general, self.numeric
        if general is not None and named_roots:
            general = general.with_named_roots()

        def formula(model: M) -> Any:
            found = compute(model)
            if self._loses_arrows:
                self._require_agreement(found, finding.number)
            return found

        finding: Finding = Finding(
            None if general is None else partial(formula, general),
            None if numeric is None else at_values or (lambda: compute(numeric)),
            self.digits,
        )
        if key is not None:
            outer, _, inner = key.partition(".")
            (self.records.setdefault(outer, {}) if inner else self.records)[inner or outer] = (
                finding
            )
        return finding

    def _require_agreement(self, formula: Any, number: Any) -> None:
        """A formula takes every rate as positive, and may jump where one is 0."""
        if not (isinstance(formula, sp.Expr) and isinstance(number, sp.Expr)) or formula.is_Matrix:
            return
        values = self.model._default_values
        ours, theirs = (enclose(x, BASE_PRECISION, values) for x in (formula, number))
        if not ours.overlaps(theirs):
            raise NoClosedFormError(
                "The one for positive rates does not hold at these values, which remove an arrow "
                "of the life cycle."
            )

    def letter(self, name: str) -> sp.Expr:
        """A quantity's usual letter, primed if a parameter has it."""
        return named(unused_name(name, self.model.symbols))

    def number(self, value: sp.Expr) -> Inline:
        """An exact number for a table: rounded, or the reason why it cannot be."""
        digits = attempt(lambda: decimal_text(value, self.digits))
        return digits.kind if isinstance(digits, Problem) else Number(digits)

    def scalar(self, caption: str, left: sp.Expr, finding: Finding) -> list[Block]:
        """A caption, then `left = formula ≈ value` and the equations of the roots in it."""
        formula, number = (
            None if isinstance(x, Problem) else x for x in (finding.formula, finding.number)
        )
        blocks: list[Block] = [Paragraph(f"{caption}:"), *self.problems(finding)]
        if formula is None and number is None:
            return [Paragraph(f"{caption}: none. {finding.result.reason}")]
        exact = formula if formula is not None else number if is_short(number) else None
        value = None if number is None else self.number(number)
        if formula is None and isinstance(number, sp.Rational) and self._is_written_exactly(number):
            exact, value = value, None
        if exact is not None and (
            exact in (sp.oo, -sp.oo) or (exact == number and number.is_Integer)
        ):
            value = None
        if isinstance(value, str):
            blocks.append(Paragraph(f"Its value is {value}: it could not be told from zero."))
            value = None
        is_own_name = isinstance(exact, sp.Expr) and text(exact) == text(left)
        blocks += self.formulas([(left, None if is_own_name else exact, value)])
        return blocks + self.definitions(
            [number] if formula is None and is_root(number) else [formula]
        )

    def _is_written_exactly(self, number: sp.Rational) -> bool:
        written = self.number(number)
        return isinstance(written, Number) and bool(sp.Rational(written.digits) == number)

    def problems(self, finding: Finding) -> list[Block]:
        """Why the formula, or the value, is missing."""
        if isinstance(finding.number, Problem):
            where = "At these values: " if finding.formula is not None else ""
            return [Paragraph(where + finding.number.reason)]
        if isinstance(finding.formula, Problem):
            where = "No general formula. " if finding.number is not None else ""
            return [Paragraph(where + finding.formula.reason)]
        return []

    def formulas(self, lines: Sequence[tuple[sp.Expr, Any, Number | None]]) -> list[Block]:
        """Lines `left = right ≈ value`, with the long parts that they share named after them."""
        rights = {k: x for k, (_, x, _) in enumerate(lines) if isinstance(x, sp.Expr)}
        short, definitions = abbreviated(
            list(rights.values()), self.model.symbols, self._abbreviations
        )
        rights = dict(zip(rights, short, strict=True))
        blocks: list[Block] = [
            Formula(left, rights.get(k, right), value)
            for k, (left, right, value) in enumerate(lines)
            if right is not None or value is not None
        ]
        if definitions:
            blocks += [Paragraph("where"), *(Formula(name, x) for name, x in definitions)]
        return blocks

    def definitions(self, formulas: Sequence[Any]) -> list[Block]:
        """The defining equation of each named root in `formulas` that has not had one yet."""
        found = (x for f in formulas if isinstance(f, sp.Basic) for x in sp.preorder_traversal(f))
        blocks: list[Block] = []
        for root in dict.fromkeys(x for x in found if hasattr(x, "defining_equation")):
            if root in self._defined:
                continue
            self._defined.add(root)
            equation = attempt(root.defining_equation)
            kind = "largest real" if hasattr(root, "polynomial") else "positive"
            if isinstance(equation, Problem) or formula_size(equation) > LONGEST_FORMULA:
                blocks += [Paragraph("The equation of ", root, " is too long to print.")] * (
                    not root.is_number
                )
            elif not root.is_number or len(text(equation)) <= _LONGEST_NUMERIC_EQUATION:
                blocks += [Paragraph(root, f" is the {kind} root of"), Formula(equation)]
        return blocks

    def vectors(
        self, label: str, names: Sequence[str], columns: Sequence[tuple[Inline, Any]]
    ) -> list[Block]:
        """A table of numeric vectors side by side. Those that are missing are left out."""
        present = [
            (title, x) for title, x in columns if x is not None and not isinstance(x, Problem)
        ]
        rows = [[name, *(self.number(x[k]) for _, x in present)] for k, name in enumerate(names)]
        return [Table([label, *(title for title, _ in present)], rows)] if present else []

    def matrix(
        self,
        entries: sp.MatrixBase,
        rows: Sequence[str],
        columns: Sequence[str],
        *,
        exact: bool = False,
    ) -> Table:
        """A matrix with its stage names. Numbers are rounded unless `exact`.

        Where the names would make the table wide, the columns are headed by their numbers.
        """
        if max(map(len, columns)) > _LONGEST_COLUMN_NAME and len(columns) > 4 and rows == columns:
            rows = [f"{k + 1} {name}" for k, name in enumerate(rows)]
            columns = [str(k + 1) for k in range(len(columns))]
        cells = [
            [x if exact or not x.is_number else self.number(x) for x in row]
            for row in entries.tolist()
        ]
        return Table(
            ["to \\ from", *columns], [[name, *row] for name, row in zip(rows, cells, strict=True)]
        )


def _arrows(model: Model) -> int:
    return sum(len(x.entries) for matrices in model._matrices().values() for x in matrices)
