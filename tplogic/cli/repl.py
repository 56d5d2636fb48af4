"""The interactive prompt."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings

from tplogic.cli.answers import answer_text, listed_relations, say_relations
from tplogic.cli.output import notice, say
from tplogic.cli.session import Session
from tplogic.errors import Error
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.programs.query import Answer
from tplogic.logic.syntax.writer import atom_text
from tplogic.planning.space.knowledge import Knowledge

_HELP = """Type a goal, such as task(T). Tab completes names, and Ctrl-C stops a query.
  :proof GOAL   answer, with each derivation
  :rules        list the relations
  :reload       read the model and the rule files again, and forget what was asserted (or make.)
  :quit         leave (or halt. or Ctrl-D)"""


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
    names, is_terminal = _NameCompleter(), sys.stdin.isatty()
    names.learn(session.knowledge)
    workspace = session.knowledge.workspace()
    if is_terminal:
        say(_HELP)
    for line in map(str.strip, _typed(names) if is_terminal else sys.stdin):
        word = line.removesuffix(".")
        try:
            if word in (":quit", ":q", "halt"):
                return
            if word in (":reload", "make"):
                # The old rules stay in use if the new ones have a fault.
                names.learn((fresh := session.reloaded()).knowledge)
                session, workspace = fresh, fresh.knowledge.workspace()
                say("Reloaded.")
            elif word == ":rules":
                say_relations(listed_relations(session.knowledge))
            elif line.startswith(":proof "):
                _show(
                    session.knowledge_for(line.removeprefix(":proof ")).query(
                        line.removeprefix(":proof "), True, workspace
                    ),
                    workspace,
                    is_terminal,
                )
            elif line.startswith(":") or word == "help":
                say(_HELP)
            elif line and not line.startswith("%"):
                _show(
                    session.knowledge_for(line.removeprefix(":proof ")).query(line, False, workspace),
                    workspace,
                    is_terminal,
                )
        except (Error, RecursionError) as error:
            notice(str(error))
        except KeyboardInterrupt:
            notice("\nStopped.")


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


def _show(answers: Iterator[Answer], workspace: Workspace, asks: bool) -> None:
    found = False
    for answer in answers:
        found = True
        say(answer_text(answer, workspace.operators))
        workspace.output.column = 0
        if answer.is_last:
            return
        key = _key() if asks else "a"
        if key not in (";", " ", "a"):
            return
        asks = key != "a"
    say("No more." if found else "false")


def _key() -> str:
    keys = KeyBindings()
    for key in ("<any>", "enter"):
        keys.add(key)(lambda event: event.app.exit(result=event.data))
    prompt: PromptSession[str] = PromptSession(key_bindings=keys, erase_when_done=True)
    try:
        return prompt.prompt("; for the next, a for all, Enter to stop ")
    except EOFError:
        return ""
