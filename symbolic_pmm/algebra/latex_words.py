"""Names, numbers and plain text as LaTeX. A user's text never becomes a command."""

import re
import unicodedata

from symbolic_pmm.algebra.names import GREEK, canonical_name, split_name

_TEXT_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # After a line break, LaTeX would take these as its arguments.
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "…": r"\ldots{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}
_MATH_CHARACTERS = {letter: "\\" + name for name, letter in GREEK.items()} | {
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "∞": r"\infty",
    "∂": r"\partial",
    "→": r"\to",
    "±": r"\pm",
    "∏": r"\prod",
    "ᵀ": r"^\top",
    "⁻": "^-",
    "ᵗ": "^t",
    "ᵢ": "_i",
    "ⱼ": "_j",
    "ₖ": "_k",
    "µ": r"\mu",
    **{character: f"_{digit}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{character: f"^{digit}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_LONGEST_WORD = 25
_BREAK = r"\allowbreak{}"
_OUTSIDE_T1 = "ĦħĸĿŀŉŦŧſ"


def latex_name(name: str) -> str:
    r"""A name with its Greek letter and subscripts.

    >>> print(latex_name("phi_1"), latex_name("a_1_10"), latex_name("scal"))
    \phi_{1} a_{1,10} \mathit{scal}
    """
    if seasonal := re.fullmatch(r"(.+)(\([0-9]+\))", name):
        return latex_name(seasonal[1]) + seasonal[2]
    bare = canonical_name(name).rstrip("'")
    primes = "'" * (len(canonical_name(name)) - len(bare))
    stem, subscripts = split_name(bare)
    lowered = ",".join(_word(part, r"\mathrm") for part in subscripts)
    written = _word(stem, r"\mathit") + (f"_{{{lowered}}}" if subscripts else "")
    return f"{{{written}{primes}}}" if primes else written


def _word(word: str, font: str) -> str:
    if word in GREEK:
        return "\\" + word
    if re.fullmatch(r"[A-Za-z*]|[0-9]+", word):
        return word
    return (
        f"{font}{{{word}}}"
        if re.fullmatch("[A-Za-z0-9]+", word)
        else rf"\text{{{latex_text(word)}}}"
    )


def latex_text(text: str) -> str:
    r"""Any text, escaped so that pdfLaTeX with T1 fonts prints it as typed.

    A character that those fonts lack is printed as its Unicode number.

    >>> print(latex_text("50% & up_1"))
    50\% \& up\_1
    """
    words = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text)).split(" ")
    return " ".join(map(_escaped_word, words))


def _escaped_word(word: str) -> str:
    escaped: list[str] = []
    for character in word:
        if character in _TEXT_ESCAPES:
            escaped.append(_TEXT_ESCAPES[character])
        elif character in _MATH_CHARACTERS:
            escaped.append(rf"\ensuremath{{{{}}{_MATH_CHARACTERS[character]}}}")
        elif character.isprintable() and ord(character) < 0x180 and character not in _OUTSIDE_T1:
            is_ligature = character in "-,'" and "".join(escaped[-1:]).endswith(character)
            escaped.append("{}" * is_ligature + character)
        else:
            escaped.append(f"{{[}}U+{ord(character):04X}{{]}}" + _BREAK)
    if len(word) > _LONGEST_WORD:  # It might not fit on a line, and has no hyphenation.
        escaped[9::10] = [piece + _BREAK for piece in escaped[9::10]]
    return "".join(escaped)


def latex_decimal(text: str) -> str:
    r"""A decimal string such as `1.5e-7` or `inf` as LaTeX."""
    mantissa, _, exponent = text.partition("e")
    if exponent:
        power = f"10^{{{int(exponent)}}}"
        return power if mantissa == "1" else rf"{mantissa} \times {power}"
    return text.replace("inf", r"\infty")
