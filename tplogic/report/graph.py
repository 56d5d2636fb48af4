"""The AND/OR graph as a picture, laid out by Graphviz."""

import re
from textwrap import wrap
from typing import Literal

from tplogic.errors import InputError
from tplogic.model import Model
from tplogic.planning.assessment import Assessment, plan_of
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.report.gates import Diagram, Vertex, diagram
from tplogic.report.layout import rendered
from tplogic.report.style import BLUE, GREY, INK, PALE_BLUE, PALE_ORANGE, RED, clipped

Format = Literal["svg", "png", "dot"]
Direction = Literal["LR", "TB"]

_SHAPES = {
    "task": 'shape=box, style="filled,rounded", margin="0.1,0.05", width=0.4, height=0.34',
    "AND": "shape=circle, style=filled, fixedsize=true, width=0.36, fontsize=9",
    "OR": "shape=diamond, style=filled, fixedsize=true, width=0.52, height=0.52, fontsize=10",
    "nothing": "shape=plain",
}
_LINES = {True: f'color="{BLUE}", penwidth=2.2', False: f'color="{GREY}", penwidth=0.8'}
_HANDOVER = f'color="{RED}", penwidth=1.6, style=dotted, arrowhead=vee, weight=0'
_HASTE = "nslimit1=2, mclimit=0.3, splines=line, outputorder=edgesfirst"
_MOST_SPAN = 5_000
"""Past this, routing arrows around the boxes is too slow."""
_STRAIGHTENING = 10_000_000
"""The most work, as steps times the span, that Graphviz may spend on lining up the boxes of such a graph."""


def draw(planner: Planner, plan: Plan | Assessment | None = None, format: Format = "svg") -> bytes:
    """The model's AND/OR graph, with `plan` marked in it. Its hand-overs are dotted arrows.

    `format` is svg, png or dot.

    >>> draw(planner, plan, "dot").startswith(b"digraph")
    True
    """
    if format not in ("svg", "png", "dot"):
        raise InputError(f'A graph is drawn as svg, png or dot, not as "{format}".')
    source = dot(diagram(planner.ways(), planner.legend, plan_of(plan) if plan else None))
    return source.encode() if format == "dot" else rendered(source, format)


def own_picture(shown: Model | Planner | Plan) -> str:
    """The SVG by which it draws itself in a notebook."""
    if isinstance(shown, Plan):
        drawn = diagram({task: [way] for task, way in shown.ways.items()}, shown.legend, shown)
    else:
        planner = shown if isinstance(shown, Planner) else Planner(shown, output=len)
        drawn = diagram(planner.ways(), planner.legend, None)
    svg = rendered(dot(drawn), "svg").decode()
    return '<svg style="max-width:100%;height:auto"' + svg.partition("<svg")[2]


def dot(drawn: Diagram, direction: Direction = "LR") -> str:
    """The Graphviz source. Nodes are numbered, so that a name appears only as a label."""
    haste = ""
    if (span := _span(drawn)) > _MOST_SPAN:
        haste = f", nslimit={min(2, _STRAIGHTENING / span / len(drawn.nodes)):.4f}, {_HASTE}"
    lines = [
        f"graph [rankdir={direction}, nodesep=0.18, ranksep=0.26, pad=0.1{haste}]",
        f'node [fontname="Arial,Helvetica,sans-serif", fontsize=12, fontcolor="{INK}"]',
        "edge [arrowsize=0.6]",
        *(f"{number} [{_attributes(node)}]" for number, node in enumerate(drawn.nodes)),
    ]
    # Graphviz follows arrows in order to break cycles, so the plan's go first and run one way.
    has_cycles = any(feed.node > head for feed, head, _ in drawn.arrows)
    for feed, head, is_planned in sorted(drawn.arrows, key=lambda arrow: has_cycles and not arrow[2]):
        dashes = "" if feed.is_direct else ", style=dashed, arrowhead=empty"
        lines.append(f"{feed.node} -> {head} [{_LINES[is_planned]}{dashes}]")
    lines += [f"{giver} -> {taker} [{_HANDOVER}]" for giver, taker in drawn.handovers]
    return "digraph {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _span(drawn: Diagram) -> int:
    """How many columns the arrows cross in all."""
    columns = [0] * len(drawn.nodes)
    for feed, head, _ in drawn.arrows:
        columns[head] = max(columns[head], columns[feed.node] + 1)
    return sum(columns[head] - columns[feed.node] for feed, head, _ in drawn.arrows)


def _attributes(node: Vertex) -> str:
    name = clipped(node.label, 72)
    width = min(max([20, *map(len, name.split())]), 30)  # Only a very long word is broken.
    label = r"\n".join(map(escaped, wrap(name, width)))
    fill = {"task": PALE_BLUE if node.is_planned else "white", "OR": PALE_ORANGE}.get(node.kind, "white")
    return f'label="{label}", {_SHAPES[node.kind]}, {_LINES[node.is_planned]}, fillcolor="{fill}"'


def escaped(text: str) -> str:
    """Graphviz reads entities and backslashes in a label, and pygraphviz looks for `charset=` anywhere."""
    return re.sub('[&"<>=]', lambda match: f"&#{ord(match[0])};", text).replace("\\", "\\\\")
