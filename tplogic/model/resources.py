"""A model's resources, and what each task uses of them."""

from collections.abc import Collection

from tplogic.errors import suggestion
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, FrozenDict, Path, mapping, quoted, subject
from tplogic.model.task import NOTHING, Number


def read_resources(value: object, scope: Scope) -> tuple[FrozenDict[str, Number], FrozenDict[str, Number]]:
    """The capacity of each resource that is held and freed, and the total of each that is used up."""
    capacities, stocks = {}, {}
    for name, body in mapping(value, ("resources",)).items():
        path = ("resources", name)
        if name == "expected_cost":
            raise Fault('the name "expected_cost" is reserved; call the resource something else', path)
        is_stock = isinstance(body, dict)
        if (mapping(body, path, ["total"]).get("total") if is_stock else body) in (None, ""):
            remedy = (
                f"write `{name}: 3` for a capacity, or `{name}: {{total: 30}}` for a stock that is used up"
            )
            raise Fault(f'resource "{name}" has no capacity; {remedy}', path)
        if is_stock:
            stocks[name] = scope.span(body["total"], (*path, "total"))
        else:
            capacities[name] = scope.span(body, path)
    return FrozenDict(capacities), FrozenDict(stocks)


def read_uses(value: object, path: Path, resources: Collection[str], scope: Scope) -> FrozenDict[str, Number]:
    if value is None:
        return NOTHING
    uses = {}
    for name, amount in mapping(value, path).items():
        if name not in resources:
            remedy = suggestion(name, resources) or " Add it under `resources`."
            raise Fault(
                f"{subject(path[:2])} uses {quoted(name)}, which is not a resource.{remedy}", (*path, name)
            )
        uses[name] = scope.span(amount, (*path, name))
    return FrozenDict(uses)
