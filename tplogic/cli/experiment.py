"""The rules being tried at the prompt: rule files in order, and after them the clauses that were typed."""

import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from tplogic.errors import InputError
from tplogic.logic.loading.loader import PROLOG_SUFFIXES, PrologText
from tplogic.logic.syntax.tokens import tokens
from tplogic.logic.syntax.writer import atom_text


@dataclass(frozen=True)
class Experiment:
    files: tuple[str, ...]
    typed: tuple[str, ...] = ()
    """A line each, so that the line in a message is the number in the listing."""

    @property
    def rules(self) -> list[str | PrologText]:
        return [*self.files, *([PrologText(self._text)] if self.typed else [])]

    @property
    def _text(self) -> str:
        return "".join(line + "\n" for line in self.typed)

    def with_clause(self, text: str) -> "Experiment":
        last = [*tokens(text)][-1:]
        if not last:
            raise InputError("Give a clause, as in `:add banned(ridge).`")
        end = last[0].start + len(last[0].text)
        stop = (
            "" if last[0].kind == "end" else "." if text[end - 1].isalnum() or text[end - 1] in ")]" else " ."
        )
        return replace(self, typed=(*self.typed, text[:end] + stop + text[end:]))

    def with_file(self, file: str) -> "Experiment":
        if any(Path(file).resolve() == Path(known).resolve() for known in self.files):
            raise InputError("This file is loaded already. `:reload` reads it again.", file)
        return replace(self, files=(*self.files, file))

    def without(self, which: str) -> "Experiment":
        """`which` is a file, or the number of a typed clause."""
        files = tuple(file for file in self.files if Path(file) != Path(which))
        typed = tuple(line for number, line in enumerate(self.typed, 1) if str(number) != which)
        if (files, typed) == (self.files, self.typed):
            raise InputError(f'"{which}" is no loaded file, nor the number of a clause. `:list` shows them.')
        return Experiment(files, typed)

    def listing(self) -> str:
        lines = [*self.files, *(f"{number}  {line}" for number, line in enumerate(self.typed, 1))]
        return "\n".join(lines) or "Only the shipped rules are in force."

    def as_file(self, target: Path) -> tuple[str, str]:
        """The text of a rule file at `target`, and the options that then repeat the experiment.

        A rule file can load only Prolog files in its own folder or below. Others stay options.
        """
        folder, paths = target.resolve().parent, [Path(file).resolve() for file in self.files]
        are_near = all(p.suffix.lower() in PROLOG_SUFFIXES and p.is_relative_to(folder) for p in paths)
        options = shlex.join(
            part for file in [*(() if are_near else self.files), target] for part in ("--rules", str(file))
        )
        loads = [f":- consult({atom_text(p.relative_to(folder).as_posix())}).\n" for p in paths if are_near]
        return "".join(loads) + self._text if are_near else f"% Run with {options!a}\n{self._text}", options
