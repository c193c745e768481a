"""Whether an exact number is written as a decimal or as a fraction."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import sympy as sp

_SMALLEST_DECIMAL_DENOMINATOR = 10
_MOST_LEADING_ZEROS = 6


def _terminating(number: sp.Rational) -> str | None:
    places = next((k for k in range(number.q.bit_length() + 1) if 10**k % number.q == 0), None)
    if places is None or (places > 3 and 2 * number.q.bit_length() < 3 * places):
        return None
    digits = Decimal(number.p * 10**places // number.q).as_tuple()
    value = Decimal((digits.sign, digits.digits, -places))
    return f"{value:f}" if value.adjusted() >= -_MOST_LEADING_ZEROS else f"{value:e}"


def exact_decimal(number: sp.Rational) -> str | None:
    """A rational as a decimal, where it has one and an author would prefer it to a fraction."""
    return _terminating(number) if number.q >= _SMALLEST_DECIMAL_DENOMINATOR else None


def as_decimals(values: Iterable[Any]) -> dict[sp.Rational, str]:
    """Decimals for the fractions among `values`, if all have one and some want it."""
    fractions = {x for x in values if isinstance(x, sp.Rational) and x.q > 1}
    decimals = {x: digits for x in fractions if (digits := _terminating(x))}
    return (
        decimals if len(decimals) == len(fractions) and any(map(exact_decimal, fractions)) else {}
    )
