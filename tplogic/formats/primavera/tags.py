"""The tags of P6 activities: their WBS nodes and activity codes, so that a risk can name a whole group."""

from collections import defaultdict

from tplogic.errors import LimitError
from tplogic.formats.elements import Element
from tplogic.formats.primavera.export import Export
from tplogic.model import limits


def activity_tags(export: Export, project: Element, activities: list[Element]) -> dict[str, list[str]]:
    """The tags of each activity, by its ObjectId."""
    nodes, values, kinds = map(export.by_id, ("WBS", "ActivityCode", "ActivityCodeType"))
    of_node = {
        key: _wbs_tags(_from_top(node, nodes), project.label("Id"))
        for key, node in nodes.items()
        if node.fields.get("ProjectObjectId") == project.fields["ObjectId"]
    }
    of_value = {key: _code_tags(_from_top(value, values), kinds) for key, value in values.items()}
    coded: dict[str | None, list[str | None]] = defaultdict(list)
    for code in export.records["Code"]:
        coded[code.fields.get("ActivityObjectId")] += of_value.get(code.fields.get("ValueObjectId", ""), [])
    tags = {}
    for activity in activities:
        key, node = activity.fields["ObjectId"], activity.fields.get("WBSObjectId", "")
        tags[key] = list(dict.fromkeys(filter(None, [*of_node.get(node, ()), *coded[key]])))
    return tags


def _from_top(node: Element, nodes: dict[str, Element]) -> list[Element]:
    """The nodes above one, and then itself."""
    chain = [node]
    while up := nodes.get(chain[-1].fields.get("ParentObjectId", "")):
        chain.append(up)
        if len(chain) > limits.NESTING:
            fault = f"contain each other, or are nested past the limit of {limits.NESTING}"
            raise LimitError(f"WBS nodes or activity codes {fault}", line=node.line)
    return chain[::-1]


def _wbs_tags(chain: list[Element], project: str | None) -> list[str | None]:
    """The name and the dotted code of each node."""
    codes, found = [project or "WBS"], []
    for node in chain:
        if node.label("Code") != project or len(codes) > 1:  # A top node may stand for the project.
            codes.append(node.label("Code") or "")
            found += [node.label("Name"), ".".join(codes)]
    return found


def _code_tags(chain: list[Element], kinds: dict[str, Element]) -> list[str | None]:
    """Each value and its description. Two codes may share a value, so it also comes as `Area: N`."""
    found = []
    for each in chain:
        value, kind = each.label("CodeValue"), kinds.get(each.fields.get("CodeTypeObjectId", ""))
        name = kind.label("Name") if kind else None
        found += [value, each.label("Description"), name and value and f"{name}: {value}"]
    return found
