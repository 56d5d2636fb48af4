"""Keeping apart the relations of one name that modules do not export."""

from collections.abc import Container
from dataclasses import dataclass, field, replace

from tplogic.errors import InputError
from tplogic.logic.builtins.modules import MetaArguments, qualified
from tplogic.logic.engine.clauses import Clause, Definition, Fact
from tplogic.logic.loading.rulebook import Key
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import Term, is_compound, split_list


@dataclass(eq=False)
class Module:
    name: str
    exports: set[Key]
    metas: MetaArguments
    files: set[str] = field(default_factory=set)
    """Its own, and those that it includes."""
    hidden: set[Key] = field(default_factory=set)
    """Its relations whose plain names other files use too."""

    def goal(self, goal: Term) -> Term:
        return qualified(goal, self.name, self.hidden.__contains__, self.metas) if self.hidden else goal

    def key(self, key: Key) -> Key:
        return (f"{self.name}:{key[0]}", key[1]) if key in self.hidden else key

    def renamed(self, definition: Definition, own: Container[Key]) -> Definition:
        """With the module's clauses calling its hidden relations, and renamed if it is one of its `own`."""

        def changed(clause: Clause | Fact) -> Clause | Fact:
            if isinstance(clause, Clause) and (clause.file in self.files or definition.key in own):
                return clause._replace(body=self.goal(clause.body))
            return clause

        def mode(one: Term) -> Term:
            is_mine = type(one) is tuple and definition.file in self.files
            return (one[0], self.key((one[1], 3 if one[0] == "lattice" else 2))[0]) if is_mine else one

        return replace(
            definition,
            name=self.key(definition.key)[0] if definition.key in own else definition.name,
            clauses=[*map(changed, definition.clauses())].copy,
            modes=tuple(map(mode, definition.modes)),
        )


def exported(listed: Term) -> set[Key]:
    keys = set()
    for item in split_list(listed)[0]:
        is_indicator = is_compound(item, "/", 2) or is_compound(item, "//", 2)
        if is_indicator and type(item[1]) is str and type(item[2]) is int:
            keys.add((item[1], item[2] + 2 * (item[0] == "//")))
        elif not is_compound(item, "op", 3):
            raise InputError(f"A module exports Name/Arity, such as due/2, not {writeq(item, limit=80)}.")
    return keys
