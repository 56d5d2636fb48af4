"""Moving between the trail, which the engine uses inside, and the substitutions of stock miniKanren."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from tplogic.errors import InputError
from tplogic.logic.engine.machine import Machine
from tplogic.logic.terms import Ref, deref, list_items, unify
from tplogic.logic.values import Cell, Variable, from_term, to_term


class Rewind:
    """A trail entry that, when undone, drops the variables and constraints that a scope has gained since."""

    def __init__(self, scope: "Environment") -> None:
        self.scope, self.size, self.stores = scope, len(scope.cells), scope.stores

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        return self.scope.stores, dict(self.scope.cells)

    def __setitem__(self, index: int, state: tuple[Any, ...] | None) -> None:
        if state:
            self.scope.stores, self.scope.cells = state[0], dict(state[1])
            return
        self.scope.stores = self.stores
        while len(self.scope.cells) > self.size:
            self.scope.cells.popitem()


class Environment:
    """The miniKanren variables of one goal or one use of a clause, each with the engine's variable."""

    def __init__(self, outer: Mapping[Any, Any] | None = None) -> None:
        self.is_clause = outer is None
        self.outer = getattr(outer, "data", outer) or {}
        self.cells: dict[Any, Cell] = {}
        self.first_private: int | None = None
        """Where in `cells` the variables begin that delayed goals brought in."""
        self.stores: dict[str, Any] = {}
        """Stock constraints other than `neq`, which are checked on the way out."""

    def meaning(self, variable: Any) -> Any:
        if variable in self.outer:
            return self.outer[variable]
        return self.cells.get(variable) or self.cells.setdefault(variable, Cell([None]))

    def constrain(self, state: Any, machine: Machine) -> bool:
        pairs, self.stores = _constraints().taken_apart(state) if hasattr(state, "constraints") else ([], {})
        if self.is_clause and any(store.lvar_constraints for store in self.stores.values()):
            raise InputError("Inside a relation, bind a variable before a stock goal constrains its type.")
        return all(machine.dif(to_term(a, self.meaning), to_term(b, self.meaning)) for a, b in pairs)

    def substitution(self, difs: tuple[Any, ...] = ()) -> Any:
        """The bindings as they stand, for stock miniKanren; None if they break one of its constraints."""
        named = {id(cell.term): key for key, cell in self.cells.items() if cell.term[0] is None}

        def name(ref: Ref) -> Any:
            if id(ref) not in named:
                named[id(ref)] = Variable()
                self.cells[named[id(ref)]] = Cell(ref)
            return named[id(ref)]

        bindings = dict(self.outer)
        cells = list(self.cells.items())
        public = len(cells) if self.first_private is None else self.first_private
        values = [(variable, from_term(cell.term, name, True)) for variable, cell in cells[:public]]
        # A recursion's variables each hold most of the next. Bound to one another, they are converted only
        # once.
        held = [
            (variable, cell.term, cell.term[0])
            for variable, cell in cells[public:]
            if cell.term[0] is not None
        ]
        try:
            for variable, ref, _ in held:
                named[id(ref)], ref[0] = variable, None
            values += [(variable, from_term(term, name, True)) for variable, _, term in held]
        finally:
            for _, ref, term in held:
                ref[0] = term
        bindings.update((variable, value) for variable, value in values if value is not variable)
        pairs = [(from_term(left, name, True), from_term(right, name, True)) for _, _, left, right in difs]
        return _constraints().state_of(bindings, pairs, self.stores) if pairs or self.stores else bindings


def _constraints() -> Any:
    """Loaded when first needed, since it brings in all of stock kanren."""
    return import_module("tplogic.logic.kanren.constraints")


def entered(machine: Machine, known: Any, refs: Any, scope: Any) -> Environment:
    """`scope` is unbound until the first stock goal of a clause, whose `known` variables are `refs`."""
    if type(deref(scope)) is list:
        unify(scope, Environment(), machine.trail)
        deref(scope).cells.update(zip(deref(known).value, (Cell([ref]) for ref in list_items(refs))))
    found: Environment = deref(scope)
    return found


def run_stock_goal(machine: Machine, goal: Any, known: Any, refs: Any, shared: Any) -> Iterator[bool]:
    scope = entered(machine, known, refs, shared)
    rewind = Rewind(scope)
    before = scope.substitution()
    names = list(scope.cells.items())[rewind.size :]
    given = set(before or ())
    for state in () if before is None else machine.program.within(deref(goal).value(before)):
        machine.trail.append(rewind)
        scope.cells.update(names)
        pairs = [(key, value) for key, value in getattr(state, "data", state).items() if key not in given]
        yield (
            unify(shared, scope, machine.trail)
            and all(
                unify(to_term(a, scope.meaning), to_term(b, scope.meaning), machine.trail) for a, b in pairs
            )
            and scope.constrain(state, machine)
        )
