"""The sign of an expression: proved, or reported as unknown. Sampling alone never decides."""

import hashlib
import math
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose, precisions
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.errors import TooLargeError, UndecidedError

_QUICK_WORK = limits.POLYNOMIAL_WORK // 100
_UNBOUNDED_PRECISION = 4096
_SIMPLIFIED_SIZE = 60


def sign(expression: sp.Expr) -> int | None:
    """1, 0 or −1 if `expression` has that sign for all positive values of its symbols, else None.

    A `Dummy` that is declared real, and no more, stands for a number of either sign.

    >>> s, g = sp.symbols("s g")
    >>> sign(s - s * (1 - g)), sign(1 - g)
    (1, None)
    >>> sign(sp.sqrt(2) + sp.sqrt(3) - sp.sqrt(5 + 2 * sp.sqrt(6)))
    0
    """
    if expression.is_Rational:
        return int(expression.p > 0) - int(expression.p < 0)
    if expression.is_Symbol or expression is sp.oo:
        return None if has_either_sign(expression) else 1
    return _symbolic_sign(expression) if expression.free_symbols else _constant_sign(expression)


def has_either_sign(symbol: sp.Expr) -> bool:
    return bool(symbol.is_Dummy and symbol.is_real and not symbol.is_positive)


def compare(left: sp.Expr, right: sp.Expr) -> int | None:
    """The sign of `left − right`, or None. A named root may know a quicker exact test."""
    if left == right:
        return 0
    if sp.oo in (left, right):
        return 1 if left is sp.oo else -1
    for root, other, direction in ((left, right, 1), (right, left, -1)):
        if hasattr(root, "compare_exactly") and (found := root.compare_exactly(other)) is not None:
            return direction * int(found)
    return sign(left - right)


def decide(left: sp.Expr, right: sp.Expr, question: str) -> int:
    """`compare` for two numbers; `question` goes into the error if they cannot be told apart."""
    result = compare(left, right)
    if result is None:
        raise UndecidedError(
            f"It is undecided {question}: the two agree to over 1,000 digits, but no proof of "
            "equality was found. Write the entries more simply, or as rational numbers."
        )
    return result


def is_zero(expression: sp.Expr) -> bool:
    """Whether `expression` is proved to be identically zero."""
    if expression.is_Rational or not expression.free_symbols:
        return sign(expression) == 0
    return not _sample_signs(expression, 1) and sign(expression) == 0


def is_unequal(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether the two are certified to differ, if they have symbols then at small values."""
    return left != right and bool(_sample_signs(left - right, 1, 4 * BASE_PRECISION))


def is_singular(expression: sp.Expr) -> bool:
    """Whether `expression` has an infinite or undefined part."""
    return bool(expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo))


def is_never_positive(expression: sp.Expr) -> bool:
    """Whether `expression` is proved to be at most zero."""
    return sign(expression) in (0, -1)


def as_positive(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, sp.Symbol]]:
    """`expression` in symbols that SymPy knows to be positive, and the way back."""
    stand_ins = {
        symbol: sp.Dummy(symbol.name, positive=True)
        for symbol in sorted(expression.free_symbols, key=sp.default_sort_key)
        if not (symbol.is_positive or has_either_sign(symbol))
    }
    return expression.xreplace(stand_ins), {new: old for old, new in stand_ins.items()}


def sample_point(symbols: Iterable[sp.Symbol], seed: int) -> dict[sp.Symbol, sp.Rational]:
    """Unremarkable positive values, the same in every run: below 1/4 for seed 0, then larger."""
    return {symbol: _sample_value(symbol.name, seed) for symbol in symbols}


@lru_cache(maxsize=4096)
def _sample_value(name: str, seed: int) -> sp.Rational:
    digest = int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:4])
    return sp.Rational(20_000 + digest % 230_000, 1_000_003) * 4**seed


def _sample_signs(expression: sp.Expr, count: int, bits: int = BASE_PRECISION) -> set[int]:
    """The strict signs certified at a few points. They can refute a claim but not prove one."""
    found = set()
    for seed in range(count):
        ball = enclose(expression, bits, sample_point(expression.free_symbols, seed))
        if ball > 0 or ball < 0:
            found.add(1 if ball > 0 else -1)
    return found


def _symbolic_sign(expression: sp.Expr) -> int | None:
    constant, rest = expression.as_coeff_Add()
    if constant.is_Rational and constant.p < 0 and all(x.is_Symbol for x in sp.Add.make_args(rest)):
        return None  # The commonest question: is a sum of survival rates above 1?
    seen = _sample_signs(expression, 3)
    if len(seen) == 2:
        return None
    positive = as_positive(expression)[0]
    if (proved := _sign_of_coefficients(positive)) is not None:
        return proved
    if not seen:
        return 0 if _simplifies_to_zero(positive) else None
    return 1 if positive.is_positive else -1 if positive.is_negative else None


def _sign_of_coefficients(expression: sp.Expr) -> int | None:
    """The sign of a quotient of polynomials in positive things, each with one sign throughout."""
    try:
        ring = Ring([expression], _QUICK_WORK)
        top, bottom = ring.fraction(expression)
    except (TooLargeError, ZeroDivisionError):
        return None
    if top.is_zero():
        return 0
    top_signs, bottom_signs = ({c > 0 for c in part.coeffs()} for part in (top, bottom))
    if len(top_signs) == len(bottom_signs) == 1 and all(x.is_positive for x in ring.generators):
        return 1 if top_signs == bottom_signs else -1
    return None


def _simplifies_to_zero(expression: sp.Expr) -> bool:
    small = formula_size(expression) <= _SIMPLIFIED_SIZE and all(
        abs(number.p) < 50 * number.q
        for power in expression.atoms(sp.Pow)
        for number in power.exp.atoms(sp.Rational)
    )
    return bool(small and sp.simplify(expression, doit=False) == 0)


def _constant_sign(expression: sp.Expr) -> int | None:
    separation: float | None = None
    for bits in precisions():
        ball = enclose(expression, bits)
        if ball > 0 or ball < 0 or ball.is_zero():
            return int(ball > 0) - int(ball < 0)
        if separation is None:
            if ball.is_finite() and _sign_of_coefficients(expression) == 0:
                return 0
            separation = _separation_bits(expression)
        if separation > limits.PRECISION_BITS:
            if bits >= _UNBOUNDED_PRECISION:
                break
        elif ball.is_finite() and abs(ball) * 2 ** math.ceil(separation) < 1:
            return 0
    return 0 if ball.is_finite() and _simplifies_to_zero(expression) else None


def _separation_bits(expression: sp.Expr) -> float:
    """A number b such that `expression` is 0 or at least 2⁻ᵇ in size; ∞ if none is known.

    Liouville's inequality: a non-zero algebraic number of degree D and logarithmic Weil height h
    is at least 2^(−Dh) in size.
    """
    degrees: dict[sp.Expr, int] = {}
    height = weil_height(expression, degrees)
    degree = math.prod(degrees.values())
    return math.inf if degree > limits.PRECISION_BITS else degree * height + 2


def weil_height(x: sp.Expr, degrees: dict[sp.Expr, int]) -> float:
    """An upper bound on the height of `x` in bits, or ∞ where `x` may not be algebraic.

    Each radical and root that `x` is built from is entered in `degrees` with a bound on its degree.
    """
    if x.is_Rational:
        return int(max(abs(x.p), x.q).bit_length())
    if x.is_Add or x.is_Mul or isinstance(x, sp.Max | sp.Min | sp.Abs):
        carry = math.log2(len(x.args)) if x.is_Add else 0
        return carry + sum(weil_height(part, degrees) for part in x.args)
    if x.is_Pow and x.exp.is_Rational:
        degrees[sp.Tuple(x.base, x.exp.q)] = x.exp.q
        return float(abs(x.exp)) * weil_height(x.base, degrees)
    return float(x.weil_height(degrees)) if hasattr(x, "weil_height") else math.inf
