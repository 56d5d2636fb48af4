"""Models as networkx graphs, and back."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tplogic.errors import InputError, suggestion
from tplogic.model.build import MODEL_KEYS, TASK_KEYS
from tplogic.model.gates import mentioned, predecessors
from tplogic.model.spec import Spec
from tplogic.model.task import Task

if TYPE_CHECKING:
    import networkx


def graph_spec(graph: "networkx.DiGraph[Any]") -> Spec:
    """The plain data of a graph. Attributes that mean nothing here, such as positions, are left out."""
    if not graph.is_directed() or graph.is_multigraph():
        raise InputError("a model needs a networkx.DiGraph, whose edges run from earlier to later tasks")
    tasks = {}
    for node, attributes in graph.nodes(data=True):
        for key in attributes:
            if key not in TASK_KEYS and (
                hint := suggestion(str(key), ("duration", "outcomes", "reliability"))
            ):
                raise InputError(f'task "{node}" has the unknown attribute "{key}".{hint}')
        task = {key: value for key, value in attributes.items() if key in TASK_KEYS}
        before = [str(other) for other in graph.predecessors(node)]
        if "after" not in task:
            join = attributes.get("join", "all")
            task["after"] = before[0] if len(before) == 1 else {join: before} if before else None
        elif set(before) != mentioned(task["after"]):
            raise InputError(
                f'task "{node}" has an `after` that differs from its edges; change both, or drop it'
            )
        delays = {other: edge["delay"] for other, edge in graph.pred[node].items() if "delay" in edge}
        tasks[str(node)] = task | ({"delays": {**task.get("delays", {}), **delays}} if delays else {})
    if len(tasks) < len(graph):
        raise InputError("two nodes of the graph have the same name as text; rename one")
    return {key: value for key, value in graph.graph.items() if key in MODEL_KEYS} | {"tasks": tasks}


def spec_graph(spec: Spec, tasks: Mapping[str, Task]) -> "networkx.DiGraph[str]":
    """The graph of a model's plain data. Only a gate that edges cannot express is kept as `after`."""
    import networkx

    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(spec["tasks"])
    for name, body in spec.pop("tasks").items():
        body, gate = body or {}, tasks[name].after
        delays = body.pop("delays", None) or {}
        if isinstance(gate, str) or all(isinstance(part, str) for part in gate.parts):
            body.pop("after", None)
            if not isinstance(gate, str) and gate.kind == "any":
                body["join"] = "any"
        graph.nodes[name].update(body)
        for other in predecessors(gate):
            graph.add_edge(other, name, **({"delay": delays[other]} if other in delays else {}))
    graph.graph.update(spec)
    return graph
