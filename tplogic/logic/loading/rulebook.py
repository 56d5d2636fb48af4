"""Users' rule files, laid over the shipped rules in order."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins.core import BUILTINS
from tplogic.logic.engine.clauses import Clause, Definition, Fact
from tplogic.logic.engine.control import CONTROL, has_cut
from tplogic.logic.kanren.fingerprints import fingerprint
from tplogic.logic.terms import TYPE_TESTS, Term, deref, fold, is_compound, operands, rebuild, variant

Key = tuple[str, int]

_CORE = {"true", "fail", "is", "dif", "unify_with_occurs_check", *TYPE_TESTS}


@dataclass
class RuleFile:
    definitions: list[Definition] = field(default_factory=list)
    overrides: set[tuple[str, int]] = field(default_factory=set)
    extensions: set[tuple[str, int]] = field(default_factory=set)
    private: list[Any] = field(default_factory=list)
    """The Python relations that only this file can call."""
    copy_format: int = 0
    """Not 0 for a file of `rules --copy`: every shipped relation that it defines is overridden."""

    @property
    def is_copy(self) -> bool:
        return self.copy_format > 0


@dataclass
class Rulebook:
    definitions: dict[Key, Definition]
    """What `original` calls, and a shipped rule whose name a user took, have names that begin with `$`."""
    released: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    """For the `copy_format` of each earlier release, the fingerprint of each `name/arity` that it shipped."""
    changed: dict[Key, Definition] = field(default_factory=dict)
    """The shipped relations that users have added to or replaced, each with the last such definition."""
    replaced: dict[Key, Definition] = field(default_factory=dict)
    """Those whose last override does not call `original`."""
    notices: list[str] = field(default_factory=list)
    amended: dict[Key, Definition] = field(default_factory=dict)
    """The relations of a model's own program that later files have changed, each with the last change."""
    declared: RuleFile = field(default_factory=RuleFile)
    """What all the files have overridden and extended."""

    def __post_init__(self) -> None:
        self._shipped = dict(self.definitions)
        self._own: set[Key] = set()

    def add(self, files: Iterable[RuleFile]) -> None:
        for file in files:
            self._add_file(file)
            self._look_for_lost_facts(file)

    def add_own(self, program: RuleFile) -> None:
        """The program of the model. Later files may extend and override its relations too."""
        self._add_file(program)
        self._own = {
            key for d in program.definitions if self.place(key := d.key) != key or key not in self._shipped
        }

    def restore(self, key: Key) -> None:
        """Undo the changes to a shipped relation, since they have been made in another way."""
        if key in self.changed:
            self.amended[key], self.definitions[key] = self.changed.pop(key), self._shipped[key]
            self.replaced.pop(key, None)

    def prefer(self, key: Key, rows: list[Fact]) -> None:
        """For the first arguments that these rows have, they alone are the answers."""
        firsts = self._set_aside(Definition("firsts", 1, [(row[0],) for row in rows].copy))
        self.narrow(key, lambda head: ("\\+", (firsts, head[0])))
        others = self.definitions[key]
        self.definitions[key] = replace(others, clauses=[*rows, *others.clauses()].copy)

    def trial(self, files: Iterable[RuleFile]) -> "Rulebook":
        """A copy with files that are only partly read, less what they have yet to declare an override."""
        other = copy(self)
        other.definitions, other.changed, other.replaced = (
            dict(self.definitions),
            dict(self.changed),
            dict(self.replaced),
        )
        other.notices, other.amended, other.declared = [], {}, RuleFile()
        for file in files:
            kept = [
                d for d in file.definitions if d.key not in self._shipped or self.takes_clauses(d.key, file)
            ]
            other.add([replace(file, definitions=kept)])
        return other

    def is_reserved(self, key: Key) -> bool:
        """Whether the name is an open relation's, or of the first release. No module has such a one."""
        return key in self._shipped and (
            self._shipped[key].open or f"{key[0]}/{key[1]}" in self.released.get(1, ())
        )

    def takes_clauses(self, key: Key, file: RuleFile) -> bool:
        """Whether the file may give clauses to this shipped relation."""
        return key in self._shipped and (self._shipped[key].open or key in file.overrides | file.extensions)

    def place(self, key: Key) -> Key:
        """Where the rule is that the shipped rules call by this key."""
        return hidden if (hidden := (f"${key[0]}", key[1])) in self.definitions else key

    def narrow(self, key: Key, test: Callable[[tuple[Term, ...]], Term]) -> None:
        """Keep only those answers of a relation that pass the goal which `test` makes of its arguments."""
        name = self._set_aside(whole := self.definitions[key])
        clauses = _forwarding(key[1], lambda head: (",", (name, *head), test(head)))
        self.definitions[key] = replace(whole, clauses=clauses, function=None)

    def _add_file(self, file: RuleFile) -> None:
        overrides = set(file.overrides)
        definitions = [d for d in file.definitions if not (file.is_copy and self._is_stale_copy(d))]
        overrides |= {d.key for d in definitions if file.is_copy and self._is_copied(d, file)}
        originals: dict[Key, str] = {}
        self.declared.overrides |= overrides
        self.declared.extensions |= file.extensions
        self.declared.private += file.private
        if wrapped := (overrides | file.extensions) & (self._shipped.keys() | self._own):
            definitions = [self._calling_originals(d, wrapped, originals) for d in definitions]
            for private in file.private:
                private.definition = self._calling_originals(private.definition, wrapped, originals)
        for new in definitions:
            if new.key in CONTROL or (
                new.key in BUILTINS and (new.name in _CORE or not new.name.isidentifier())
            ):
                raise InputError(f"{new} is part of the language and cannot be defined.", new.file, new.line)
            if new.key in overrides & file.extensions:
                raise InputError(
                    f"{new} is both extended and overridden. Keep one of the two.", new.file, new.line
                )
            if new.key in self._own:
                self._amend(new, is_override=new.key in overrides)
                continue
            if new.key in overrides | file.extensions and self._shipped and new.key not in self._shipped:
                nearest = suggestion(str(new), (f"{name}/{n}" for name, n in (*self._shipped, *self._own)))
                verb = "override" if new.key in overrides else "extend"
                raise InputError(
                    f"There is no shipped relation {new} to {verb}.{nearest}", new.file, new.line
                )
            shipped = self._shipped.get(new.key)
            if shipped is None:
                self._look_for_slip(new)
                self._define(new)
            elif new.key in overrides and (new.key in originals or not shipped.open):
                self._override(new, shipped, wraps=new.key in originals)
            elif shipped.open or new.key in file.extensions:
                self._change(new, self._joined(self.definitions[self.place(new.key)], new))
            else:
                self._take_name(new)

    def _amend(self, new: Definition, is_override: bool) -> None:
        if is_override:
            _refuse_endless(new)
        self.definitions[new.key] = new if is_override else self._joined(self.definitions[new.key], new)
        self.amended[new.key] = new

    def _is_stale_copy(self, copied: Definition) -> bool:
        """What an old copy left unedited gives way to today's rule, which may have been mended."""
        if copied.key not in self._shipped:
            return False
        shipped_before = [release.get(str(copied)) for release in self.released.values()]
        return copied.open or fingerprint(copied) in shipped_before

    def _is_copied(self, definition: Definition, file: RuleFile) -> bool:
        """A copy from before a name was shipped may hold a relation of the user's by that name."""
        is_known = file.copy_format not in self.released or str(definition) in self.released[file.copy_format]
        return definition.key in self._shipped and is_known and definition.key not in file.extensions

    def _calling_originals(
        self, definition: Definition, wrapped: set[Key], originals: dict[Key, str]
    ) -> Definition:
        """With each `original(Goal)` calling what is defined now, before the file is added."""

        def redirected(term: Term, arguments: list[Term]) -> Term:
            goal = arguments[0]
            if not is_compound(term, "original", 1) or type(goal) is not tuple:
                return rebuild(term, arguments)
            if (key := (str(goal[0]), len(goal) - 1)) not in wrapped:
                return rebuild(term, arguments)
            if key not in originals:
                originals[key] = self._set_aside(
                    self.definitions[key if key in self._own else self.place(key)]
                )
            return (originals[key], *goal[1:])

        clauses = [
            clause._replace(body=fold(clause.body, deref, redirected))
            if isinstance(clause, Clause)
            else clause
            for clause in definition.clauses()
        ]
        return replace(definition, clauses=clauses.copy)

    def _set_aside(self, definition: Definition) -> str:
        name = f"$original {definition.name.lstrip('$')}"
        while (name, definition.arity) in self.definitions:
            name += "'"
        self.definitions[name, definition.arity] = replace(definition, name=name)
        return name

    def _override(self, new: Definition, shipped: Definition, wraps: bool) -> None:
        place, earlier = self.place(new.key), self.changed.get(new.key)
        if fingerprint(new) == fingerprint(shipped):
            if earlier is None:
                self.definitions[place] = replace(new, name=place[0], is_shipped=True)
            return
        _refuse_endless(new)
        whole = new
        if wraps:
            self.replaced.pop(new.key, None)
        elif earlier is not None and earlier is self.replaced.get(new.key):
            self.notices.append(
                f"{earlier.file} and {new.file} both override {new}, so their answers are added together. "
                "Restrictions do not combine that way: to narrow a rule, call original/1 in the later file, "
                "or use banned/1, task_requires/2, amount_limit/2 or rejected_plan/1."
            )
            both = self._set_aside(self._joined(self.definitions[place], new))
            whole = replace(new, clauses=_forwarding(new.arity, lambda head: ("distinct", (both, *head))))
        elif earlier is not None:
            self.notices.append(
                f"{new.file} overrides {new}, and so drops what {earlier.file} says of it. "
                "Call original/1 to keep that, or give the files in the other order."
            )
        if not wraps:
            self.replaced[new.key] = new
        self._change(new, whole)

    def _change(self, new: Definition, whole: Definition) -> None:
        place, shipped = self.place(new.key), self._shipped[new.key]
        meaning = new.meaning or self.definitions[place].meaning
        self.definitions[place] = replace(whole, name=place[0], meaning=meaning, open=shipped.open)
        self.changed[new.key] = new

    def _joined(self, present: Definition, new: Definition) -> Definition:
        """The answers of both. A cut in one file does not reach the clauses of the next."""
        earlier, later = present.clauses, new.clauses
        if any(has_cut(clause.body) for clause in earlier() if isinstance(clause, Clause)):
            name = self._set_aside(present)
            earlier = _forwarding(new.arity, lambda head: (name, *head))
        clauses = cache(lambda: [*earlier(), *later()])
        tabled, stored = new.tabled or present.tabled, new.stored or present.stored
        modes = new.modes or present.modes
        return replace(new, clauses=clauses, tabled=tabled, stored=stored, modes=modes, function=None)

    def _take_name(self, new: Definition) -> None:
        """Only the names of the first release are reserved, so that no later one can break a user's file."""
        if str(new) not in self.released.get(1, ()):
            if self.place(new.key) == new.key:
                self.definitions[f"${new.name}", new.arity] = replace(
                    self.definitions.pop(new.key), name=f"${new.name}"
                )
            self._define(new)
        elif new.clauses():
            is_python = str(new.file).lower().endswith(".py")
            extend, override = (
                f"@{verb}" if is_python else f"`:- {verb}({new}).`" for verb in ("extend", "override")
            )
            raise InputError(
                f"{new} is a shipped relation. Put {extend} above it to add to what it says, or "
                f"{override} to "
                "replace it, in which case original(Goal) calls the old rule. Otherwise choose another name.",
                new.file,
                new.line,
            )

    def _define(self, new: Definition) -> None:
        if present := self.definitions.get(new.key):
            if new.clauses() and present.clauses() and not (new.dynamic or present.dynamic):
                self.notices.append(f"{new} has clauses in both {present.file} and {new.file}; all are used.")
            earlier, later, tabled = present.clauses, new.clauses, new.tabled or present.tabled
            meaning = new.meaning or present.meaning
            new = replace(
                new,
                clauses=lambda: [*earlier(), *later()],
                tabled=tabled,
                meaning=meaning,
                function=None,
                dynamic=new.dynamic or present.dynamic,
                modes=new.modes or present.modes,
            )
        self.definitions[new.key] = replace(new, open=False)

    def _look_for_lost_facts(self, file: RuleFile) -> None:
        """Facts under the name of shipped ones were probably meant to join them."""
        for new in (d for d in file.definitions if self.place(d.key) != d.key and d.key not in self._own):
            both = [*new.clauses(), *self._shipped[new.key].clauses()]
            if not self.takes_clauses(new.key, file) and all(
                c.body == "true" for c in both if isinstance(c, Clause)
            ):
                self.notices.append(
                    f"{new.file}:{new.line}: {new} is this file's own, so it does not affect plans. "
                    f"To add to the shipped one, put `:- extend({new}).` above it."
                )

    def _look_for_slip(self, new: Definition) -> None:
        for other in self._shipped.values():
            if other.open and get_close_matches(new.name, [other.name], cutoff=0.85):
                self.notices.append(
                    f"{new.file}:{new.line}: {new} is not {other}, so it does not affect plans."
                )


def _forwarding(
    arity: int, body: Callable[[tuple[Term, ...]], Term]
) -> Callable[[], Sequence[Clause | Fact]]:
    head: tuple[Any, ...] = tuple([None] for _ in range(arity))
    return [Clause(head, body(head))].copy


def _refuse_endless(new: Definition) -> None:
    """An override that begins by calling itself on nothing new was surely meant to call the old rule."""
    for clause in () if new.tabled else new.clauses()[:1]:
        if isinstance(clause, Clause) and type(goal := operands(clause.body, ",")[0]) is tuple:
            is_general = (
                variant(goal[1:])[0] == variant(clause.head)[0] == tuple((n,) for n in range(new.arity))
            )
            if is_general and str(goal[0]) == new.name:
                raise InputError(
                    f"{new} begins by calling itself, which would never end. "
                    f"To call the rule that it replaces, write original({new.name}(...)).",
                    clause.file,
                    clause.line,
                )
