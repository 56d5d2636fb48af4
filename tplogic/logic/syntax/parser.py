"""Prolog text to terms. Brackets are matched first, and operators are then settled by priority."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tplogic.errors import InputError
from tplogic.logic.faults import thrown
from tplogic.logic.left_out import syntax_hint
from tplogic.logic.syntax.operators import STANDARD, Operator, Operators
from tplogic.logic.syntax.spelling import number, unescape
from tplogic.logic.syntax.tokens import Token, tokens
from tplogic.logic.syntax.writer import atom_text
from tplogic.logic.terms import NIL, Ref, Term, chain, fold, is_compound, make_list, rebuild, spine

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Sentence(NamedTuple):
    term: Term
    names: dict[str, Ref]
    line: int


_Item = tuple[Token, Term]
"""The term is None where the token stands alone, and so may be an operator."""


class _Text(str):
    """What was in double quotes, until it is known to be outside a grammar rule."""


class Parser:
    """It reads a sentence at a time, so a directive can change the `operators` for the next."""

    def __init__(self, text: str, file: str, operators: Operators = STANDARD) -> None:
        self.operators, self.double_quotes = operators, "atom"
        self._text, self._file = text, file
        self._names: dict[str, Ref] = {}
        self._has_text = False
        self._began = 0

    def sentences(self, needs_stop: bool = True) -> Iterator[Sentence]:
        items: list[_Item] = []
        outer: list[tuple[Token, list[_Item]]] = []
        line = 1
        for token in self._tokens(needs_stop):
            if not items and not outer:
                if token.kind == "last":
                    return
                line += self._text.count("\n", self._began, token.start)
                self._began, self._names, self._has_text = token.start, {}, False
            kind, text, _ = token
            if kind == "functor" or (kind == "punctuation" and text in _CLOSERS):
                outer.append((token, items))
                items = []
            elif kind in ("end", "last") or (kind == "punctuation" and text in ")]}"):
                closer = _CLOSERS.get(outer[-1][0].text, ")") if outer else "."
                if outer and outer[-1][0].kind == "functor":
                    closer = ")"
                if text != closer:
                    found = "the text ends" if token.start == len(self._text) else f'"{text}" comes'
                    wanted = f'"{closer}"' if outer else "a full stop"
                    raise self._fault(token, f"{found} where {wanted} is expected")
                if outer:
                    opener, around = outer.pop()
                    around.append((opener, self._bracketed(opener, items)))
                    items = around
                else:
                    yield Sentence(self._whole(self._resolve(items, token)), self._names, line)
                    items = []
            elif kind == "stray":
                unclosed = "comment" if text == "/" else "quote" if text in "'\"`" else None
                raise self._fault(
                    token, f"this {unclosed} is never closed" if unclosed else f"{text!r} cannot stand here"
                )
            else:
                items.append((token, self._leaf(token) if kind != "name" and kind != "punctuation" else None))

    def _tokens(self, needs_stop: bool) -> Iterator[Token]:
        token = None
        for token in tokens(self._text):
            yield token
        if not needs_stop and token and token.kind != "end":
            yield Token("end", ".", len(self._text))
        yield Token("last", "", len(self._text))

    def _whole(self, term: Term) -> Term:
        if not self._has_text:
            return term
        if is_compound(term, "-->", 2):
            term = ("-->", _with_terminals(term[1]), _with_terminals(term[2]))
        return fold(term, lambda leaf: str(leaf) if type(leaf) is _Text else leaf, rebuild)

    def _bracketed(self, opener: Token, items: list[_Item]) -> Term:
        if opener.kind == "functor":
            if type(name := self._leaf(opener)) is list:
                raise self._fault(
                    opener, f"the variable {opener.text} cannot name a relation; use call/N or lower case"
                )
            return (name, *self._arguments(items, opener))
        if opener.text == "(":
            return self._resolve(items, opener)
        if opener.text == "{":
            return ("{}", self._resolve(items, opener)) if items else "{}"
        if not items:
            return NIL
        front, *tails = _split(items, "|")
        tail = [term for part in tails for term in self._arguments(part, opener)] or [NIL]
        if len(tail) > 1:
            raise self._fault(opener, 'a list has just one term after "|"')
        return make_list(self._arguments(front, opener), tail[0])

    def _arguments(self, items: list[_Item], opener: Token) -> list[Term]:
        return [self._resolve(part, opener) for part in _split(items, ",")]

    def _resolve(self, items: list[_Item], around: Token) -> Term:
        """One term from operands and operators, by the shunting-yard method."""
        if len(items) == 1:
            return self._leaf(items[0][0]) if items[0][1] is None else items[0][1]
        prefix, infix, postfix = self.operators
        operands: list[tuple[Term, int]] = []
        waiting: list[tuple[Token, str, Operator]] = []

        def reduce(priority: int) -> None:
            while waiting and waiting[-1][2].priority <= priority:
                token, name, operator = waiting.pop()
                right, right_priority = operands.pop()
                if right_priority > operator.right:
                    raise self._fault(token, f'the operators around "{name}" clash; add brackets')
                is_infix = len(operator.kind) == 3
                operands.append(
                    ((name, operands.pop()[0], right), operator.priority) if is_infix else ((name, right), 0)
                )

        wants_operand, negative = True, False
        for index, (token, term) in enumerate(items):
            name, following = self._operator(token), items[index + 1 : index + 3]
            if wants_operand:
                if (
                    name == "-"
                    and term is None
                    and following
                    and following[0][0][::2] == ("number", token.start + 1)
                ):
                    negative = True
                elif term is None and name in prefix and self._starts_operand(following, prefix[name]):
                    waiting.append((token, name, prefix[name]))
                else:
                    operand = self._leaf(token) if term is None else term
                    operands.append((-operand if negative else operand, 0))
                    wants_operand = negative = False
            elif term is None and name in postfix and not (name in infix and self._starts_operand(following)):
                reduce(postfix[name].left)
                operands.append(((name, operands.pop()[0]), postfix[name].priority))
            elif name in infix:
                reduce(infix[name].left)
                waiting.append((token, ";" if name == "|" else name, infix[";" if name == "|" else name]))
                wants_operand = True
                if term is not None:
                    # In `a-(b)` the bracket opens an operand, not a list of arguments.
                    operands.append((chain(",", term[1:]), 0))
                    wants_operand = False
            else:
                raise self._fault(
                    token, f'an operator, a comma or a full stop is missing before "{token.text}"'
                )
        if wants_operand:
            token = items[-1][0] if items else around
            raise self._fault(token, f'a term is missing {"after" if items else "at"} "{token.text}"')
        reduce(1200)
        return operands[0][0]

    def _operator(self, token: Token) -> str:
        """The name by which the token may be an operator. Needless quotes keep it from being one."""
        if token.text[0] != "'":
            return token.text if token.kind in ("name", "functor") or token.text in ",|" else ""
        name: str = self._leaf(token)
        return name if name not in ",|" and atom_text(name) != name else ""

    def _starts_operand(self, items: list[_Item], after: Operator | None = None) -> bool:
        if not items or items[0][1] is not None:
            return bool(items)
        name = self._operator(items[0][0])
        if name not in self.operators.infix:
            return True
        # The words of directives are common as plain atoms, as in `public-3`.
        is_word = after is not None and after.priority == 1150
        is_last = len(items) == 1 or items[1][0].text in ",|"
        return name not in ",|" and (is_last or (name in self.operators.prefix and not is_word))

    def _leaf(self, token: Token) -> Term:
        kind, text, _ = token
        if kind == "punctuation":
            raise self._fault(token, f'a term is missing before "{text}"')
        if text[0] == "_" or text[0].isupper():
            return [None] if text == "_" else self._names.setdefault(text, [None])
        try:
            if kind == "number":
                return int(text) if len(text) < 99 and text.isdecimal() else number(text)
            value = unescape(text[1:-1], text[0]) if text[0] in "'\"`" else text
        except (KeyError, ValueError, OverflowError):
            problem = (
                "this is not a number"
                if kind == "number"
                else "this has an unknown escape; write \\\\ for a backslash"
            )
            raise self._fault(token, problem) from None
        if kind != "text":
            return value
        if text[0] == "`" or self.double_quotes in ("codes", "chars"):
            return make_list(
                [*value] if text[0] == '"' and self.double_quotes == "chars" else [*map(ord, value)]
            )
        self._has_text = True
        return _Text(value)

    def _fault(self, token: Token, problem: str) -> InputError:
        start = min(token.start, max(0, len(self._text) - 1))
        hint = syntax_hint(self._text[self._began : token.start + len(token.text) + 3], token.text)
        error = thrown(("syntax_error", problem), f"syntax error: {problem}.{hint}")
        error.file, error.line = self._file, self._text.count("\n", 0, start) + 1
        error.column = start - self._text.rfind("\n", 0, start)
        return error


def parse(text: str, file: str) -> list[Sentence]:
    """The clauses of a text that declares no operators, each ended by a full stop."""
    return list(Parser(text, file).sentences())


def parse_goal(
    text: str, source: str = "query", operators: Operators = STANDARD, double_quotes: str = "atom"
) -> Sentence:
    """One term, with or without `?-` and its full stop."""
    text = re.sub(r"^\s*\?-", lambda prompt: " " * len(prompt[0]), text)
    parser = Parser(text, source, operators)
    parser.double_quotes = double_quotes
    sentences = list(parser.sentences(needs_stop=False))
    if len(sentences) != 1:
        raise InputError("Give one goal. Join several with commas.", source)
    return sentences[0]


def _split(items: list[_Item], separator: str) -> Iterator[list[_Item]]:
    start = 0
    for index, (token, _) in enumerate(items):
        if token.text == separator:
            yield items[start:index]
            start = index + 1
    yield items[start:]


def _with_terminals(body: Term) -> Term:
    """In a grammar rule, text in double quotes stands for the codes of its characters."""
    for operator in (",", ";", "->"):
        if is_compound(body, operator, 2):
            return chain(operator, [_with_terminals(part) for part in spine(body, operator)])
    if is_compound(body, "\\+", 1):
        return ("\\+", _with_terminals(body[1]))
    return make_list([*map(ord, body)]) if type(body) is _Text else body
