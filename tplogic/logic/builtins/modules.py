"""Modules. A relation that a module does not export keeps its plain name until another file takes that name.

Then it is renamed `module:name`, and so are the module's calls of it.
"""

from collections.abc import Callable, Mapping

from tplogic.logic.builtins.core import atom, builtin, integer
from tplogic.logic.engine.machine import Machine
from tplogic.logic.faults import thrown
from tplogic.logic.left_out import LEFT_OUT, LIBRARIES
from tplogic.logic.terms import Term, chain, deref, is_compound, spine, split_list, unify

Key = tuple[str, int]
MetaArguments = Mapping[Key, Mapping[int, int]]
"""For a relation that takes goals: the place of each, from 1, and how many arguments are added to it."""

_CLAUSE = -1
"""Stands for a clause or a head, which is looked at and not called."""


def _each(names: str, arities: range, places: Callable[[int], Mapping[int, int]]) -> MetaArguments:
    return {(name, arity): places(arity) for name in names.split() for arity in arities}


META_ARGUMENTS: MetaArguments = {
    **_each("call maplist foldl", range(1, 12), lambda arity: {1: arity - 1}),
    **_each("\\+ not once ignore tnot time assertion initialization $", range(1, 2), lambda _: {1: 0}),
    **_each("-> *-> forall call_cleanup", range(2, 3), lambda _: {1: 0, 2: 0}),
    **_each("findall aggregate_all", range(3, 5), lambda _: {2: 0}),
    **_each("bagof setof aggregate", range(3, 4), lambda _: {2: _CLAUSE}),
    **_each("limit offset with_output_to >>", range(2, 3), lambda _: {2: 0}),
    **_each("distinct", range(1, 3), lambda arity: {arity: 0}),
    **_each("include exclude", range(3, 4), lambda _: {1: 1}),
    **_each("convlist map_list_to_pairs max_member min_member", range(3, 4), lambda _: {1: 2}),
    **_each("catch catch_with_backtrace", range(3, 4), lambda _: {1: 0, 3: 0}),
    **_each("phrase", range(2, 4), lambda _: {1: 2}),
    **_each("assert asserta assertz retract retractall clause", range(1, 3), lambda _: {1: _CLAUSE}),
    ("partition", 4): {1: 1},
    ("partition", 5): {1: 2},
    ("predsort", 3): {1: 3},
    ("call_nth", 2): {1: 0},
    ("among", 2): {1: 1, 2: _CLAUSE},
    ("setup_call_cleanup", 3): {1: 0, 2: 0, 3: 0},
    ("^", 2): {2: _CLAUSE},
    (":-", 2): {1: _CLAUSE, 2: 0},
}


def qualified(
    goal: Term, module: str, is_hidden: Callable[[Key], bool], metas: MetaArguments, added: int = 0
) -> Term:
    """The goal as `module` means it. A variable is left to be looked up in the module when it is called."""

    def inner(goal: Term, added: int) -> Term:
        if type(goal := deref(goal)) is list:
            return goal if added == _CLAUSE else (":", module, goal)
        if type(goal) not in (str, tuple):
            return goal
        if is_compound(goal, ",", 2) or is_compound(goal, ";", 2):
            return chain(goal[0], [inner(part, added) for part in spine(goal, goal[0])])
        name, *arguments = goal if type(goal) is tuple else (goal,)
        key = name, len(arguments) + max(0, added)
        if is_compound(goal, ">>", 2) and added > 0:
            return (name, goal[1], inner(goal[2], max(0, added - len(split_list(goal[1])[0]))))
        places = metas.get(key, {})
        arguments = [inner(each, places[n]) if n in places else each for n, each in enumerate(arguments, 1)]
        name = f"{module}:{name}" if is_hidden(key) else name
        return (name, *arguments) if arguments else name

    return inner(goal, added)


@builtin("$module")
def _module(m: Machine, name: Term, goal: Term, added: Term, meant: Term) -> bool:
    """`meant` is what `Module:Goal` calls, once so many arguments are `added`."""
    module = atom(name)
    if module not in ("user", "system", *LIBRARIES) and ("module", module) not in m.workspace.values:
        problem = LEFT_OUT.get(module) or f"no module {module} is loaded"
        raise thrown(("existence_error", "module", module), problem)
    if type(deref(goal)) is not list:
        goal = qualified(
            goal,
            module,
            lambda key: (f"{module}:{key[0]}", key[1]) in m.program.definitions,
            META_ARGUMENTS,
            integer(added),
        )
    return unify(meant, goal, m.trail)
