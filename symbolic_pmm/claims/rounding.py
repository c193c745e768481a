"""A decimal in a claim says no more than the digits that it has."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import permutations

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.proof.conditions import NON_POSITIVE
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.claims import arrays
from symbolic_pmm.claims.comparisons import Comparison, possible_signs
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import Node, Relation

Units = Sequence[sp.Rational | None]
Excess = tuple[int, sp.Expr]
"""An entry, and a number that is at most 0 if that entry is rounded correctly."""


def rounding_units(node: Node, *, with_integers: bool) -> list[sp.Rational | None]:
    """For a lone decimal, or a list of numbers, the unit of each last digit. None is exact."""
    if node.kind == "list":
        return [x for part in node.parts for x in rounding_units(part, with_integers=with_integers)]
    if (
        node.kind in ("sum", "call")
        and len(node.parts) == 1
        and node.label in (("-",), "transpose")
    ):
        return rounding_units(node.parts[0], with_integers=with_integers)
    if node.kind == "number" and (with_integers or "." in node.label):
        return [sp.Rational(10) ** Decimal(node.label).as_tuple().exponent]
    if node.kind == "product" and node.label == ("*", "*") and node.parts[1].kind == "power":
        (unit, *others), (ten, exponent) = (
            rounding_units(node.parts[0], with_integers=with_integers),
            node.parts[1].parts,
        )
        digits = exponent.parts[0] if exponent.label == ("-",) else exponent
        if unit and not others and ten.label == "10" and str(digits.label).isdecimal():
            return [
                unit * sp.Rational(10) ** (int(digits.label) * (1 if digits is exponent else -1))
            ]
    return [None]


def misrounded(
    scope: Scope, relation: Relation, found: Sequence[Comparison], side: int, units: Units
) -> list[Comparison] | None:
    """Entries that the decimals on one side miss: empty if there is none, None if not certain."""
    reaches = [(unit or sp.S.Zero) / 2 for unit in units]
    if relation.operator == "∝":
        both = arrays.aligned(*map(scope.value, relation.sides))
        excesses = _up_to_scale(list(both[1 - side]), list(both[side]), reaches)
    else:
        excesses = [
            (k, direction * (x.left - x.right) - reach)
            for k, (x, reach) in enumerate(zip(found, reaches, strict=True))
            for direction in (1, -1)
        ]
    if excesses is None:
        return None
    is_certain = True
    for k, excess in excesses:
        test = Comparison(excess, sp.S.Zero, NON_POSITIVE)
        signs = possible_signs(test, scope, BASE_PRECISION, exactly=True)[0]
        if signs == {1}:
            return [found[k]]
        is_certain &= signs <= NON_POSITIVE
    return [] if is_certain else None


def _up_to_scale(
    exact: Sequence[sp.Expr], given: Sequence[sp.Expr], reaches: Sequence[sp.Expr]
) -> list[Excess] | None:
    """Each entry allows a range of scales, and one scale fits all if every two ranges meet."""
    signs = list(map(sign, exact))
    if None in signs:
        return None
    if not any(signs) or all(x == 0 for x in given):
        return [(k, sp.S.One) for k, x in enumerate(given) if signs[k] or x != 0]
    excesses, ranges = [], {}
    for k, (x, y, reach, own) in enumerate(zip(exact, given, reaches, signs, strict=True)):
        if own:
            ranges[k] = (y - own * reach) / x, (y + own * reach) / x
        else:
            excesses.append((k, abs(y) - reach))
    return excesses + [(max(i, j), ranges[i][0] - ranges[j][1]) for i, j in permutations(ranges, 2)]
