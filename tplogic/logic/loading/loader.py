"""Loading rule files in order. A Prolog file's directives run as they are read."""

import os
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from tplogic.errors import Error, InputError
from tplogic.logic.arithmetic import CHANCE
from tplogic.logic.builtins.modules import META_ARGUMENTS
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.machine import Halt
from tplogic.logic.engine.workspace import Setup, Workspace
from tplogic.logic.kanren.relations import Relation
from tplogic.logic.left_out import LEFT_OUT, LIBRARIES
from tplogic.logic.loading.modules import Module, exported
from tplogic.logic.loading.prolog_files import DECLARATIONS, PrologFile, singletons
from tplogic.logic.loading.python_files import Reader, read_python, relation_file
from tplogic.logic.loading.rulebook import Key, Rulebook
from tplogic.logic.programs.program import LIBRARY, Program
from tplogic.logic.syntax.parser import Parser
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import NIL, Term, copy, is_compound, operands, split_list

PROLOG_SUFFIXES = (".pl", ".pro")
_IDLE = {
    "mode",
    "encoding",
    "module_transparent",
    "public",
    "det",
    "license",
}
"""Directives that say something of a program and change none of its answers."""
_MOST_SINGLETON_NOTICES = 10
_DOUBLE_QUOTES = "flag", "double_quotes"


@dataclass(frozen=True)
class PrologText:
    """Prolog that stands where a file would. `tplogic.prolog` makes it."""

    text: str

    def __str__(self) -> str:
        return "<prolog>"


Part = Path | PrologText | Relation


def prolog(text: str) -> PrologText:
    """Prolog text, to give to `load` or as `rules` in place of the path of a `.pl` file.

    >>> tplogic.load(tplogic.prolog("goal(dig). after(dig, []). duration(dig, 2).")).goals
    ('dig',)
    """
    if not isinstance(text, str):
        raise TypeError(f"prolog() takes text, not {type(text).__name__}")
    return PrologText(text)


def refuse_text(path: object) -> None:
    if isinstance(path, str) and re.search(r"\)\s*\.(\s|$)|:-", path) and not os.path.exists(path):
        raise InputError("This is Prolog text, where a file is needed. In Python, give tplogic.prolog(text).")


def as_parts(given: Any) -> tuple[Part, ...]:
    """One path, text or relation, or several."""
    items = list(
        [given] if isinstance(given, str | os.PathLike | PrologText | Relation) or callable(given) else given
    )
    for item in items:
        refuse_text(item)
    parts = tuple(Path(item) if isinstance(item, str | os.PathLike) else item for item in items)
    for part in parts:
        if not isinstance(part, Part) or (isinstance(part, Relation) and part.definition is None):
            raise TypeError(f"{part!r} is not a path, a tplogic.prolog(text) or a function under @relation")
    return parts


class Loader:
    def __init__(
        self, book: Rulebook, read: Reader, max_inferences: int, setup: Setup, shared: Container[str] = ()
    ) -> None:
        """The relations with the `shared` names are open to every module, as the shipped ones are."""
        self._shared, self._metas = shared, dict(META_ARGUMENTS)
        self._private: dict[Key, PrologFile | None] = {}
        """For each name that a module keeps to itself: its file while that alone uses the name, then None."""
        self._minds_singletons = True
        self._book, self._read, self._max_inferences, self._setup = book, read, max_inferences, setup
        self._workspace = Workspace.starting(setup, is_query=False)
        self._workspace.adopt = self._adopt
        self._loaded: set[Path] = set()
        self._neighbours: set[Path] = set()
        """Those that a directive loaded."""
        self._open: list[PrologFile] = []
        self._goals: list[tuple[Term, str, int]] = []
        """What `initialization` has put off until the file is read."""
        self._program: Program | None = None
        self._root = Path()
        self._place = "", 0
        """Of the directive that is running."""
        CHANCE.seed(0)

    @property
    def setup(self) -> Setup:
        """What the directives have left."""
        return self._setup._replace(operators=self._workspace.operators, values=self._workspace.values)

    def load(self, part: Part) -> None:
        """A rule file, every one in a folder, some text, or one Python relation."""
        if isinstance(part, Relation):
            self._book.add([relation_file(part)])
            self._program = None
        elif isinstance(part, PrologText):
            self._root = Path.cwd().resolve()
            self._consult(Path(str(part)), part.text)
            self._keep_changes(str(part))
        else:
            self._load_files(part)

    def _load_files(self, path: Path) -> None:
        paths = (
            sorted(p for p in path.iterdir() if p.suffix.lower() in (*PROLOG_SUFFIXES, ".py"))
            if path.is_dir()
            else [path]
        )
        if not paths:
            raise InputError("This folder holds no .pl or .py rule file.", str(path))
        if paths[0].suffix.lower() not in (*PROLOG_SUFFIXES, ".py"):
            raise InputError("A rule file ends in .pl (Prolog) or .py (Python).", str(path))
        python = read_python([p for p in paths if p.suffix.lower() == ".py"], self._read)
        before = dict(self._book.definitions), self._place, len(self._neighbours)
        for each in paths:
            if each in python:
                self._book.add([python[each]])
                self._program = None
            elif each.resolve() not in self._neighbours:
                self._root = each.absolute().parent.resolve()
                self._consult(each)
                self._keep_changes(str(each))
        if before == (self._book.definitions, self._place, 0) and not any(
            f.definitions for f in python.values()
        ):
            self._book.notices.append(f"{path} defines no relation.")

    def _consult(self, path: Path, text: str | None = None) -> None:
        outer_goals, self._goals = self._goals, []
        values, minded = self._workspace.values, self._minds_singletons
        double_quotes = values.pop(_DOUBLE_QUOTES, "atom")
        self._open.append(PrologFile())
        self._include(path, text)
        for goal, file, line in self._goals:
            self._run(goal, file, line)
        self._book.add([self._open.pop().rule_file()])
        self._goals, self._program = outer_goals, None
        # These settings last to the end of their file.
        values[_DOUBLE_QUOTES], self._minds_singletons = double_quotes, minded

    def _include(self, path: Path, text: str | None = None) -> None:
        self._loaded.add(path.resolve())
        text, file, workspace = self._read(path) if text is None else text, str(path), self._workspace
        parser, rows = Parser(text, file, workspace.operators), text.split("\n")
        parser.double_quotes = workspace.double_quotes
        if module := self._open[-1].module:
            module.files.add(file)
        branches: list[str] = []
        slips: list[str] = []
        for sentence in parser.sentences():
            term, _, line = sentence
            with _placed(file, line):
                if is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
                    if not self._branch(term[1], branches, file, line) and _is_taken(branches):
                        self._directive(term[1], path, line, rows)
                        parser.operators, parser.double_quotes = workspace.operators, workspace.double_quotes
                elif _is_taken(branches):
                    if self._minds_singletons and (once := singletons(sentence)):
                        slips.append(_singleton_notice(once, file, line))
                    key, clause = self._open[-1].read_clause(sentence, file, rows)
                    self._claim(key)
                    self._program, module = None, self._open[-1].module
                    if module and module.hidden:
                        key, clause = module.key(key), clause._replace(body=module.goal(clause.body))
                    workspace.views.pop(key, None)
                    if key in workspace.stores:
                        workspace.stores[key].add(clause)
                    if key in (("term_expansion", 2), ("goal_expansion", 2)):
                        self._book.notices.append(
                            f"{file}:{line}: {key[0]}/2 is left out, and is never called."
                        )
        if branches:
            raise InputError("An `:- if` has no `:- endif`.", file)
        if (more := len(slips) - _MOST_SINGLETON_NOTICES) > 1:
            slips[-more:] = [f"{file}: {more:,} more clauses have singleton variables."]
        self._book.notices += slips

    def _claim(self, key: Key) -> None:
        """The open file defines `key`. If so does another, each module that keeps it to itself hides it."""
        own, book = self._open[-1], self._book
        is_private = own.keeps_to_itself(key) and not book.is_reserved(key) and key[0] not in self._shared
        if (holder := self._private.get(key)) is own and is_private:
            return
        if holder and holder is not own:
            self._hide(holder, key)
        is_taken = key in self._private or key in book.definitions
        if is_private and own.module and (is_taken or any(key in other for other in self._open[:-1])):
            own.module.hidden.add(key)
        elif is_private:
            self._private[key] = own
        elif holder is own:
            del self._private[key]

    def _hide(self, holder: PrologFile, key: Key) -> None:
        module, definitions, workspace = cast(Module, holder.module), self._book.definitions, self._workspace
        module.hidden.add(key)
        self._private[key] = None
        workspace.views.clear()
        if key in workspace.stores:
            workspace.stores[module.key(key)] = workspace.stores.pop(key)
        # A file that is still open is renamed as it closes.
        for old in [] if holder in self._open else [d for d in definitions.values() if not d.is_shipped]:
            new = module.renamed(definitions.pop(old.key), {key})
            definitions[new.key] = new

    def _branch(self, goal: Term, branches: list[str], file: str, line: int) -> bool:
        """Follow `:- if`, `elif`, `else` and `endif`. Each open one is `taken`, `waiting` or `over`."""
        if is_compound(goal, "if", 1):
            branches.append("waiting" if _is_taken(branches) else "over")
        elif not (goal in ("else", "endif") or is_compound(goal, "elif", 1)):
            return False
        elif not branches:
            raise InputError(f"`:- {writeq(goal)}` has no `:- if` before it.")
        if goal == "endif":
            branches.pop()
        elif branches[-1] != "waiting":
            branches[-1] = "over"
        elif goal == "else" or self._holds(("catch", goal[1], [None], "fail")):
            branches[-1] = "taken"
        return True

    def _directive(self, goal: Term, path: Path, line: int, rows: list[str]) -> None:
        name, *arguments = goal if type(goal) is tuple else (goal,)
        if type(name) is not str:
            raise InputError("A directive is a goal, not a variable, a number or an empty list.")
        if name in _IDLE and arguments:
            return None
        if name in DECLARATIONS and arguments:
            self._program = None
            for key in self._open[-1].declare(name, tuple(arguments), str(path), line, rows):
                self._claim(key)
            return None
        if name == "initialization" and arguments:
            return self._goals.append((arguments[0], str(path), line))
        if name == "module" and len(arguments) == 2:
            self._workspace.values["module", writeq(arguments[0])] = "true"
            self._open[-1].module = Module(
                writeq(arguments[0]), exported(arguments[1]), self._metas, {str(path)}
            )
            for item in split_list(arguments[1])[0]:
                if is_compound(item, "op", 3):
                    self._run(item, str(path), line)
        elif name == "meta_predicate" and arguments:
            for head in (head for part in arguments for head in operands(part, ",") if type(head) is tuple):
                self._metas[head[0], len(head) - 1] = {n: m for n, m in enumerate(head) if type(m) is int}
        elif name == "style_check" and arguments:
            if arguments[0] in (("-", "singleton"), ("+", "singleton")):
                self._minds_singletons = arguments[0][0] == "+"
        elif (
            name in ("include", "consult", "ensure_loaded", "use_module", "reexport", "autoload", "[|]")
            and arguments
        ):
            items, tail = split_list(goal if name == "[|]" else arguments[0])
            for wanted in items if tail == NIL else [arguments[0]]:
                self._load_neighbour(wanted, path, is_textual=name == "include")
        else:
            self._run(goal, str(path), line)
        return None

    def _load_neighbour(self, wanted: Term, beside: Path, is_textual: bool) -> None:
        """Each file is loaded once, however many others ask for it."""
        if is_compound(wanted, "library", 1):
            if (name := writeq(wanted[1])) not in LIBRARIES:
                reason = LEFT_OUT.get(name) or f"the libraries are {', '.join(sorted(LIBRARIES))}"
                raise InputError(f"The library {name} is left out of tplogic: {reason}.")
            return
        name = wanted if type(wanted) is str else writeq(wanted)
        path = beside.parent / (name if name.lower().endswith(PROLOG_SUFFIXES) else name + ".pl")
        if (
            "\0" in name
            or not path.resolve().is_relative_to(self._root)
            or path.resolve().suffix.lower() not in PROLOG_SUFFIXES
        ):
            raise InputError(
                f"A rule file can load only .pl files in its own folder or below, not {writeq(wanted)}. "
                "Give any other with --rules."
            )
        if not path.is_file():
            raise InputError(f"There is no file {path} to load.")
        if path.resolve() not in self._loaded:
            self._neighbours.add(path.resolve())
            (self._include if is_textual else self._consult)(path)

    def _run(self, goal: Term, file: str, line: int) -> None:
        self._place = file, line
        with _placed(file, line), suppress(Halt):
            if not self._holds(goal):
                self._book.notices.append(f"{file}:{line}: the directive {writeq(goal, limit=80)} failed.")

    def _holds(self, goal: Term) -> bool:
        if self._program is None and not is_compound(goal, "op", 3):
            book = self._book.trial(file.rule_file() for file in self._open)
            self._program = Program(book.definitions.values(), self._max_inferences, setup=self.setup)
            self._workspace.tables = {}
        goal = module.goal(goal) if (module := self._open[-1].module) else goal
        return next((self._program or LIBRARY).solve(copy(goal, {}), self._workspace), None) is not None

    def _adopt(self, key: Key, clause: Clause) -> bool:
        """A clause asserted for a shipped relation is as if it stood in the file."""
        if not self._book.takes_clauses(key, self._open[-1].declarations()):
            return False
        self._open[-1].add(key, clause._replace(file=self._place[0], line=self._place[1]))
        self._program = None
        return True

    def _keep_changes(self, file: str) -> None:
        """What directives asserted and retracted becomes part of the program."""
        definitions = self._book.definitions
        for key, store in self._workspace.stores.items():
            clauses = [entry.clause for entry in store.matching()].copy
            definitions[key] = replace(
                definitions.get(key) or Definition(*key, clauses, file=file), clauses=clauses, dynamic=True
            )
        self._workspace.stores.clear()
        self._workspace.views.clear()


def _singleton_notice(names: list[str], file: str, line: int) -> str:
    which = f"variables {', '.join(names)} occur" if len(names) > 1 else f"variable {names[0]} occurs"
    return f"{file}:{line}: the singleton {which} only once. Mend the spelling, or begin the name with _."


def _is_taken(branches: list[str]) -> bool:
    return all(branch == "taken" for branch in branches)


@contextmanager
def _placed(file: str, line: int) -> Iterator[None]:
    try:
        yield
    except Error as error:
        if error.file is None:
            error.file, error.line = file, line
        raise
