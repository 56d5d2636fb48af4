"""The built-in relations that change the workspace: clauses, global values and operators."""

import math
from collections.abc import Iterator

from tplogic.logic.builtins.core import BUILTINS, atom, builtin, integer, natural
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.machine import Machine
from tplogic.logic.engine.store import Entry, Store
from tplogic.logic.faults import not_permitted, out_of_domain, thrown, wrong_type
from tplogic.logic.syntax.operators import KINDS
from tplogic.logic.terms import NIL, Term, copy, deref, is_compound, list_items, operands, split_list, unify

Key = tuple[str, int]

_INSTEAD = "Put it in a rule file, as a clause or in a directive, and load that with --rules"


def head_parts(head: Term) -> tuple[Key, tuple[Term, ...]]:
    while is_compound(head := deref(head), ":", 2) and deref(head[1]) == "user":
        head = head[2]
    if type(head) is str:
        return (head, 0), ()
    if type(head) is not tuple:
        raise wrong_type("callable", head)
    return (str(head[0]), len(head) - 1), head[1:]


def _clause_parts(term: Term) -> tuple[Term, Term]:
    return term[1:] if is_compound(term := deref(term), ":-", 2) else (term, "true")


def _changed(m: Machine, key: Key) -> Store:
    """The store of a relation that is about to change, if it may."""
    workspace = m.workspace
    if key not in workspace.stores:
        indicator, definition = f"{key[0]}/{key[1]}", m.program.definition(*key)
        if (
            workspace.is_read_only
            or (workspace.adopt is None and key[0] in m.program.seen_by_planning())
            or (definition and definition.is_shipped)
        ):
            problem = (
                f"the planning rules would see a change to {indicator}, and a planner never changes. "
                f"{_INSTEAD}"
            )
        elif not definition.dynamic if definition else m.program.is_built_in(*key):
            problem = f"{indicator} is not dynamic. Declare `:- dynamic {indicator}.` in its file"
        else:
            problem = ""
        if problem:
            raise not_permitted("modify", "static_procedure", ("/", *key), problem)
        view = workspace.views.pop(key, None)
        workspace.stores[key] = view or Store(definition.clauses() if definition else ())
    workspace.note_change(key)
    return workspace.stores[key]


def looked_into(m: Machine, key: Key) -> Store | None:
    """None for a relation without a definition."""
    workspace, definition = m.workspace, m.program.definition(*key)
    if not definition or definition.dynamic:
        m.note_read(key)
    store = workspace.stores.get(key) or workspace.views.get(key)
    if store is None and definition and not definition.function:
        store = workspace.views[key] = Store(definition.clauses())
    return store


def _assert(m: Machine, term: Term, is_first: bool) -> bool:
    head, body = _clause_parts(copy(term, {}))
    key, arguments = head_parts(head)
    for goal in operands(body, ","):
        if type(goal) not in (str, tuple, list):
            raise wrong_type("callable", body)
    clause = Clause(arguments, body)
    if not (m.workspace.adopt and m.workspace.adopt(key, clause)):
        _changed(m, key).add(clause, is_first)
    return True


BUILTINS["assert", 1] = BUILTINS["assertz", 1] = lambda m, term: _assert(m, term, False)
BUILTINS["asserta", 1] = lambda m, term: _assert(m, term, True)


def _matches(m: Machine, entry: Entry, arguments: tuple[Term, ...], body: Term) -> bool:
    own = ("", entry.clause.body, *entry.head)
    return unify(own if entry.is_ground else copy(own, {}), ("", body, *arguments), m.trail)


@builtin("clause")
def _clause(m: Machine, head: Term, body: Term) -> Iterator[bool]:
    key, arguments = head_parts(head)
    store = looked_into(m, key)
    if store is None and (m.program.definition(*key) or m.program.is_built_in(*key)):
        raise not_permitted("access", "private_procedure", ("/", *key), "a built-in has no clauses to show")
    for entry in store.matching(arguments) if store else ():
        yield _matches(m, entry, arguments, body)


@builtin("retract")
def _retract(m: Machine, term: Term) -> Iterator[bool]:
    head, body = _clause_parts(term)
    key, arguments = head_parts(head)
    if key in m.workspace.stores or m.program.definition(*key) or m.program.is_built_in(*key):
        for entry in _changed(m, key).matching(arguments):
            is_match = _matches(m, entry, arguments, body) and (not m.difs or m.difs_hold())
            if is_match and entry.erased == math.inf:
                _changed(m, key).erase(entry)
            yield is_match


@builtin("$dynamic")
def _dynamic(m: Machine, name: Term, arity: Term) -> bool:
    _changed(m, (atom(name), natural(arity)))
    return True


@builtin("$relation")
def _relation(m: Machine, name: Term, arity: Term, kind: Term) -> Iterator[bool]:
    """`kind` is dynamic, static or built_in. A built-in is found only by its name and arity."""
    definitions, stores, key = m.program.definitions, m.workspace.stores, (deref(name), deref(arity))
    is_given = type(key[0]) is str and type(key[1]) is int
    for known in [key] if is_given else {**definitions, **stores}:
        m.note_read(known)
        if known in stores or known in definitions:
            found = "dynamic" if known in stores or definitions[known].dynamic else "static"
            yield known[0][:1] != "$" and unify(("", name, arity, kind), ("", *known, found), m.trail)
        elif m.program.is_built_in(*known):
            yield unify(kind, "built_in", m.trail)


def _change_value(m: Machine, name: Term) -> str:
    name, seen = atom(name), m.program.seen_by_planning()
    is_read = any(reader in seen for reader in ("nb_getval", "b_getval", "nb_current"))
    if m.workspace.is_read_only or (m.workspace.adopt is None and is_read and name in seen):
        problem = f"the planning rules would see this change, and a planner never changes. {_INSTEAD}"
        raise not_permitted("modify", "variable", name, problem)
    m.workspace.note_change(name)
    return str(name)


@builtin("nb_setval")
def _nb_setval(m: Machine, name: Term, value: Term) -> bool:
    m.workspace.values[_change_value(m, name)] = copy(value, {})
    return True


class _PutBack:
    """A trail entry that gives a global its earlier value."""

    def __init__(self, m: Machine, name: str) -> None:
        self.workspace, self.name, self.value = m.workspace, name, m.workspace.values.get(name, NIL)

    def __getitem__(self, index: int) -> Term:
        return self.workspace.values[self.name]

    def __setitem__(self, index: int, value: Term) -> None:
        self.workspace.note_change(self.name)
        values = self.workspace.values
        values[self.name], self.value = self.value if value is None else value, values.get(self.name, NIL)


@builtin("b_setval")
def _b_setval(m: Machine, name: Term, value: Term) -> bool:
    name = _change_value(m, name)
    m.trail.append(_PutBack(m, name))
    m.workspace.values[name] = deref(value)
    return True


@builtin("nb_current")
def _nb_current(m: Machine, name: Term, value: Term) -> bool:
    m.note_read(name := atom(name))
    return name in m.workspace.values and unify(value, m.workspace.values[name], m.trail)


@builtin("nb_getval")
def _nb_getval(m: Machine, name: Term, value: Term) -> bool:
    if not _nb_current(m, name, [None]):
        raise thrown(
            ("existence_error", "variable", atom(name)),
            "that name has no value; give it one with nb_setval/2",
        )
    return _nb_current(m, name, value)


@builtin("abolish_all_tables")
def _abolish_all_tables(m: Machine) -> bool:
    m.workspace.tables = {}
    m.program.abolish_tables()
    return True


@builtin("op")
def _op(m: Machine, priority: Term, kind: Term, names: Term) -> bool:
    priority, kind = integer(priority), atom(kind)
    names = [*map(atom, list_items(names) if split_list(names)[0] or deref(names) == NIL else [names])]
    if not 0 <= priority <= 1200:
        raise out_of_domain("operator_priority", priority, "a priority is from 0 to 1200")
    if kind not in KINDS:
        raise out_of_domain("operator_specifier", kind, f"the kind is one of {', '.join(KINDS)}")
    for name in names:
        if name in (",", "|", ";", "{}") or m.workspace.is_read_only:
            problem = (
                "a planning rule cannot declare operators" if m.workspace.is_read_only else f"{name} is fixed"
            )
            raise not_permitted("modify", "operator", name, problem)
    m.workspace.operators = m.workspace.operators.with_operators(priority, kind, names)
    return True


@builtin("current_op")
def _current_op(m: Machine, priority: Term, kind: Term, name: Term) -> Iterator[bool]:
    for table in m.workspace.operators:
        for known, operator in table.items():
            yield unify(("", priority, kind, name), ("", operator.priority, operator.kind, known), m.trail)
