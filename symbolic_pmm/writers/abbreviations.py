"""Names for the long parts that several formulas share."""

from collections import Counter
from collections.abc import Collection, Sequence

import sympy as sp

from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.size import formula_size

_SHORTEST_NAMED = 16
_MOST_NAMES = 3


def abbreviated(
    formulas: Sequence[sp.Expr], taken: Collection[str], names: dict[sp.Expr, sp.Symbol]
) -> tuple[list[sp.Expr], list[tuple[sp.Symbol, sp.Expr]]]:
    """The formulas with their repeated sums named, and the definitions of the new names.

    `names` holds the parts named earlier in the document, and gains the new ones.
    """
    short = [formula.xreplace(names) for formula in formulas]
    definitions: list[tuple[sp.Symbol, sp.Expr]] = []
    while len(definitions) < _MOST_NAMES:
        counts: Counter[sp.Expr] = Counter()
        for formula in short:
            _count_sums(formula, counts)
        savings = {x: (count - 1) * formula_size(x) for x, count in counts.items() if count > 1}
        worthwhile = [x for x in savings if formula_size(x) >= _SHORTEST_NAMED]
        if not worthwhile:
            break
        best = max(worthwhile, key=savings.__getitem__)
        symbol = sp.Symbol(unused_name(f"D_{len(names) + 1}", taken))
        names[best] = symbol
        definitions.append((symbol, best))
        short = [formula.xreplace({best: symbol}) for formula in short]
    return short, definitions


def _count_sums(x: sp.Basic, counts: Counter[sp.Expr]) -> None:
    if x.is_Add:
        counts[x] += 1
        if counts[x] > 1:
            return
    if not hasattr(x, "enclose"):
        for part in x.args:
            _count_sums(part, counts)
