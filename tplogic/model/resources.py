"""A model's resources, and what each task uses of them."""

from collections.abc import Collection

from tplogic.errors import suggestion
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, FrozenDict, Path, mapping, quoted, subject
from tplogic.model.task import NOTHING, Number


def read_stocks(value: object, scope: Scope) -> FrozenDict[str, Number]:
    """The total of each resource that is used up."""
    stocks = {}
    for name, body in mapping(value, ("resources",)).items():
        path = ("resources", name)
        if name == "expected_cost":
            raise Fault('the name "expected_cost" is reserved; call the resource something else', path)
        if not isinstance(body, dict) or mapping(body, path, ["total"]).get("total") is None:
            remedy = "a capacity is not supported. For a stock that is used up, write {total: 30}"
            raise Fault(f'resource "{name}" has no total, and {remedy}', path)
        stocks[name] = scope.span(body["total"], (*path, "total"))
    return FrozenDict(stocks)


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
