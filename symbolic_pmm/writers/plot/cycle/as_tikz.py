"""The life-cycle graph as TikZ."""

from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.latex_words import latex_text
from symbolic_pmm.algebra.measure import formula_box, text_width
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
            return text_width(content) * style.FONT_SIZE / 10, style.FONT_SIZE
        width, height = formula_box(latex_line(content, cycle.style))
        return width * style.FONT_SIZE / 10, height * style.FONT_SIZE / 10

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
            formula = latex_line(label.content, cycle.style)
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
