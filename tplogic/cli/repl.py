"""The interactive prompt."""

import os
import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings

from tplogic.cli.answers import answer_text, failure_text, listed_relations, relation_text, say_relations
from tplogic.cli.command import COMMANDS
from tplogic.cli.experiment import Experiment
from tplogic.cli.options import SHARED, WHICH_PLANS
from tplogic.cli.output import notice, say
from tplogic.cli.parser import parse
from tplogic.cli.session import Session
from tplogic.errors import Error, InputError, suggestion
from tplogic.formats.write import write_atomically
from tplogic.logic.engine.ports import Spies
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.loading.loader import PROLOG_SUFFIXES
from tplogic.logic.programs.query import Answer
from tplogic.logic.syntax.writer import atom_text
from tplogic.planning.space.knowledge import Knowledge

_HELP = """Type a goal, such as task(T). Tab completes names, and Ctrl-C stops a query.
  :proof GOAL       answer with each derivation, or with why there is none
  trace, notrace    show the calls of your own relations, or stop
  spy NAME          show those of any one relation, until nospy NAME
  :add CLAUSE       lay a clause or a directive over the rules
  :load FILE        lay a rule file over them
  :list             show what has been laid over them, for :drop NUMBER or :drop FILE
  :save FILE        write that as a rule file
  :best [OPTIONS]   run a command on the result; so do :plans, :why, :compare and the rest
  :rules [NAME]     list the relations, or print one
  :reload           read the model and the rule files again (or make.)
  :quit             leave (or halt. or Ctrl-D)
A change of rules makes a new planner, which forgets what was asserted."""
_SPY = re.compile(r"(no)?spy(?:\s+(\S+)|\((.+)\))")


class _NameCompleter(Completer):
    def __init__(self) -> None:
        self.names: list[str] = []

    def learn(self, knowledge: Knowledge) -> None:
        relations = [name for name in knowledge.program.names() if name.isidentifier()]
        tasks, terms = (knowledge.model.tasks, knowledge.model.terms) if knowledge.model else ({}, {})
        self.names = sorted({*relations, *(name if name in terms else atom_text(name) for name in tasks)})

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        before = document.text_before_cursor
        begun = before[before.rindex("'") :] if before.count("'") % 2 else re.split(r"\W", before)[-1]
        return (Completion(name, -len(begun)) for name in self.names if begun and name.startswith(begun))


def converse(session: Session) -> None:
    """From a pipe, each line is a goal and every answer is given."""
    prompt = _Prompt(session)
    if prompt.is_terminal:
        say(_HELP)
    for line in map(str.strip, _typed(prompt.names) if prompt.is_terminal else sys.stdin):
        if line.removesuffix(".") in (":quit", ":q", "halt"):
            return
        try:
            prompt.obey(line)
        except (Error, RecursionError) as error:
            notice("\n".join([*getattr(error, "__notes__", ()), str(error)]))
        except OSError as error:
            if not error.filename:
                raise
            notice(f"{error.filename}: {error.strerror}.")
        except KeyboardInterrupt:
            notice("\nStopped.")


class _Prompt:
    def __init__(self, session: Session) -> None:
        self.names, self.is_terminal = _NameCompleter(), sys.stdin.isatty()
        self._spies, self._saved = Spies(), set[Path]()
        self._stack, self._experiment = session, Experiment(tuple(session.options.rules))
        self._adopt(session)

    def obey(self, line: str) -> None:
        bare = line.removesuffix(".").strip()
        word, _, rest = line.partition(" ") if " " in bare else (bare, "", "")
        rest = rest.strip()
        if word in (":add", ":load", ":drop"):
            old = self._experiment
            change = {":add": old.with_clause, ":load": old.with_file, ":drop": old.without}[word]
            self._change(change(rest if word == ":add" else _one_word(word, rest)))
        elif bare in (":reload", "make"):
            self._change(self._experiment, is_reload=True)
            say("Reloaded.")
        elif word == ":list":
            say(self._experiment.listing())
        elif word == ":save":
            self._save(Path(_one_word(word, rest)))
        elif word == ":rules":
            knowledge = self._session.knowledge
            if rest:
                say(relation_text(knowledge, rest.removesuffix(".")))
            else:
                say_relations(listed_relations(knowledge))
        elif bare.lstrip(":") in ("trace", "notrace"):
            self._spies = self._spies._replace(on_own="no" not in bare)
        elif spy := _SPY.fullmatch(bare.lstrip(":")):
            self._spy(spy[2] or spy[3], is_on=not spy[1])
        elif word == ":proof":
            self._answer(rest, proof=True)
        elif word[:1] == ":" and word[1:] in COMMANDS and COMMANDS[word[1:]].model == "needed":
            self._run(word[1:], _words(rest))
        elif line.startswith(":") or bare == "help":
            say(_HELP)
        elif line and not line.startswith("%"):
            self._answer(line, proof=False)

    def _adopt(self, session: Session) -> None:
        self.names.learn(session.knowledge)
        self._session, self._workspace = session, session.knowledge.workspace()

    def _change(self, experiment: Experiment, is_reload: bool = False) -> None:
        """The old rules stay in use if the new ones have a fault."""
        options = Namespace(**vars(self._session.options) | {"rules": experiment.rules})
        kept = [] if is_reload else ["_told", *["loaded"] * (options.model is not None and not options.given)]
        self._adopt(self._stack.enter_context(self._session.under(options, *kept)))
        self._experiment = experiment

    def _answer(self, goal: str, proof: bool) -> None:
        reasons: list[str] = []
        knowledge = self._session.knowledge_for(goal)
        found = knowledge.query(goal, proof, self._workspace, self._spies, reasons.append)
        if not _show(found, self._workspace, self.is_terminal):
            say(failure_text(reasons))

    def _spy(self, name: str, is_on: bool) -> None:
        program = self._session.knowledge.program
        known = {*program.names(), *map(str, program.definitions.values()), *self._spies.named}
        known |= {each for name, n in self._workspace.stores for each in (name, f"{name}/{n}")}
        if name not in known:
            raise InputError(f"There is no relation {name}.{suggestion(name, known)}")
        named = self._spies.named
        self._spies = self._spies._replace(named=named | {name} if is_on else named - {name})

    def _run(self, name: str, arguments: list[str]) -> None:
        """With the options that the prompt was started with, and over them these."""
        started = self._session.options
        if started.model is None:
            raise InputError(f"`:{name}` needs a model. Start with `tplogic repl MODEL`.")
        try:
            given = vars(parse([name, "MODEL", *arguments]))
        except SystemExit:  # It has printed the help, or the fault.
            return
        usual = {
            flag: settings.get("default") for group in SHARED.values() for flag, settings in group.items()
        }
        shared = {flag[2:].replace("-", "_"): default for flag, default in usual.items()}
        own = {
            key
            for key, default in shared.items()
            if given[key] not in (default, None) and given[key] is not False
        }
        options = given | {key: getattr(started, key) for key in shared} | {"model": started.model}
        options |= {key: options[key] + given[key] if type(given[key]) is list else given[key] for key in own}
        options["rules"] = [rule for rule in options["rules"] if rule not in given.get("baseline", ())]
        # Filters only narrow the question, so the planner that is there will do.
        is_same = all(f"--{key}" in WHICH_PLANS and key != "goal" for key in own)
        kept = ["planner", *["loaded"] * (not started.given)] if is_same else []
        with self._session.under(Namespace(**options), "_told", *kept) as session:
            COMMANDS[name].run(session)

    def _save(self, target: Path) -> None:
        if target.suffix.lower() not in PROLOG_SUFFIXES:
            raise InputError("The name of a rule file ends in .pl.", str(target))
        is_loaded = any(target.resolve() == Path(file).resolve() for file in self._experiment.files)
        if target.exists() and (is_loaded or target.resolve() not in self._saved):
            raise InputError("This file exists already. Choose another name.", str(target))
        text, options = self._experiment.as_file(target)
        write_atomically(target, text)
        self._saved.add(target.resolve())
        say(f"Saved. Run it with {options}")


def _words(text: str) -> list[str]:
    try:
        return shlex.split(text if os.name != "nt" else text.replace("\\", "\\\\"))
    except ValueError:
        raise InputError("A quote is never closed.") from None


def _one_word(command: str, text: str) -> str:
    if len(words := _words(text.removesuffix("."))) != 1:
        raise InputError(f"`{command}` takes one name. Put it in quotes if it has spaces.")
    return words[0]


def _typed(names: _NameCompleter) -> Iterator[str]:
    prompt: PromptSession[str] = PromptSession(
        history=_history(), completer=names, complete_while_typing=False
    )
    while True:
        try:
            yield prompt.prompt("?- ")
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history() -> History:
    try:
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "tplogic"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").touch()
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return FileHistory(folder / "history")


def _show(answers: Iterator[Answer], workspace: Workspace, asks: bool) -> bool:
    """It tells whether there was an answer."""
    found = False
    for answer in answers:
        found = True
        say(answer_text(answer, workspace.operators))
        workspace.output.column = 0
        key = "" if answer.is_last else _key() if asks else "a"
        if key not in (";", " ", "a"):
            return True
        asks = key != "a"
    if found:
        say("No more.")
    return found


def _key() -> str:
    keys = KeyBindings()
    for key in ("<any>", "enter"):
        keys.add(key)(lambda event: event.app.exit(result=event.data))
    prompt: PromptSession[str] = PromptSession(key_bindings=keys, erase_when_done=True)
    try:
        return prompt.prompt("; for the next, a for all, Enter to stop ")
    except EOFError:
        return ""
