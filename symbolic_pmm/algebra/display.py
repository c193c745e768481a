"""A formula as LaTeX that stays inside the margins: broken into lines, with long parts named."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.latex import LatexLayout, relation_sign
from symbolic_pmm.algebra.layout import Term
from symbolic_pmm.algebra.measure import formula_box, formula_width
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.notation import named
from symbolic_pmm.algebra.own_latex import checked_notation
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.style import Style, style_of
from symbolic_pmm.errors import ModelError

USUAL_WIDTH = 305
"""Points: the line of a plain LaTeX article, less room for a short left side and a number."""

_NARROWEST = 150
_INDENT = 25
_LEFT_SIDE = 45
_TALLEST_MATRIX = 480
_SHORTEST_REPEATED = 110
_TIMES = r"\times "
_LONG_NUMBER = re.compile(r"[0-9.]{45,}")


def latex(
    expression: Any,
    model: Any = None,
    *,
    notation: Mapping[str, str] | None = None,
    width: float | None = USUAL_WIDTH,
) -> str:
    r"""An expression, relation or matrix as LaTeX for math mode. It needs `amsmath`.

    With a `model`, factors come in the order of its life cycle and its own LaTeX for symbols is
    used; `notation` adds more. A formula wider than `width` points is broken into lines, and a part
    that cannot be broken, or that repeats, is named in a "where" line. None gives one line.

    >>> f, s = sp.symbols("f s_juv", positive=True)
    >>> print(latex(-f / (s - 1)))
    \frac{f}{1 - s_{\mathrm{juv}}}
    >>> print(latex(f**2, notation={"f": r"\hat{\phi}"}))
    \hat{\phi}^{2}
    """
    if isinstance(expression, list | tuple):
        shown = (latex(x, model, notation=notation, width=width) for x in expression)
        return r",\quad ".join(shown)
    if not isinstance(expression, sp.Basic | sp.MatrixBase):
        expression = exact(expression)
    style = style_of(model)
    if not isinstance(notation, Mapping | None):
        raise ModelError("Give notation as a dict from a name to its LaTeX.")
    if width is not None and not (isinstance(width, int | float) and width >= _NARROWEST):
        raise ModelError(f"width is in points, from {_NARROWEST} up, or None for one line.")
    own = {name: checked_notation(name, x) for name, x in (notation or {}).items()}
    names = [symbol.name for symbol in expression.free_symbols]
    breaker = Breaker(Style({**style.notation, **own}, style.order), width or math.inf, names, "D")
    lines = breaker.lines([("", expression)])
    rows = [lines[0], *(rf"\quad {line}" for line in lines[1:])]
    for k, definition in enumerate(breaker.definitions()):
        opening = r"\text{where } " if k == 0 else r"\text{and } "
        rows += [opening + definition[0], *(rf"\qquad {line}" for line in definition[1:])]
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}[t]\n& " + " \\\\\n& ".join(rows) + "\n\\end{aligned}"


class Breaker:
    """Breaks the formulas of one document. A part that has been named keeps its name."""

    def __init__(self, style: Style, width: float, taken: Collection[str], stem: str) -> None:
        self.layout, self._width, self._taken, self._stem = LatexLayout(style), width, taken, stem
        self._room = width - _INDENT - _LEFT_SIDE
        self._pending: list[sp.Basic] = []
        self._defining: sp.Basic | None = None

    def lines(self, sides: Sequence[tuple[str, Any]]) -> list[str]:
        """Each side is an expression, or LaTeX already, with the sign that comes before it."""
        if len(sides) == 1 and getattr(relation := sides[0][1], "is_Relational", False):
            sides = [("", relation.lhs), (relation_sign(relation), relation.rhs)]
        whole = " ".join(f"{sign} {self.written(x)}".strip() for sign, x in sides)
        if formula_width(whole) <= self._width and not any(
            map(self._is_too_tall, (x for _, x in sides))
        ):
            return [whole]
        self._name_repeats([x for _, x in sides if not isinstance(x, str)])
        pieces = []
        for sign, x in sides:
            first, *rest = self._pieces(x)
            pieces += [f"{sign} {first}".strip(), *rest]
        lines = [pieces[0]]
        for piece in pieces[1:]:
            joined = f"{lines[-1]} {piece.removeprefix(_TIMES)}"
            room = (
                self._width
                - _INDENT * (len(lines) > 1)
                - _LEFT_SIDE * (self._defining is not None and len(lines) == 1)
            )
            if formula_width(joined) <= room:
                lines[-1] = joined
            else:
                lines.append(piece)
        return lines

    def written(self, x: Any) -> str:
        return x if isinstance(x, str) else self.layout.write(x)

    def fitted(self, x: Any, width: float) -> str:
        """For a place that cannot hold several lines: the formula, or else a name for it."""
        if not isinstance(x, str) and formula_width(self.written(x)) > width:
            self._name(x)
        return self.written(x)

    def definitions(self) -> Iterator[list[str]]:
        """The lines that define each name given since the last call."""
        while self._pending:
            self._defining = part = self._pending.pop(0)
            symbol = self.layout.abbreviations.pop(part)
            lines = self.lines([("", symbol), ("=", part)])
            self.layout.abbreviations[part], self._defining = symbol, None
            yield lines

    def _name(self, part: sp.Basic) -> None:
        count = len(self.layout.abbreviations) + 1 + (self._defining is not None)
        self.layout.abbreviations[part] = named(unused_name(f"{self._stem}_{count}", self._taken))
        self._pending.append(part)

    def _width_of(self, x: Any) -> float:
        return formula_width(self.layout.part(x))

    def _inner_parts(self, x: Any) -> Iterator[sp.Basic]:
        """The outermost parts of `x` that could be named without changing how `x` reads."""
        if x in self.layout.abbreviations if isinstance(x, sp.Basic) else False:
            return
        if hasattr(x, "enclose") or isinstance(x, sp.Sum | sp.Product):
            return
        for part in x.values() if isinstance(x, sp.MatrixBase) else x.args:
            is_factor = getattr(x, "is_Mul", False) and not part.is_Add
            is_container = not isinstance(part, sp.Expr) or part.is_Matrix
            if is_factor or (is_container and not isinstance(part, sp.MatMul)):
                yield from self._inner_parts(part)
            elif (
                part.args and part not in self.layout.abbreviations and not hasattr(part, "enclose")
            ):
                yield part

    def _name_repeats(self, formulas: Sequence[Any]) -> None:
        counts: Counter[sp.Basic] = Counter()
        stack = list(formulas)
        while stack:
            for part in self._inner_parts(stack.pop()):
                counts[part] += 1
                stack += [part] * (counts[part] == 1)
        repeated = [x for x, count in counts.items() if count > 1 and x.is_Add]
        for part in sorted(repeated, key=formula_size, reverse=True):
            if self._width_of(part) > _SHORTEST_REPEATED:
                self._name(part)

    def _narrowed(self, x: Any, least: float) -> bool:
        """Name the widest parts of `x` until it fits, and say whether it does."""
        while self._width_of(x) > self._room:
            widest = max(self._inner_parts(x), key=self._width_of, default=None)
            if widest is None or self._width_of(widest) < least:
                return False
            self._name(widest)
        return True

    def _is_too_tall(self, x: Any) -> bool:
        is_matrix = isinstance(x, sp.MatrixBase) and self._width < math.inf
        return is_matrix and formula_box(self.layout.part(x)).height > _TALLEST_MATRIX

    def _pieces(self, x: Any) -> list[str]:
        """Parts that each fit on a line. All but the first begin with an operator."""
        if isinstance(x, str):
            return self._digits(x)
        if isinstance(x, sp.MatrixBase):
            return self._matrix(x)
        if self._width_of(x) <= self._room and not x.is_Add:
            return [self.layout.part(x)]
        if isinstance(x, sp.MatMul) and x not in self.layout.abbreviations:
            return self._factors(self.layout.matrix_term(x), signed=True)
        if x in self.layout.abbreviations or not (x.is_Add or x.is_Mul or x.is_Rational):
            self._narrowed(x, 30)
            return self._digits(self.layout.part(x))
        if x.is_Add and self.layout.part(x).startswith(r"\frac") and self._is_one_fraction(x):
            return [self.layout.part(x)]
        pieces = []
        for k, term in enumerate(self.layout.ordering.terms(x) if x.is_Add else [x]):
            self._narrowed(term, self._room / 2.5)
            parts = self.layout.term(term)
            first, *rest = self._factors(parts, signed=not k)
            pieces += [f"{'+-'[parts.is_negative]} {first}" if k else first, *rest]
        return pieces

    def _is_one_fraction(self, x: sp.Expr) -> bool:
        """Whether a sum over a common number fits, if need be with its radicand named."""
        radicands = [
            p.base for t in x.args for p in sp.Mul.make_args(t) if p.is_Pow and p.exp is sp.S.Half
        ]
        for radicand in radicands:
            if self._width_of(x) > self._room and self._width_of(radicand) > self._room / 2.5:
                self._name(radicand)
        return self._width_of(x) <= self._room

    def _factors(self, term: Term, *, signed: bool) -> list[str]:
        """A long product as several shorter ones."""
        if signed and term.is_negative:
            first, *rest = self._factors(term, signed=False)
            return [f"-{first}", *rest]
        if formula_width(whole := self.layout.joined(term)) <= self._room:
            return [whole]
        if any(_LONG_NUMBER.fullmatch(x) for x in (*term.above, *term.below)):
            return self._long_fraction(term)
        count = max(len(self._runs(factors, 1)) for factors in (term.above, term.below))
        above, below = self._runs(term.above, count), self._runs(term.below, count)
        pieces = []
        for k in range(max(len(above), len(below))):
            top, bottom = (runs[k] if k < len(runs) else [] for runs in (above, below))
            pieces.append(
                _TIMES * bool(k) + self.layout.joined(Term(False, top or ["1"], bottom, None, None))
            )
        return pieces

    def _long_fraction(self, term: Term) -> list[str]:
        above = self._digits(self.layout.product(term.above))
        if not term.below:
            return above
        first, *rest = self._digits(self.layout.product(term.below))
        return [*above, rf"\big/ \big( {first}", *rest, r"\big)"]

    def _runs(self, factors: list[str], count: int) -> list[list[str]]:
        """Factors in `count` even runs, or in more if those would not fit."""
        runs: list[list[str]] = []
        for factor in factors:
            is_full = not runs or len(runs[-1]) * count >= len(factors)
            if is_full or formula_width(self.layout.product([*runs[-1], factor])) > self._room - 15:
                runs.append([])
            runs[-1].append(factor)
        return runs

    def _digits(self, source: str) -> list[str]:
        """Cut inside a number that is too long for a line."""
        number = _LONG_NUMBER.search(source)
        if not number or formula_width(source) <= self._room or "{" in source[: number.start()]:
            return [source]
        cuts = [0, *range(number.start() + 20, number.end(), 20), len(source)]
        return [source[start:end] for start, end in pairwise(cuts)]

    def _matrix(self, x: sp.MatrixBase) -> list[str]:
        """At full size, or with its long entries named, or small, or as a list of its entries."""
        may_fit = self._width_of(x) <= self._room or x.cols * 35 < self._room
        if may_fit and not self._is_too_tall(x) and self._narrowed(x, 40):
            return [self.layout.part(x)]
        rows = r" \\ ".join(" & ".join(row) for row in self.layout.cells(x))
        small = rf"\left(\begin{{smallmatrix}} {rows} \end{{smallmatrix}}\right)"
        if (box := formula_box(small)).width <= self._room and box.height <= _TALLEST_MATRIX:
            return [small]
        letter = unused_name("m", self._taken)
        pieces = [rf"({letter}_{{i,j}})_{{{x.rows} \times {x.cols}}},", r"\text{ zero except for }"]
        for (i, j), entry in sorted(x.todok().items()):
            value = self.fitted(entry, self._room - 50)
            pieces.append(rf"\;{letter}_{{{i + 1},{j + 1}}} = {value},")
        return [*pieces[:-1], pieces[-1].removesuffix(",")]
