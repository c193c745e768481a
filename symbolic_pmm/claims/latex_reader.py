"""Plain text, Unicode and LaTeX as one stream of plain tokens.

Whether `fs` is a name or a product depends on the model, so this is no job for a fixed grammar.
What could be read in two ways is refused.
"""

import re
from collections.abc import Mapping
from typing import NoReturn

from symbolic_pmm import limits
from symbolic_pmm.algebra.names import GREEK, canonical_name
from symbolic_pmm.claims import spellings
from symbolic_pmm.claims.line_breaks import with_breaks_resolved
from symbolic_pmm.claims.tokens import NameKind, Names, Token, as_products, pointed
from symbolic_pmm.errors import ModelError

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NOT_IN_WORDS = "⁰¹²³⁴-⁹ᵀ¼-¾⅐-⅞"
_WORD = re.compile(rf"[^\W\d_₀-₉{_NOT_IN_WORDS}][^\W{_NOT_IN_WORDS}]*")
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][+-]?[0-9]))?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COMMAND = re.compile(r"\\(?:(?:left|right)[|.]|[A-Za-z]+|.)", re.DOTALL)
_SIGN = re.compile(r"<==?>|==>|=>|[<>!=~]=|\*\*|.", re.DOTALL)
_STAR = re.compile(r"\s*[_^]\s*(?:\{\s*(?:\*|\\ast|\\star)\s*\}|\*|\\ast\b|\\star\b)|[⋆★]")
_CELL_END = re.compile(r"&|\\\\|\\end(?![A-Za-z])")
_FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "acos", "max", "min", "det"}


def latex_to_plain(text: str) -> str:
    r"""A LaTeX formula as an entry. Letters side by side are factors, as in TeX.

    >>> latex_to_plain(r"\frac{\beta sg}{1-p_1}")
    '( ( beta s g ) / ( 1 - p_1 ) )'
    """
    return " ".join(token.text for token in read_tokens(text, _tex_letters, is_latex=True))


def _tex_letters(name: str) -> NameKind | None:
    if name in _FUNCTIONS or name in ("sqrt", "ln", "NA", "NaN", "Inf"):
        return "word"
    stem = re.sub(r"[0-9]*(_.+)?$", "", name, count=1)
    return "letter" if len(stem) == 1 or stem in GREEK else None


def read_tokens(
    source: str,
    names: Names,
    notation: Mapping[str, str] | None = None,
    *,
    is_latex: bool | None = None,
) -> list[Token]:
    """The tokens of a formula or a claim. `notation` is the user's own LaTeX, by name."""
    if len(source) > limits.EXPRESSION_LENGTH:
        raise ModelError(
            f"The text has {len(source):,} characters and the limit is "
            f"{limits.EXPRESSION_LENGTH:,}. Split it, or give it as a SymPy expression."
        )
    if control := re.search(
        r"[\x00-\x08\x0b\x0c\x0e-\x1f]|\r(?!\n)|\t(?=imes|frac|ext|heta)", source
    ):
        raise pointed(
            source,
            control.start(),
            r"a backslash seems to have been read as an escape. Write r'\frac…' in Python, and "
            "use single quotes in a model file.",
        )
    if is_latex is None:
        is_latex = any(mark in source for mark in ("\\", "$", "^{"))
    return _Scanner(source, names, notation or {}, is_latex).whole()


class _Scanner:
    def __init__(self, source: str, names: Names, notation: Mapping[str, str], is_latex: bool):
        self.source, self.names, self.is_latex = source, names, is_latex
        self.at = self.depth = 0
        longest_first = sorted(notation.items(), key=lambda item: -len(item[1])) * is_latex
        self.notation = [(_loose_pattern(latex), name) for name, latex in longest_first]

    def refuse(self, problem: str, position: int | None = None) -> NoReturn:
        raise pointed(self.source, self.at if position is None else position, problem)

    def take(self, pattern: str | re.Pattern[str]) -> str:
        match = re.compile(pattern).match(self.source, self.at)
        self.at = match.end() if match else self.at
        return match[0] if match else ""

    def peek(self) -> str:
        return self.source[self.at : self.at + 1]

    def whole(self) -> list[Token]:
        tokens = self.sequence()
        if self.at < len(self.source):
            self.refuse("this } closes nothing.")
        return with_breaks_resolved(tokens, self.source)

    def sequence(self, end: re.Pattern[str] | None = None) -> list[Token]:
        """Tokens up to the end of the text or of a TeX group, or up to `end`."""
        tokens: list[Token] = []
        while self.take(r"\s*") is not None and self.at < len(self.source):
            if (self.is_latex and self.source[self.at] == "}") or (
                end and end.match(self.source, self.at)
            ):
                break
            tokens += self.atom(tokens[-1].text if tokens else "")
        return tokens

    def argument(self) -> list[Token]:
        """What TeX takes as an argument: a group, a command or one character."""
        self.take(r"\s*")
        start = self.at
        self.depth += 1
        if self.depth > limits.NESTING:
            self.refuse(f"this is nested more than {limits.NESTING} deep.")
        if self.take(r"\{"):
            tokens = self.sequence()
            if not self.take(r"\}"):
                self.refuse("this { is never closed.", start)
        elif single := self.take(r"[^\W_]"):
            tokens = [Token(canonical_name(single), start)]
        elif (command := self.take(_COMMAND)) and command[1:] in spellings.NAMES:
            tokens = [Token(spellings.NAMES[command[1:]], start)]
        elif command:
            tokens = self.command(command[1:], start, "")
        else:
            self.refuse("something in braces is missing here.")
        self.depth -= 1
        return tokens

    def atom(self, previous: str) -> list[Token]:
        start = self.at
        for pattern, name in self.notation:
            if own := self.take(pattern):
                self.take(rf"(?:\s*\}}){{0,{max(0, own.count('{') - own.count('}'))}}}")
                return [Token(name, start)]
        if number := self.take(_NUMBER):
            return [Token(number, start)]
        if word := self.take(_WORD):
            return self.word(word, start, previous)
        if raised := self.take("[⁻⁺]?[⁰¹²³⁴-⁹]+"):
            digits = raised.translate(_SUPERSCRIPTS)
            return _plain(f"^ ( {digits.replace('-', '- ').replace('+', '')} )", start)
        if command := self.take(_COMMAND):
            return self.command(command[1:], start, previous)
        if self.is_latex and self.source[start] == "{":
            return self.group(previous)
        if self.is_latex and self.take(r"\^(?=\s*[{\\])"):
            return _raised(self.argument(), start)
        if self.is_latex and self.take(r"[$&]|~(?!=)|(?<![0-9])%[^\n]*"):
            return []
        sign = self.take(_SIGN)
        if sign in "½⅓⅔¼¾" and previous.isdecimal():
            self.refuse("this can be a sum or a product. Write the operator.", start)
        return _plain(spellings.SIGNS.get(sign, sign), start)

    def group(self, previous: str) -> list[Token]:
        start, tokens = self.at, self.argument()
        if previous in _FUNCTIONS:
            return _around("(", tokens, ")", start)
        if len(tokens) == 1 and _WORD.fullmatch(tokens[0].text):
            return self.name(tokens[0].text, start)
        depth = 0
        for k, token in enumerate(tokens):
            depth += (token.text in "([") - (token.text in ")]")
            if token.text in "+-" and not depth and 0 < k < len(tokens) - 1:
                self.refuse("TeX prints no brackets for these braces. Write ( and ).", start)
        return tokens

    def scripts(self) -> tuple[str, list[Token]]:
        """The subscripts after a name, as an ending for it, and any power before them."""
        suffix = ""
        power: list[Token] = []
        while True:
            start = self.at
            if self.take(_STAR):
                suffix += "_star"
            elif self.take(r"\s*_" if self.is_latex else r"_(?=\{)"):
                suffix += "_" + self.subscript()
            elif self.is_latex and not power and self.take(r"\^(?=(\w|\{[^{}]*\}|\\[a-z]+)\s*_)"):
                power = _raised(self.argument(), start)
            else:
                return suffix + self.take("[₀-₉]*").translate(_LOWERED), power

    def subscript(self) -> str:
        if simple := self.take(r"[0-9]+|\s*\{[\w, ]+\}"):
            return re.sub(r"\s", "", canonical_name(simple.strip(" {}"))).replace(",", "_")
        was_latex, names, self.is_latex = self.is_latex, self.names, True
        self.names = lambda _: "word"
        start, parts = self.at, [token.text for token in self.argument()]
        self.is_latex, self.names = was_latex, names
        if not re.fullmatch(r"[\w,]+", "".join(parts)):
            self.refuse("a subscript is made of letters and digits.", start)
        return "".join(parts).replace(",", "_")

    def name(self, stem: str, start: int) -> list[Token]:
        suffix, power = self.scripts()
        return [self.finished(stem + suffix, start), *power]

    def finished(self, name: str, start: int) -> Token:
        """The token of a whole name, with the star or prime that belongs to it."""
        if name == "R" and not self.names("R") and self.take(r"[*∗](?!\*)"):
            name = "R_star"
        while self.names(name + "'") and self.take("['′]"):
            name += "'"
        return Token(name, start)

    def word(self, word: str, start: int, previous: str) -> list[Token]:
        if word.endswith("_"):
            word, self.at = word[:-1], self.at - 1
        suffix, power = self.scripts()
        whole = canonical_name(word) + suffix
        if exponential := self.exponential(whole, start):
            return exponential
        kind = self.names(whole)
        if kind and not (self.is_latex and kind == "parameter" and word.isalpha()):
            return [self.finished(whole, start), *power]

        def is_factor(name: str) -> bool:
            found = self.names(name)
            is_letter = found == "letter" or (found and self.is_latex and len(name) == 1)
            return found == "parameter" or bool(is_letter and not kind)

        readings = as_products(word, suffix, is_factor)
        if len(readings) + bool(kind) > 1 or (readings and previous == "^" and not self.is_latex):
            options = [*(" * ".join(parts) + suffix for parts in readings), *[whole] * bool(kind)]
            self.refuse(
                f"{word}{suffix} can be read in two ways ({' or '.join(options)}). Write the * "
                r"signs and brackets, or \mathit{…} around one name.",
                start,
            )
        tokens, parts = [], readings[0] if readings else [word]
        for part in parts[:-1]:
            tokens.append(Token(canonical_name(part), start))
            start += len(part)
        last = canonical_name(parts[-1]) + suffix
        return [*tokens, *(self.exponential(last, start) or [self.finished(last, start), *power])]

    def exponential(self, name: str, start: int) -> list[Token]:
        """e^{…} as exp(…), unless e is a parameter."""
        if name == "e" and self.names("e") != "parameter" and self.take(r"\^(?=\{[^}]*[A-Za-z])"):
            return _around("exp (", self.argument(), ")", start)
        return []

    def command(self, name: str, start: int, previous: str) -> list[Token]:
        if "\\" + name in spellings.SIGNS:
            return _plain(spellings.SIGNS["\\" + name], start)
        if name in spellings.NAMES:
            return self.name(spellings.NAMES[name], start)
        if name in spellings.FRACTIONS:
            return self.fraction(start, previous)
        if name in spellings.FONTS or name in spellings.ACCENTS:
            return self.styled(name, start)
        if name == "sqrt":
            return self.root(start)
        if name in ("begin", "end"):
            return self.environment(name, start)
        if name in spellings.BREAKS:
            self.take(r"\[[0-9.]+(?:pt|mm|em|ex)\]")
            return [Token("\n", start)]
        if name in spellings.SILENT or (
            name in spellings.SILENT_WITH_ARGUMENT and self.take(r"\*?\s*\{[^{}]*\}")
        ):
            return []
        advice = spellings.ADVICE.get(name, "If it is a macro of your own, write it out.")
        self.refuse(f"\\{name.strip()[:30]} is not understood. {advice}", start)

    def styled(self, style: str, start: int) -> list[Token]:
        words = r"(?:[^\W_]|\\_)+" + (r"(?:[ ,]+\w+)*" if style in spellings.TEXT_FONTS else "")
        if style != "ensuremath" and (plain := self.take(rf"\s*\{{[\s,]*{words}\s*\}}")):
            inside = re.findall(r"\w+", plain.replace("\\_", "_"))
            tokens = [Token(canonical_name(word), start) for word in inside]
        else:
            tokens = self.argument()
        is_name = len(tokens) == 1 and _WORD.fullmatch(tokens[0].text)
        if style in spellings.ACCENTS:
            if not is_name:
                self.refuse(f"\\{style} is understood only over one name.", start)
            return self.name(f"{tokens[0].text}_{spellings.ACCENTS[style]}", start)
        if is_name and tokens[0].text == "e" and style == "mathrm" and self.peek() != "_":
            return _around(
                "exp (", self.argument() if self.take(r"\^") else [Token("1", start)], ")", start
            )
        if is_name and tokens[0].text == "d" and style == "mathrm":
            return self.word(tokens[0].text, start, "")
        return self.name(tokens[0].text, start) if is_name else tokens

    def fraction(self, start: int, previous: str) -> list[Token]:
        top, bottom = self.argument(), self.argument()
        if all(text.isdecimal() for text in (previous, *(x.text for x in top + bottom))):
            self.refuse("this can be a sum or a product. Write the operator.", start)
        first = {part[0].text if part else "" for part in (top, bottom)}
        if first == {"d"} and self.names("d") == "parameter":
            self.refuse(r"d is a parameter, so write a derivative with \partial.", start)
        if first == {"∂"} or (first == {"d"} and self.names("diff")):
            derivative = [*top, *_around("/ (", bottom, ")", start)]
            is_operator = re.fullmatch(r".(\^\(?[0-9]+\)?)?", "".join(x.text for x in top))
            return derivative if is_operator else _around("(", derivative, ")", start)
        return _around("( (", [*top, *_plain(") / (", start), *bottom], ") )", start)

    def root(self, start: int) -> list[Token]:
        if not self.take(r"\s*\["):
            return _around("sqrt (", self.argument(), ")", start)
        degree = self.nested(re.compile(r"\]"))
        if not self.take(r"\]"):
            self.refuse("the [ of this root is never closed.", start)
        if (
            self.names("root") == "word"
        ):  # Which, unlike a power, has odd roots of negative numbers.
            return _around("root (", [*self.argument(), Token(",", start), *degree], ")", start)
        return (
            _around("( (", self.argument(), ") ^ ( 1 / (", start) + degree + _plain(") ) )", start)
        )

    def nested(self, end: re.Pattern[str]) -> list[Token]:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.refuse(f"this is nested more than {limits.NESTING} deep.")
        tokens = self.sequence(end)
        self.depth -= 1
        return [token for token in tokens if token.text != "\n"]

    def environment(self, command: str, start: int) -> list[Token]:
        name = self.take(r"\s*\{[A-Za-z]+\*?\}").strip(" \n{}*")
        if name in spellings.DISPLAYS:
            self.take(r"\[[tbc]\]")
            return []
        if command == "end" or (name not in spellings.MATRICES and name != "cases"):
            self.refuse(f"\\{command}{{{name}}} is not understood here.", start)
        if name == "array":
            self.take(r"\s*\{(?:[^{}]|\{[^{}]*\})*\}")
        rows: list[list[list[Token]]] = [[self.nested(_CELL_END)]]
        while separator := self.take(r"&|\\\\(?:\[[0-9.]+(?:pt|mm|em|ex)\])?"):
            rows += [[]] * (separator != "&")
            rows[-1].append(self.nested(_CELL_END))
        if not self.take(rf"\\end\s*\{{{name}\*?\}}"):
            self.refuse(f"this {name} is never closed.", start)
        rows = [row for row in rows if any(row)]
        if name == "cases":
            return _around("{", _joined(list(map(_case, rows)), ";", start), "}", start)
        written = [_around("[", _joined(row, ",", start), "]", start) for row in rows]
        opening = "det ( [" if name == "vmatrix" else "transpose ( [" if len(rows) == 1 else "( ["
        return _around(opening, _joined(written, ",", start), "] )", start)


def _plain(texts: str, position: int) -> list[Token]:
    return [Token(text, position) for text in texts.split()]


def _around(before: str, tokens: list[Token], after: str, position: int) -> list[Token]:
    return [*_plain(before, position), *tokens, *_plain(after, position)]


def _joined(parts: list[list[Token]], separator: str, position: int) -> list[Token]:
    return [token for part in parts for token in (Token(separator, position), *part)][1:]


def _raised(exponent: list[Token], position: int) -> list[Token]:
    texts = [token.text for token in exponent]
    if texts in (["ᵀ"], ["'"]):
        return exponent
    return (
        _around("^", exponent, "", position)
        if texts == ["T"]
        else _around("^ (", exponent, ")", position)
    )


def _case(cells: list[list[Token]]) -> list[Token]:
    value, *rest = (
        [x for k, x in enumerate(cell) if k < len(cell) - 1 or x.text not in ",."] for cell in cells
    )
    condition = [token for cell in rest for token in cell]
    if condition and condition[0].text not in ("if", "for", "when", "otherwise"):
        condition.insert(0, Token("if", condition[0].position))
    return value + condition


def _loose_pattern(latex: str) -> re.Pattern[str]:
    """Matches a symbol however its spaces and braces are set, unless more subscripts follow."""
    parts = re.findall(r"\\[A-Za-z]+|\\.|[^\s{}]", latex)
    pieces = [re.escape(x) + ("(?![A-Za-z])" if x[1:].isalpha() else "") for x in parts]
    more = r"(?![A-Za-z0-9]*\})" if len(parts) > 1 else "(?![A-Za-z])"
    return re.compile(r"[\s{}]*".join(pieces) + rf"(?:(?=\s*\}})|{more})(?![\s}}]*_|[0-9])")
