"""Asking a program, and reading its answers as the names and numbers of a model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NoReturn

from tplogic.errors import Error, InputError, LimitError
from tplogic.formats.notices import some
from tplogic.logic.arithmetic import evaluate
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.machine import SUCCESS, Machine
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.writer import Style, atom_text, writeq
from tplogic.logic.terms import CONS, NUMBERS, Nil, Term, copy, fold, variables
from tplogic.model import limits

STATED = "$stated "
"""Before a relation's name: what the program itself says of it, apart from any rule file."""
_GATES = {(CONS, 2), ("all", 1), ("any", 1), (",", 2), (";", 2)}
_SIGNS = {"+": "+", "-": "-", "*": "*", "/": "/", "**": "**", "^": "**", "rdiv": "/"}


class Answers:
    def __init__(self, program: Program) -> None:
        self.program, self._workspace = program, Workspace.starting(program.setup, is_query=False)
        self._style = Style(program.setup.operators)
        self.terms: dict[str, Term] = {}
        """The term of each name that has been given."""
        self._words: dict[str, str | None] = {}
        self.parameters: set[str] = set()

    def has(self, name: str, arity: int) -> bool:
        definition = self.program.definitions.get((name, arity))
        return bool(definition and definition.clauses())

    def ask(self, name: str, *arguments: Term, most: int = limits.WAYS) -> list[tuple[Term, ...]]:
        """The answers, each with the arguments that were given as `...`."""
        if (name, len(arguments)) not in self.program.definitions:
            return []
        try:
            found = list(islice(self._solve(self.program, name, arguments), most + 1))
        except Error as error:
            message = f"Asking {self._goal(name, arguments)}: {error.message}"
            raise type(error)(message, error.file, error.line) from None
        if len(found) > most:
            message = f"{self._goal(name, arguments)} has more answers than the limit of {most:,}"
            self.refuse(
                f"{message}, and perhaps endlessly many.", name, *arguments, answer=most, kind=LimitError
            )
        return found

    def _solve(self, program: Program, name: str, arguments: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
        terms = [[None] if argument is ... else argument for argument in arguments]
        wanted = [term for term, argument in zip(terms, arguments) if argument is ...]
        frame = (program.procedure(name, len(terms)).enter, SUCCESS, *terms)
        for _ in Machine(program, self._workspace).solutions(frame):
            yield tuple([copy(term, {}) for term in wanted])

    def place(self, name: str, *arguments: Term, answer: int = 0) -> tuple[str | None, int | None]:
        """The file and line of the clause that gives an answer. It is found only when a message needs it."""
        definition = self.program.definitions.get((name, len(arguments)))
        if definition is None:
            return None, None
        clauses = [c if isinstance(c, Clause) else Clause(c) for c in definition.clauses()]
        numbered = [clause._replace(head=(*clause.head, number)) for number, clause in enumerate(clauses)]
        twin = replace(definition, name="$place", arity=definition.arity + 1, clauses=numbered.copy, modes=())
        program = Program([*self.program.definitions.values(), twin], setup=self.program.setup)
        for *_, number in islice(self._solve(program, "$place", (*arguments, ...)), answer, answer + 1):
            return clauses[number].file, clauses[number].line
        return definition.file, definition.line

    def refuse(
        self, message: str, name: str, *arguments: Term, answer: int = 0, kind: type[Error] = InputError
    ) -> NoReturn:
        raise kind(message, *self.place(name, *arguments, answer=answer))

    def _goal(self, name: str, arguments: tuple[Term, ...]) -> str:
        return self.shown((name.removeprefix(STATED), *([None] if a is ... else a for a in arguments)))

    def shown(self, term: Term, limit: int = 120) -> str:
        return writeq(term, {id(ref): "_" for ref in variables(term)}, limit, self._style)

    def name(self, term: Term) -> str:
        """Of a task, tag or risk. A `TermError` tells why a term can have none."""
        if type(term) is str and type(self.terms.setdefault(term, term)) is str:
            return term
        if type(term) is tuple and None not in (words := [*map(self._word, term)]):
            # The usual term is flat and plain, and is written far sooner without the writer.
            name = f"{words[0]}({','.join(words[1:])})"
            is_task = term[0] not in ("all", "any") and len(name) <= limits.NAME_LENGTH
            if is_task and self.terms.setdefault(name, term) == term:
                return name
        if variables(term):
            raise TermError("has a variable left in it. Bind it in the clause's body")
        if type(term) in NUMBERS:
            raise TermError("is a number. Put it in quotes, or in a term such as job(1)")
        if type(term) is Nil or (type(term) is tuple and (term[0], len(term) - 1) in _GATES):
            raise SeveralError("is a list or a gate, where one task is needed. Give each task a clause")
        name = term if type(term) is str else writeq(term, None, limits.NAME_LENGTH + 1, self._style)
        if len(name) > limits.NAME_LENGTH:
            raise TooLongError(f"is longer than the limit of {limits.NAME_LENGTH} characters")
        if self.terms.setdefault(name, term) != term:
            raise TermError("is there both as a term and as an atom in quotes. Write it in one way")
        return name

    def _word(self, part: Term) -> Any:
        """A small whole number or a plain atom as it is written. None for anything else."""
        if type(part) is int:
            return str(part) if 0 <= part < 10**18 else None
        if type(part) is str and part not in self._words:
            is_plain = part.isidentifier() and atom_text(part) == part and not self._style.operators.has(part)
            self._words[part] = part if is_plain else None
        return self._words[part] if type(part) is str else None

    def value(self, term: Term) -> Any:
        """A number, or the text of arithmetic in the parameters, or of a date."""
        if type(term) is int:
            return term
        if variables(term):
            raise TermError("has a variable left in it. Bind it in the clause's body")

        def operand(part: Term) -> Any:
            if type(part) is str and not part.strip():
                verb = "is" if part is term else "holds a"
                raise TermError(f"{verb} blank where a number is needed{self._blanks()}")
            return part if type(part) is str and part not in self._constants else evaluate(part)

        def combined(part: Term, operands: list[Any]) -> Any:
            if not (names := [one for one in operands if type(one) is str]):
                return evaluate((part[0], *operands))
            if part[0] not in _SIGNS or len(operands) > 2:
                raise TermError(f"is not a number, nor + - * / ** in parameters such as {names[0]}")
            sides = [one if type(one) is int or str(one).isidentifier() else f"({one})" for one in operands]
            sides = [f"({one})" if type(one) is int and one < 0 else one for one in sides]
            return f"{sides[0] if len(sides) > 1 else ''} {_SIGNS[part[0]]} {sides[-1]}".strip()

        try:
            return fold(term, operand, combined)
        except InputError as error:
            raise TermError(f"is not a number: {error.message.rstrip('.')}") from None

    def _blanks(self) -> str:
        """Where the blank may have come from."""
        rules = (rule for rule in self.program.definitions.values() if not rule.is_shipped)
        rows = (c for rule in rules for c in rule.clauses() if isinstance(c, Clause) and "" in c.head)
        places = some((f"{row.file}:{row.line}" for row in rows), 4)
        return f". Fill it in: see {places}" if places else ""

    @property
    def _constants(self) -> set[str]:
        return {"pi", "e", "inf", "infinite"} - self.parameters


class TermError(Exception):
    """What is wrong with a term, worded to follow "which"."""


class SeveralError(TermError):
    pass


class TooLongError(TermError):
    pass
