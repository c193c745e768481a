"""A user's own LaTeX for a symbol. A file may come from anyone, so only mathematics passes."""

import re
from typing import NoReturn

from symbolic_pmm.algebra.names import GREEK
from symbolic_pmm.errors import ModelError

_LONGEST = 200
_LETTERS = """varepsilon vartheta varpi varrho varsigma varphi Upsilon ell imath jmath partial infty
star ast dagger ddagger circ bullet prime pm mp times cdot to rightarrow leftarrow uparrow
downarrow langle rangle min max top perp sim"""
_ACCENTS = "hat widehat bar overline underline tilde widetilde dot ddot check breve vec"
_FONTS = "mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol"
_WORD_COMMANDS = {"text", "textrm", "textit", "textbf", "operatorname"}
_ARGUMENTS = (
    dict.fromkeys([*GREEK, *_LETTERS.split(), ",", ";", "!"], 0)
    | dict.fromkeys([*_ACCENTS.split(), *_FONTS.split(), *_WORD_COMMANDS], 1)
    | {"frac": 2}
)
_GREEK_COMMANDS = {ord(letter): f"\\{name} " for name, letter in GREEK.items()}
_PLAIN = re.compile(r"[A-Za-z0-9+\-*/,.:()\[\]| ]")


def checked_notation(name: str, latex: str) -> str:
    r"""`latex`, if it is a harmless symbol that compiles in math mode; else a `ModelError`.

    Letters, accents, fonts, subscripts and superscripts pass. Surrounding dollar signs are dropped.

    >>> print(checked_notation("R0", r"$\mathcal{R}_0$"))
    \mathcal{R}_0
    """
    if not isinstance(latex, str):
        raise ModelError(rf"The LaTeX for {name} must be a string such as '\beta_1'.")
    source = latex.strip(" ")
    if source.startswith("$") and source.endswith("$"):
        source = source[1:-1]
    source = source.translate(_GREEK_COMMANDS).strip(" ")
    reader = _Reader(name, source)
    if not 0 < len(source) <= _LONGEST:
        reader.refuse(f"must have between 1 and {_LONGEST} characters")
    if not source.isprintable():
        reader.refuse(
            r"holds a control character. A backslash may have been read as an escape: write "
            r"'\beta' in single quotes in a model file, and r'\beta' in Python"
        )
    reader.sequence()
    if reader.tokens:
        reader.refuse("has a } that closes nothing")
    return source


class _Reader:
    """Follows TeX's grammar of atoms and scripts, so that what it accepts also compiles."""

    def __init__(self, name: str, source: str) -> None:
        self.name = name
        self.tokens = re.findall(r"\\[A-Za-z]+|\\.|'+|[^ ]", source)[::-1]

    def refuse(self, cause: str) -> NoReturn:
        raise ModelError(f"The LaTeX for {self.name} {cause}.")

    def sequence(self) -> None:
        scripts = ""
        while self.tokens and self.tokens[-1] != "}":
            mark = self.tokens[-1][0].replace("'", "^")
            if mark not in "^_":
                scripts = ""
                self._atom()
                continue
            if mark in scripts:
                self.refuse("has two subscripts or superscripts in a row. Group them in braces")
            scripts += mark
            if not self.tokens.pop().startswith("'"):
                self._argument(mark)

    def _argument(self, owner: str) -> None:
        following = self.tokens[-1] if self.tokens else "}"
        if following[0] in "}^_'" or following in (r"\,", r"\;", r"\!", r"\min", r"\max"):
            self.refuse(f"needs something in braces after {owner}")
        command = following[1:]
        if _ARGUMENTS.get(command) and not (owner in "^_" and command.startswith(("math", "text"))):
            self.refuse(f"needs braces around what follows {owner}")
        self._atom()

    def _atom(self) -> None:
        token = self.tokens.pop()
        if token == "{":
            self.sequence()
            if not self.tokens:
                self.refuse("has a { that is never closed")
            self.tokens.pop()
        elif token[1:] in _WORD_COMMANDS:
            if not re.match(r"\{[A-Za-z0-9,.:()+\-/]+\}", "".join(reversed(self.tokens))):
                self.refuse(f"needs plain words in braces after {token}")
            self._atom()
        elif token[1:] in _ARGUMENTS:
            for _ in range(_ARGUMENTS[token[1:]]):
                self._argument(token)
        elif not _PLAIN.fullmatch(token):
            self.refuse(
                f"may not hold {token}. Use letters, digits, accents such as \\hat, fonts such as "
                "\\mathcal, subscripts and superscripts"
            )
