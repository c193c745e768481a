"""Exact numbers as correctly rounded decimals."""

from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)

import flint
import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import Ball, enclose, precisions
from symbolic_pmm.algebra.signs import compare, sign
from symbolic_pmm.errors import ModelError, TooLargeError, UndecidedError

_LARGEST_EXPONENT = 1_000_000


def require_digits(digits: object) -> int:
    """`digits`, checked to be a usable number of significant digits."""
    if isinstance(digits, bool) or not isinstance(digits, int) or digits < 1:
        raise ModelError(f"digits must be a whole number from 1 up, not {digits!r}.")
    if digits > limits.DIGITS:
        raise TooLargeError(f"digits may be at most {limits.DIGITS:,}; evalf() gives more.")
    return digits


def certified_ball(number: sp.Expr, bits: int) -> Ball:
    """A ball around a constant with a relative radius below 2^−bits, or exactly zero."""
    for attempt, precision in enumerate(precisions(bits + 16)):
        ball = enclose(number, precision)
        if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
            return ball
        if attempt == 1 and not (ball > 0 or ball < 0):
            known = sign(number)
            if known == 0:
                return flint.arb(0)
            if known is None:
                break
    raise UndecidedError(
        "The value is zero to over 1,000 digits, but no proof that it is zero was found."
        if ball.is_finite()
        else "The value is not a finite real number, or is too extreme to be evaluated."
    )


def decimal_text(number: sp.Expr, digits: int) -> str:
    """A real constant rounded to `digits` significant digits, half to even.

    Zeros are dropped from the end only where the decimal is exact.

    >>> decimal_text(sp.sqrt(2), 6), decimal_text(sp.Rational(5, 2), 6), decimal_text(sp.oo, 6)
    ('1.41421', '2.5', 'inf')
    """
    if number in (sp.oo, -sp.oo):
        return "inf" if number is sp.oo else "-inf"
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX)
    if number.is_Rational:
        return _written(context.divide(number.p, number.q), digits)
    for bits in (4 * digits + 16, 8 * digits + 512, 16 * digits + 4096):
        ball = certified_ball(number, bits)
        if ball.is_zero():
            return "0"
        with flint.ctx.workprec(bits + 64):
            low, high = _rounded(ball.lower(), context), _rounded(ball.upper(), context)
        if low == high:
            padded = low.quantize(Decimal(1).scaleb(low.adjusted() - digits + 1), context=context)
            return _written(padded, digits)
        boundary = sum(sp.Rational(*end.as_integer_ratio()) for end in (low, high)) / 2
        if compare(number, boundary) == 0:
            return decimal_text(boundary, digits)
    raise UndecidedError("The value lies on a rounding boundary. Ask for one more digit.")


def outward_text(number: sp.Rational, digits: int, *, upward: bool) -> str:
    """The end of an interval, rounded away from the interval's inside."""
    rounding = ROUND_CEILING if upward else ROUND_FLOOR
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return _written(context.divide(number.p, number.q), digits)


def _rounded(point: Ball, context: Context) -> Decimal:
    mantissa, exponent = map(int, point.man_exp())
    if abs(exponent) > _LARGEST_EXPONENT:
        raise TooLargeError("The value is too large or too small to be written as a decimal.")
    return context.divide(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def _written(value: Decimal, digits: int) -> str:
    return f"{value:f}" if -5 <= value.adjusted() < digits else f"{value:e}"
