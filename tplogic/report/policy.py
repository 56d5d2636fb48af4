"""A policy's decisions as a picture, and its section of the report."""

from collections.abc import Iterator
from textwrap import wrap
from typing import Any

from tplogic.errors import InputError, LimitError, NoPlanError
from tplogic.planning.planner import Planner
from tplogic.planning.policy import wording
from tplogic.planning.policy.policy import Policy
from tplogic.planning.policy.tree import DecisionTree, percent
from tplogic.planning.policy.waits import Action
from tplogic.report.findings import Question
from tplogic.report.graph import Format, escaped
from tplogic.report.layout import rendered
from tplogic.report.style import BLUE, GREY, INK, PALE_BLUE, PALE_ORANGE, clipped

_EFFORT = 1
"""The report leaves out a policy that takes more than about so many seconds to find."""


def draw_policy(policy: Policy, format: Format = "svg", lines: int | None = None) -> bytes:
    """A policy's decisions. A box is what to do, and an arrow is what happens.

    `format` is svg, png or dot, and `lines` is as for `Policy.describe`.

    >>> draw_policy(planner.policy(), "dot").startswith(b"digraph")
    True
    """
    if format not in ("svg", "png", "dot"):
        raise InputError(f'A policy is drawn as svg, png or dot, not as "{format}".')
    source = "digraph {\n" + "".join(f"  {line}\n" for line in _statements(policy.tree(lines))) + "}\n"
    return source.encode() if format == "dot" else rendered(source, format)


def section(planner: Planner, asked: Question) -> dict[str, Any] | None:
    """What the report says, where a policy applies, is quickly found, and beats every fixed plan."""
    try:
        policy = planner.policy(asked.goal, effort=_EFFORT, **asked.filters)
    except (InputError, LimitError, NoPlanError):
        return None
    if not wording.beats_plan(policy):
        return None
    return {
        "verdict": wording.verdict(policy),
        "comparison": wording.comparison(policy),
        "plan": policy.plan,
        "tree": policy.tree(),
        "side_by_side": wording.on_side_by_side(policy),
    }


def _statements(tree: DecisionTree) -> Iterator[str]:
    """Nodes are numbered, so that a name appears only as a label."""
    font = f'fontname="Arial,Helvetica,sans-serif", fontcolor="{INK}"'
    # The first line holds a space, since Graphviz crashes on an empty one.
    orders = r" \l" + "".join(_label(order, 80, r"\l") + r"\l" for order in tree.routine() + tree.remarks())
    yield f'graph [nodesep=0.3, ranksep=0.3, pad=0.15, {font}, fontsize=10, labeljust=l, label="{orders}"]'
    yield f'node [{font}, fontsize=12, shape=box, style="filled,rounded", color="{BLUE}", height=0.34]'
    yield f'edge [{font}, fontsize=10, color="{GREY}", arrowsize=0.6]'
    actions = [tree.first, *(line.action for lines in tree.lines.values() for line in lines)]
    numbers: dict[Action, int] = {action: n for n, action in enumerate(dict.fromkeys(actions))}
    for action, number in numbers.items():
        text = tree.deed(action) if number else tree.opening
        fill = PALE_BLUE if action.starts else PALE_ORANGE if action.kind == "give up" else "white"
        yield f'{number} [label="{_label(text, 26)}", fillcolor="{fill}"]'
    # Different starts can lead to the same wait, whose arrows then leave from one point.
    for place, step in enumerate(dict.fromkeys(action.step for action in numbers if action.step)):
        sources = [str(number) for action, number in numbers.items() if action.step is step]
        tail = sources[0] if len(sources) == 1 else f"wait{place}"
        if len(sources) > 1:
            yield f"{tail} [shape=point, width=0.08, height=0.08]"
            yield from (f"{source} -> {tail} [arrowhead=none]" for source in sources)
        for action in dict.fromkeys(line.action for line in tree.lines.get(step, ())):
            lines = [line for line in tree.lines[step] if line.action == action]
            label = r"\n or".join(_label(line.condition + line.note, 28) for line in lines)
            width = 0.7 + 2.5 * sum(line.chance for line in lines)
            yield f'{tail} -> {numbers[action]} [label="{label}", penwidth={width:.2f}]'
        if step in tree.folded:
            yield f'folded{place} [label="... ({percent(tree.folded[step])})", shape=plain, style=""]'
            yield f"{tail} -> folded{place} [style=dashed]"


def _label(text: str, width: int, line_end: str = r"\n") -> str:
    rows = wrap(clipped(text, 600), width, break_on_hyphens=False)
    return line_end.join(f" {escaped(row)} " for row in rows)
