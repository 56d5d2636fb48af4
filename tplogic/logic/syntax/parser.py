"""Prolog text to terms. lark finds the tokens and brackets; operators are then settled by priority."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from tplogic.errors import InputError
from tplogic.logic.syntax.operators import ESCAPE, INFIX, NUMBER, PREFIX, SYMBOLS, Operator, number, unescape
from tplogic.logic.terms import NIL, Ref, Term, chain, fold, make_list, rebuild

if TYPE_CHECKING:
    from lark import Token

_SYMBOL = SYMBOLS.replace("/", r"\/")
_NAME = rf"(?:[^\W\d]\w*|(?!\/\*){_SYMBOL}+|[!;]|'(?:[^'\\\n]|''|{ESCAPE})*')"
_GRAMMAR = rf"""
start: clause*
clause: items END
items: (NAME | NUMBER | STRING | SEPARATOR | compound | bracketed | listed | braced)+
compound: FUNCTOR items ")"
bracketed: OPEN items ")"
listed: OPEN_LIST [items] "]"
braced: OPEN_BRACE [items] "}}"
END.3: /\.(?=\s|%|\Z)/
FUNCTOR.2: /{_NAME}\(/
NAME: /{_NAME}/
NUMBER: /{NUMBER}/
STRING: /"(?:[^"\\\n]|""|{ESCAPE})*"/
SEPARATOR: /[,|]/
OPEN: "("
OPEN_LIST: "["
OPEN_BRACE: "{{"
LAYOUT.4: /\s+|%[^\n]*|\/\*[\s\S]*?\*\//
%ignore LAYOUT
"""


class Sentence(NamedTuple):
    term: Term
    names: dict[str, Ref]
    line: int


class _Item(NamedTuple):
    token: Token
    term: Term = None
    """None where the token stands alone, and so may be an operator."""


class _Variable(str):
    """A variable's name, until its clause is whole."""


def parse(text: str, file: str) -> list[Sentence]:
    """The clauses of a program, each ended by a full stop."""
    # Most commands parse nothing, and lark takes a tenth of their time to load.
    from lark import UnexpectedCharacters, UnexpectedToken

    try:
        return list(_parser().parse(text))
    except UnexpectedCharacters as error:
        unclosed = {"'": "quote", '"': "quote", "/": "comment"}.get(error.char)
        problem = f"this {unclosed} is never closed" if unclosed else f"{error.char!r} cannot stand here"
        fault = InputError(problem, None, error.line, error.column)
    except UnexpectedToken as error:
        closers = {"RPAR": '")"', "RSQB": '"]"', "RBRACE": '"}"', "END": "a full stop"}
        wanted = next((word for name, word in closers.items() if name in error.accepts), "a term")
        found = "the text ends" if error.token.type == "$END" else f'"{error.token}" comes'
        fault = _fault(error.token, f"{found} where {wanted} is expected")
    except InputError as error:
        fault = error
    raise InputError(f"syntax error: {fault.message}.", file, fault.line, fault.column)


def parse_goal(text: str, source: str = "query") -> Sentence:
    """One term, with or without `?-` and its full stop."""
    text = re.sub(r"^\s*\?-", lambda prompt: " " * len(prompt[0]), text)
    try:
        sentences = parse(text, source)
    except InputError as error:
        if "the text ends where a full stop" not in error.message:
            raise
        sentences = parse(text + "\n.", source)
    if len(sentences) != 1:
        raise InputError("Give one goal. Join several with commas.", source)
    return sentences[0]


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Terms())


def _fault(token: Token, problem: str) -> InputError:
    return InputError(problem, None, token.line, token.column)


class _Terms:
    """lark calls the method of each rule's name on its children."""

    start = list

    def clause(self, children: list[Any]) -> Sentence:
        names: dict[str, Ref] = {}

        def variable(term: Term) -> Term:
            if type(term) is not _Variable:
                return term
            return [None] if term == "_" else names.setdefault(str(term), [None])

        items, end = children
        return Sentence(fold(_resolve(items, end), variable, rebuild), names, items[0].token.line)

    def items(self, children: list[Any]) -> list[_Item]:
        return [child if isinstance(child, _Item) else _Item(child) for child in children]

    def compound(self, children: list[Any]) -> _Item:
        token, items = children
        name = _leaf(token.update("NAME", token[:-1]))
        if type(name) is _Variable:
            raise _fault(token, f"the variable {name} cannot name a relation; use call/N or lower case")
        return _Item(token, (name, *_arguments(items, token)))

    def bracketed(self, children: list[Any]) -> _Item:
        return _Item(children[0], _resolve(children[1], children[0]))

    def listed(self, children: list[Any]) -> _Item:
        token, items = children
        if items is None:
            return _Item(token, NIL)
        front, *tails = _split(items, "|")
        tail = [term for part in tails for term in _arguments(part, token)] or [NIL]
        if len(tail) > 1:
            raise _fault(token, 'a list has just one term after "|"')
        return _Item(token, make_list(_arguments(front, token), tail[0]))

    def braced(self, children: list[Any]) -> _Item:
        token, items = children
        return _Item(token, ("{}", _resolve(items, token)) if items else "{}")


def _split(items: list[_Item], separator: str) -> Iterator[list[_Item]]:
    start = 0
    for index, item in enumerate(items):
        if item.token == separator:
            yield items[start:index]
            start = index + 1
    yield items[start:]


def _arguments(items: list[_Item], opener: Token) -> list[Term]:
    return [_resolve(part, opener) for part in _split(items, ",")]


def _resolve(items: list[_Item], around: Token) -> Term:
    """One term from operands and operators, by the shunting-yard method."""
    operands: list[tuple[Term, int]] = []
    waiting: list[tuple[Token, str, Operator, bool]] = []

    def reduce(priority: int) -> None:
        while waiting and waiting[-1][2].priority <= priority:
            token, name, operator, infix = waiting.pop()
            right, right_priority = operands.pop()
            if right_priority > operator.right:
                raise _fault(token, f'the operators around "{name}" clash; add brackets')
            operands.append(
                ((name, operands.pop()[0], right), operator.priority) if infix else ((name, right), 0)
            )

    wants_operand, negative = True, False
    for index, (token, term) in enumerate(items):
        following = items[index + 1 : index + 3]
        if not wants_operand:
            # In `a-(b)` the bracket opens an operand, not a list of arguments.
            name = token[:-1] if token.type == "FUNCTOR" else str(token)
            if name not in INFIX:
                raise _fault(token, f'an operator, a comma or a full stop is missing before "{name}"')
            reduce(INFIX[name].left)
            waiting.append((token, ";" if name == "|" else name, INFIX[name], True))
            if term is None:
                wants_operand = True
            else:
                operands.append((chain(",", term[1:]), 0))
        elif token == "-" and following and _is_number_at(following[0].token, token.end_pos):
            negative = True
        elif token in PREFIX and following and _starts_operand(following):
            waiting.append((token, str(token), PREFIX[token], False))
        else:
            operand = _leaf(token) if term is None else term
            operands.append((-operand if negative else operand, 0))
            wants_operand = negative = False
    if wants_operand:
        token = items[-1].token if items else around
        raise _fault(token, f'a term is missing {"after" if items else "within"} "{token}"')
    reduce(1200)
    return operands[0][0]


def _is_number_at(token: Token, position: int | None) -> bool:
    return token.type == "NUMBER" and token.start_pos == position


def _starts_operand(items: list[_Item]) -> bool:
    return items[0].token not in INFIX or (items[0].token in PREFIX and len(items) > 1)


def _leaf(token: Token) -> Term:
    if token.type == "SEPARATOR":
        raise _fault(token, f'a term is missing before "{token}"')
    try:
        if token.type == "NUMBER":
            return number(token)
        if token[0] in "'\"":
            return unescape(token[1:-1], token[0])
    except (KeyError, ValueError, OverflowError):
        raise _fault(token, "this has an unknown escape; write \\\\ for a backslash") from None
    return _Variable(token) if token[0] == "_" or token[0].isupper() else str(token)
