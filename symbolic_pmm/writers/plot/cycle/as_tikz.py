"""The life-cycle graph as TikZ."""

import re
import unicodedata
from collections.abc import Iterator

from symbolic_pmm.algebra.latex import latex, latex_text
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.plot.cycle import drawing as style
from symbolic_pmm.writers.plot.cycle.content import life_cycle_of
from symbolic_pmm.writers.plot.cycle.drawing import Arrow, Content, Point
from symbolic_pmm.writers.plot.cycle.layout import laid_out

_PREAMBLE = r"""\documentclass[border=4pt]{standalone}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,tikz}
\begin{document}"""

_OPENING = rf"""\definecolor{{pmmbirth}}{{HTML}}{{{style.BIRTH_COLOUR}}}%
\definecolor{{pmmstage}}{{HTML}}{{{style.BOX_COLOUR}}}%
\begin{{tikzpicture}}[x=1pt, y=1pt, line width={style.LINE_WIDTH}pt,
  font=\fontsize{{{style.FONT_SIZE:g}}}{{{style.LINE_HEIGHT:g}}}\selectfont,
  stage/.style={{fill=pmmstage, rounded corners={style.CORNER:g}pt}},
  transition/.style={{black}},
  birth/.style={{pmmbirth, dash pattern=on {style.DASHES[0]}pt off {style.DASHES[1]}pt}},
  words/.style={{inner sep=0pt, text height=1.55ex, text depth=0.35ex}},
  rate/.style={{inner sep=1pt}}]"""

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WITHOUT_WIDTH = re.compile(r"\\(left|right|math[a-z]+|text|operatorname|hat|bar|tilde|bm)$")
_SPELLED_OUT = re.compile(r"\\(log|exp|sin|cos|tan|min|max)")


def life_cycle_tikz(model: Model, *, numbers: bool = False, standalone: bool = False) -> str:
    r"""The graph of `life_cycle` as TikZ, in the model's own `notation`.

    The fragment is for `\input`, needs the packages tikz and amsmath, and shrinks to the line's
    width if it is wider. `standalone` gives a document whose page is the picture.

    >>> import symbolic_pmm as pmm
    >>> "{$s_{1}$}" in life_cycle_tikz(pmm.Leslie.symbolic(2))
    True
    """
    cycle = life_cycle_of(model, numbers)

    def measure(content: Content) -> tuple[float, float]:
        if isinstance(content, str):
            return _text_width(content) * style.FONT_SIZE, style.FONT_SIZE
        width, height = _formula_size(iter(_TOKEN.findall(latex(content, notation=cycle.notation))))
        return width * style.FONT_SIZE, height * style.FONT_SIZE

    drawing, lines = laid_out(cycle, measure), []
    for box in drawing.boxes:
        lines.append(r"\draw[stage] {} rectangle {};".format(*map(_point, box.corners)))
    lines += [line for arrow in drawing.arrows for line in _arrow(arrow)]
    for label in drawing.labels:
        if isinstance(label.content, str):
            options, shown = "words", latex_text(label.content)
            shown = rf"\textbf{{{shown}}}" if label.is_title else shown
        else:
            options = "rate, fill=white" if label.on_line else "rate"
            formula = latex(label.content, notation=cycle.notation)
            shown = rf"$\displaystyle {formula}$" if r"\frac" in formula else f"${formula}$"
        lines.append(rf"\node[{options}] at {_point(label.box.centre)} {{{shown}}};")
    picture = "\n".join([_OPENING, *(f"  {line}" for line in lines), r"\end{tikzpicture}%"])
    if standalone:
        return f"{_PREAMBLE}\n{picture}\n\\end{{document}}\n"
    fitted = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    return f"% Needs \\usepackage{{amsmath,tikz}}.\n\\noindent{fitted}\n{picture}\n}}%\n"


def _point(point: Point) -> str:
    return f"({round(point.real, 1) + 0:g},{round(point.imag, 1) + 0:g})"


def _arrow(arrow: Arrow) -> list[str]:
    points = arrow.shaft
    path = _point(points[0])
    for k in range(1, len(points), 3):
        first, second, end = map(_point, points[k : k + 3])
        path += f" -- {end}" if first == second else f" .. controls {first} and {second} .. {end}"
    kind = "birth" if arrow.is_birth else "transition"
    head = " -- ".join(map(_point, arrow.head))
    return [rf"\draw[{kind}] {path};", rf"\fill[{kind}] {head} -- cycle;"]


def _text_width(words: str) -> float:
    """In em, a little more than in the usual text fonts: TeX is not at hand to measure it."""

    def width(character: str) -> float:
        if "U+" in latex_text(character):
            return 5.0
        letter = unicodedata.normalize("NFD", character)[0]
        if letter in "iljtf .,:;!'|()[]-":
            return 0.36
        return (
            1.0
            if letter in "MW@—…"
            else 0.84
            if letter in "mw%&#+=<>_" or letter.isupper()
            else 0.55
        )

    return sum(map(width, words))


def _formula_size(tokens: Iterator[str], *, one_item: bool = False) -> tuple[float, float]:
    """The estimated width and height in em of the tokens up to the end of their group."""
    width, height = 0.0, 1.0
    for token in tokens:
        if token == "}":
            break
        if token == "{":
            part = _formula_size(tokens)
        elif token in "^_":
            script = _formula_size(tokens, one_item=True)
            part = 0.8 * script[0] + 0.05, 0.4 + 0.7 * script[1]
        elif token.endswith("frac"):
            top, bottom = (_formula_size(tokens, one_item=True) for _ in range(2))
            part = max(top[0], bottom[0]) + 0.3, top[1] + bottom[1] + 0.4
        else:
            part = _token_width(token), 1.0
        width, height = width + part[0], max(height, part[1])
        if one_item:
            break
    return width, height


def _token_width(token: str) -> float:
    if _WITHOUT_WIDTH.match(token):
        return 0.05
    if token in ("+", "-", r"\times", r"\sqrt") or _SPELLED_OUT.match(token):
        return 1.6 if _SPELLED_OUT.match(token) else 1.25
    if token in "().,/" or token == r"\,":
        return 0.4
    return 0.9 if token[:2].strip("\\").isupper() or token in "mw" else 0.6
