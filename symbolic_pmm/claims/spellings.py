"""What LaTeX commands and Unicode signs are called in plain text."""

from symbolic_pmm.algebra.names import GREEK


def _table(**spellings: str) -> dict[str, str]:
    return {word: plain for plain, words in spellings.items() for word in words.split()}


SIGNS = {
    sign: plain
    for plain, signs in {
        "-": "− – —",
        "*": r"· ⋅ × ∗ \cdot \times \ast",
        "/": r"÷ ⁄ \div",
        "^": "**",
        "=": r"== ≡ \equiv",
        "<": r"\lt",
        ">": r"\gt",
        "<=": r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
        ">=": r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
        "!=": r"!= ≠ \ne \neq",
        "≈": r"~= ≃ \approx \simeq",
        "∝": r"\propto",
        "=>": r"=> ==> ⇒ ⟹ \implies \Rightarrow \Longrightarrow",
        "<=>": r"<=> <==> ⇔ ⟺ \iff \Leftrightarrow \Longleftrightarrow",
        "and": r"∧ \land \wedge",
        "∂": r"\partial",
        "∞": r"\infty",
        "ᵀ": r"⊤ \top \intercal",
        "'": r"′ \prime",
        "(": r"\{ \lbrace",
        ")": r"\} \rbrace",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "|": r"\vert",
        "sqrt": "√",
        "cbrt": "∛",
        "abs (": r"\lvert \left|",
        ") ": r"\rvert \right| ⟩ \rangle",
        "dot (": r"⟨ \langle",
        "( 1 / 2 )": "½",
        "( 1 / 3 )": "⅓",
        "( 2 / 3 )": "⅔",
        "( 1 / 4 )": "¼",
        "( 3 / 4 )": "¾",
    }.items()
    for sign in signs.split()
}
"""Each gives one token, or several with spaces between them."""

NAMES = {name: name for name in GREEK} | _table(
    epsilon="varepsilon",
    theta="vartheta",
    rho="varrho",
    sigma="varsigma",
    phi="varphi",
    l="ell",
    log="log ln",
    acos="arccos",
    **{name: name for name in ("exp", "sin", "cos", "tan", "max", "min", "det", "gcd")},
)
"""Commands that are names."""

FRACTIONS = {"frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"}
ACCENTS = _table(
    hat="hat widehat", bar="bar overline", tilde="tilde widetilde", dot="dot", check="check"
)
TEXT_FONTS = {"text", "textrm", "textit", "textnormal", "mbox"}
FONTS = TEXT_FONTS | {
    *("mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal", "mathscr", "mathbb"),
    *("mathfrak", "boldsymbol", "bm", "vec", "operatorname", "ensuremath"),
}
SILENT = {
    *(",", ";", ":", "!", " ", "\n", "[", "]", "(", ")", "left", "right", "left.", "right."),
    *(size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")),
    *("displaystyle", "textstyle", "nonumber", "notag", "allowbreak", "rm", "bf", "it", "cal"),
}
SILENT_WITH_ARGUMENT = {"label", "tag", "phantom", "vphantom", "hphantom", "hspace"}
BREAKS = {"\\", "quad", "qquad"}
DISPLAYS = {
    *("equation", "align", "aligned", "gather", "gathered", "multline", "multlined", "split"),
    *("eqnarray", "displaymath", "math", "dmath"),
}
MATRICES = {"matrix", "pmatrix", "bmatrix", "Bmatrix", "smallmatrix", "vmatrix", "array"}
ADVICE = {
    **dict.fromkeys(("sum", "prod", "dots", "ldots", "cdots"), "Write the terms out."),
    **dict.fromkeys(("pm", "mp"), "Make one claim for each sign."),
    "over": r"Use \frac.",
}
