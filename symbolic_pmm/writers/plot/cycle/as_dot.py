"""The life-cycle graph in DOT, for Graphviz to lay out."""

from symbolic_pmm.algebra.text import text
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.plot.cycle.content import Flow, life_cycle_of
from symbolic_pmm.writers.plot.cycle.drawing import BIRTH_COLOUR, BOX_COLOUR
from symbolic_pmm.writers.plot.lettering import wrapped

_SETTINGS = [
    'graph [rankdir=LR, fontname="Helvetica", fontsize=11, nodesep=0.3, ranksep=0.3];',
    f'node [shape=box, style="rounded,filled", fillcolor="#{BOX_COLOUR}", width=0.4, height=0.4, '
    'fontname="Helvetica", fontsize=11];',
    'edge [fontname="Helvetica", fontsize=11, arrowsize=0.7];',
]


def life_cycle_dot(model: Model, *, numbers: bool = False) -> str:
    """The graph of `life_cycle` in DOT, at any size. Formulas are plain text there.

    >>> import symbolic_pmm as pmm
    >>> print(life_cycle_dot(pmm.MatrixModel([[0, "f"], ["s", 0]])))
    digraph life_cycle {
    ...
      s0_1 -> s0_0 [label=" f "...];
      s0_0 -> s0_1 [label=" s "...];
    }
    """
    cycle = life_cycle_of(model, numbers)
    is_chained, lines = cycle.arrangement == "chained", list(_SETTINGS)
    groups = [(panel.title, panel.sources) for panel in cycle.panels]
    if is_chained:
        groups.append((f"{groups[0][0]} again", groups[0][1]))
    for t, (title, names) in enumerate(groups):
        nodes = [f"s{t}_{k} [label={_quoted(name)}];" for k, name in enumerate(names)]
        if title is not None:
            frame = f'label={_quoted(title)}; color="#BBBBBB";'
            nodes = [f"subgraph cluster_{t} {{", *(f"  {x}" for x in (frame, *nodes)), "}"]
        lines += nodes
    for t, panel in enumerate(cycle.panels):
        lines += [
            f"s{t}_{flow.source} -> s{t + is_chained}_{flow.target} [{_edge(flow, is_chained)}];"
            for flow in panel.flows
        ]
    return "\n".join(["digraph life_cycle {", *(f"  {line}" for line in lines), "}\n"])


def _edge(flow: Flow, is_chained: bool) -> str:
    attributes = [f'label=" {_escaped(text(flow.weight))} "']
    if flow.is_birth:
        attributes += ["style=dashed", f'color="#{BIRTH_COLOUR}"', f'fontcolor="#{BIRTH_COLOUR}"']
    if not is_chained and flow.target == flow.source + 1:
        attributes.append("weight=20")  # Keeps successive stages in a straight line.
    return ", ".join(attributes)


def _escaped(words: str) -> str:
    r"""Graphviz reads escapes such as \N, and entities such as &lt;, even between quotes."""
    return words.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _quoted(name: str) -> str:
    return '"' + "\\n".join(map(_escaped, wrapped(name, 16))) + '"'
