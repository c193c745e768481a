"""Text to expression through a fixed grammar, so that text is never run as code."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.names import GREEK, canonical_name
from symbolic_pmm.algebra.signs import is_singular
from symbolic_pmm.errors import ModelError, PMMError, TooLargeError

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN_NUMBER = re.compile(rf"[+-]?{_NUMBER}")
_GRAMMAR = rf"""
sum: product ((PLUS | MINUS) product)*
product: signed ((TIMES | OVER) signed)*
signed: (PLUS | MINUS)* adjacent
adjacent: (number | power) power*
?number: NUMBER -> literal | NUMBER POWER exponent -> raised_literal
?power: atom | atom POWER exponent -> raised
exponent: (PLUS | MINUS)* (number | power)
?atom: NAME -> name | FUNCTION "(" sum ")" -> call | "(" sum ")" | "[" sum "]" | "{{" sum "}}"
FUNCTION.2: /(sqrt|exp|log|ln|sin|cos)(?!\w)/
NAME: /[^\W\d_](?:_\{{[\w, ]+\}}|\w)*/
NUMBER: /{_NUMBER}(?![.0-9])/
POWER.2: "^" | "**"
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
%ignore /\s+/
"""
_FUNCTIONS = {
    "sqrt": sp.sqrt,
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sin": sp.sin,
    "cos": sp.cos,
}
# Read as parameters, `tan(x)` and `Exp(x)` would silently become products.
_UNSUPPORTED_FUNCTIONS = re.compile(
    r"(?<![^\W\d])(?<!_)((?:a|arc)?(?:sin|cos|tan|cot)h?|sec|csc|abs|min|max|pow|sum|prod|floor"
    r"|ceil|round|sign|erf|sqrt|cbrt|exp|expm1|expit|logit|plogis|ln|log(?:_?\d+|1p)?)\s*\(",
    re.IGNORECASE,
)
_NOT_NUMBERS = {"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "None", "NULL", "null"} | {
    "inf",
    "Inf",
    "oo",
    "Infinity",
    "infinity",
}
_OPERATORS = str.maketrans("−–—·⋅×∗÷⁄", "---****//")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_GREEK_LETTER = "[" + "".join(GREEK.values()) + "ϕϵϑϱµς]"
_GREEK_RUN = re.compile(rf"{_GREEK_LETTER}(?:{_GREEK_LETTER}|[A-Za-z])|[A-Za-z]{_GREEK_LETTER}")
_FRACTIONS = {"½": "(1/2)", "⅓": "(1/3)", "⅔": "(2/3)", "¼": "(1/4)", "¾": "(3/4)"}

SymbolMaker = Callable[[str], sp.Expr]


def parameter(name: str) -> sp.Symbol:
    """The positive symbol that a name in a string stands for."""
    return sp.Symbol(name, positive=True)


def parse_expression(text: str, symbol: SymbolMaker = parameter) -> sp.Expr:
    """Read a formula. Decimals are exact, and `symbol` turns each name into an expression.

    >>> parse_expression("2 s(1-g)^2 + 0.1 β")
    beta/10 + 2*s*(1 - g)**2
    """
    if len(text) > limits.EXPRESSION_LENGTH:
        raise TooLargeError(
            f"the expression has {len(text):,} characters and the limit is "
            f"{limits.EXPRESSION_LENGTH:,}. Give repeated parts a name and substitute them later."
        )
    text = text.strip().translate(_OPERATORS)
    if _PLAIN_NUMBER.fullmatch(text):
        return parse_number(text)
    if not text:
        raise ModelError("the expression is empty. Write 0 for no flow.")
    try:
        return _parse(text, symbol)
    except PMMError as error:
        raise type(error)(f"cannot read {_shortened(text)!r}: {error}") from None


def parse_number(text: str) -> sp.Rational:
    """The exact value of a decimal such as `0.1` or `2e-3`."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(exponent) > 9 or len(mantissa) + abs(int(exponent or 0)) > limits.NUMBER_DIGITS:
        raise TooLargeError(
            f"the number {_shortened(text)} needs more than {limits.NUMBER_DIGITS:,} digits. "
            "Round it or change the unit."
        )
    value = Fraction(text)
    return sp.Rational(value.numerator, value.denominator)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base**exponent`, refused before it is computed if it would be enormous."""
    numbers = [abs(number.p) // number.q for number in exponent.atoms(sp.Rational)]
    times = max(numbers, default=1)
    inner = [abs(factor.exp) for factor in base.atoms(sp.Pow) if factor.exp.is_Rational]
    bits = max((max(abs(n.p), n.q).bit_length() - 1 for n in base.atoms(sp.Rational)), default=0)
    if times * max(inner, default=1) > limits.EXPONENT or times * bits > 3 * limits.NUMBER_DIGITS:
        raise TooLargeError(
            f"a power is too large (the limits are an exponent of {limits.EXPONENT:,} and "
            f"{limits.NUMBER_DIGITS:,} digits). Change the unit or use a parameter."
        )
    return base**exponent


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."


@cache
def _parser() -> Any:
    import lark  # Not needed for a matrix of plain numbers.

    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")


def _parse(text: str, symbol: SymbolMaker) -> sp.Expr:
    import lark

    if text in _NOT_NUMBERS:
        raise ModelError("a missing or infinite value is not a rate. Give a number or a formula.")
    for call in _UNSUPPORTED_FUNCTIONS.finditer(text):
        if call[1] not in _FUNCTIONS:
            raise ModelError(
                f"there is no function {call[1]}. The functions are {', '.join(_FUNCTIONS)}; "
                f"for a product write {call[1]}*(...)."
            )
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", text)
    text = re.sub(r"(?<![0-9])(?<![0-9] )[½⅓⅔¼¾]", lambda m: _FRACTIONS[m[0]], text)
    text = re.sub(r"√\s*([\w.]+)", r" sqrt(\1)", text).replace("√", " sqrt")
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise ModelError(_syntax_problem(text, error)) from None
    result = _Builder(symbol).build(tree, 0)
    if is_singular(result):
        raise ModelError("it divides by zero or takes the logarithm of zero.")
    return result


def _syntax_problem(text: str, error: Any) -> str:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        unclosed = sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))
        return "a bracket is never closed." if unclosed else "it ends too early."
    found = str(token) if token is not None else text[error.pos_in_stream]
    hint = ""
    if found == ",":
        hint = " Write decimals with a point."
    elif token is not None and token.type == "NUMBER":
        hint = " Put an operator before a number."
    elif getattr(error, "expected", None) == {"LPAR"}:
        hint = " A function takes its argument in round brackets."
    return f"unexpected {_shortened(found)!r} at character {error.pos_in_stream + 1}.{hint}"


class _Builder:
    """Turns the parse tree into SymPy objects, one method for each rule."""

    def __init__(self, symbol: SymbolMaker) -> None:
        self._symbol = symbol

    def build(self, tree: Any, depth: int) -> sp.Expr:
        if tree.data in ("sum", "exponent"):
            depth += 1
        if depth > limits.NESTING:
            raise TooLargeError(
                f"it is nested more than {limits.NESTING} deep. Give inner parts a name and "
                "substitute them later."
            )
        if tree.data == "product":
            self._refuse_ambiguous_quotient(tree.children)
        parts = [c if isinstance(c, str) else self.build(c, depth) for c in tree.children]
        result = getattr(self, f"_{tree.data}")(*parts)
        coefficient = result.as_coeff_Mul()[0]
        if coefficient.is_Rational and (
            max(abs(coefficient.p), coefficient.q).bit_length() > 4 * limits.NUMBER_DIGITS
        ):
            raise TooLargeError(f"it holds a number of more than {limits.NUMBER_DIGITS:,} digits.")
        return result

    @staticmethod
    def _refuse_ambiguous_quotient(children: list[Any]) -> None:
        for operator, operand in zip(children[1::2], children[2::2], strict=True):
            if operator == "/" and len(operand.children[-1].children) > 1:
                raise ModelError(
                    "a/b c can mean a/(b*c) or (a/b)*c. Put the denominator in brackets, or "
                    "write the * sign."
                )

    def _sum(self, first: sp.Expr, *rest: Any) -> sp.Expr:
        pairs = zip(rest[::2], rest[1::2], strict=True)
        return sp.Add(first, *(term if sign == "+" else -term for sign, term in pairs))

    def _product(self, first: sp.Expr, *rest: Any) -> sp.Expr:
        pairs = zip(rest[::2], rest[1::2], strict=True)
        return sp.Mul(first, *(factor if sign == "*" else 1 / factor for sign, factor in pairs))

    def _signed(self, *parts: Any) -> sp.Expr:
        return -parts[-1] if parts[:-1].count("-") % 2 else parts[-1]

    _exponent = _signed

    def _adjacent(self, *factors: sp.Expr) -> sp.Expr:
        return sp.Mul(*factors)

    def _literal(self, token: str) -> sp.Expr:
        return parse_number(str(token))

    def _raised_literal(self, token: str, _: str, exponent: sp.Expr) -> sp.Expr:
        return power(self._literal(token), exponent)

    def _raised(self, base: sp.Expr, _: str, exponent: sp.Expr) -> sp.Expr:
        return power(base, exponent)

    def _call(self, name: str, argument: sp.Expr) -> sp.Expr:
        if name == "exp" and argument.has(sp.log):
            power(
                sp.Mul(*(log.args[0] for log in argument.atoms(sp.log))), argument
            )  # exp(n log 2)
        return _FUNCTIONS[str(name)](argument)

    def _name(self, token: str) -> sp.Expr:
        if token in _NOT_NUMBERS:
            raise ModelError(f"{token} marks a missing or infinite value and is not a parameter.")
        if run := _GREEK_RUN.search(token.split("_")[0]):
            left, right = run[0][0], run[0][1]
            raise ModelError(
                f"{run[0]} can be one name or a product. Write {left}*{right} or {left}_{right}."
            )
        name = canonical_name(str(token))
        if not name.isidentifier():
            raise ModelError(f"{token} is not a name. Use letters, digits and underscores.")
        return sp.pi if name == "pi" else self._symbol(name)
