"""The clauses and declarations of one Prolog file, gathered into definitions."""

from collections import Counter
from collections.abc import Iterator

from tplogic.errors import InputError
from tplogic.logic.builtins.database import head_parts
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.left_out import LEFT_OUT
from tplogic.logic.loading.modules import Module
from tplogic.logic.loading.rulebook import Key, RuleFile
from tplogic.logic.programs.program import LIBRARY
from tplogic.logic.syntax.parser import Sentence
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import NIL, Term, chain, copy, is_compound, operands, split_list, variant

DECLARATIONS = (
    "table",
    "stored",
    "dynamic",
    "thread_local",
    "override",
    "extend",
    "discontiguous",
    "multifile",
)


class PrologFile:
    """Its errors have no place. The loader adds that."""

    def __init__(self) -> None:
        self._clauses: dict[Key, list[Clause]] = {}
        self._places: dict[Key, tuple[str, str, int]] = {}
        """The comment, file and line where each relation first appears."""
        self._declared: dict[str, set[Key]] = {name: set() for name in DECLARATIONS}
        self._modes: dict[Key, tuple[Term, ...]] = {}
        self._matching: set[Key] = set()
        self.module: Module | None = None

    def __contains__(self, key: object) -> bool:
        return key in self._clauses

    def keeps_to_itself(self, key: Key) -> bool:
        is_shared = any(key in self._declared[name] for name in ("override", "extend", "multifile"))
        return self.module is not None and key not in self.module.exports and not is_shared

    def read_clause(self, sentence: Sentence, file: str, rows: list[str]) -> tuple[Key, Clause]:
        term, names, line = sentence
        if is_compound(term, "-->", 2):
            translated: Term = [None]
            next(LIBRARY.solve(("dcg_translate_rule", term, translated)))
            term, names = copy(translated, {}), {}
        if is_matching := is_compound(term, "=>", 2):
            term = _single_sided(*term[1:])
        head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
        if type(head) not in (str, tuple) or is_compound(head, "[|]", 2):
            raise InputError("A clause begins with a name, not with a variable, a number or a list.")
        key, arguments = head_parts(head)
        if key == (":", 2):
            raise InputError(
                f"A clause for another module is left out of tplogic: {LEFT_OUT['current_module']}."
            )
        if key not in self._places:
            self._places[key] = _comment(rows, line), file, line
        if is_matching:
            self._matching.add(key)
        self.add(key, clause := Clause(arguments, body, file, line, names))
        return key, clause

    def add(self, key: Key, clause: Clause) -> None:
        self._places.setdefault(key, ("", clause.file or "", clause.line or 0))
        self._clauses.setdefault(key, []).append(clause)

    def declare(
        self, name: str, arguments: tuple[Term, ...], file: str, line: int, rows: list[str]
    ) -> list[Key]:
        keys = []
        for part in (part for argument in arguments for part in _listed(argument)):
            is_indicator = is_compound(part, "/", 2) or is_compound(part, "//", 2)
            if is_indicator and type(part[1]) is str and type(part[2]) is int and part[2] >= 0:
                key = part[1], part[2] + 2 * (part[0] == "//")
            elif name == "table" and type(part) is tuple and not is_indicator:
                key = part[0], len(part) - 1
                modes = tuple(map(_mode, part[1:]))
                self._modes[key] = modes if any(modes) else ()
            else:
                raise InputError(f"{name} takes Name/Arity, such as due/2, not {writeq(part)}.")
            self._declared[name].add(key)
            self._clauses.setdefault(key, [])
            self._places.setdefault(key, (_comment(rows, line), file, line))
            keys.append(key)
        return keys

    def declarations(self) -> RuleFile:
        return RuleFile([], self._declared["override"], self._declared["extend"])

    def rule_file(self) -> RuleFile:
        found, declared = self.declarations(), self._declared
        for key, clauses in self._clauses.items():
            whole = [*clauses, _no_match(key)] if key in self._matching else clauses
            definition = Definition(
                key[0],
                key[1],
                whole.copy,
                *self._places[key],
                tabled=key in declared["table"],
                stored=key in declared["stored"],
                dynamic=key in declared["dynamic"] or key in declared["thread_local"],
                modes=self._modes.get(key, ()),
            )
            if self.module and self.module.hidden:
                definition = self.module.renamed(definition, self)
            found.definitions.append(definition)
        return found


def singletons(sentence: Sentence) -> list[str]:
    """The variables that a clause names only once, but for those that begin with `_`."""
    if not sentence.names:
        return []
    key, refs = variant([sentence.term])
    counts = Counter(part[0] for part in key if type(part) is tuple and len(part) == 1)
    once = {id(ref) for number, ref in enumerate(refs) if counts[number] == 1}
    return [name for name, ref in sentence.names.items() if id(ref) in once and name[:1] != "_"]


def _listed(term: Term) -> Iterator[Term]:
    """Options after `as` only tune SWI-Prolog's tables, and ours are never stale."""
    items, tail = split_list(term)
    for part in items if tail == NIL else operands(term, ","):
        if is_compound(part, "as", 2) or (is_compound(part, ":", 2) and part[1] == "user"):
            yield from _listed(part[1] if part[0] == "as" else part[2])
        else:
            yield part


def _mode(term: Term) -> Term:
    if type(term) is list or term in ("index", "+"):
        return None
    if term in ("min", "max", "first", "last", "-"):
        return "first" if term == "-" else term
    if is_compound(term, "lattice", 1) or is_compound(term, "po", 1):
        name = term[1][1] if is_compound(term[1], "/", 2) else term[1]
        return (term[0], name[0] if type(name) is tuple else name)
    raise InputError(
        f"{writeq(term)} is not a mode of a table. Use _, min, max, first, last, lattice(Name/3) or "
        "po(Name/2)."
    )


def _single_sided(left: Term, body: Term) -> Term:
    """`Head, Guard => Body`: the head must match without binding the call, and then the rule commits."""
    head, *guard = operands(left, ",")
    if type(head) is not tuple:
        return (":-", head, chain(",", [*guard, "!", body]))
    met: set[int] = set()
    tests: list[Term] = []
    pending: list[tuple[Term, Term]] = []

    def skeleton(compound: Term) -> Term:
        """With a variable of its own for each argument. What that must match is left `pending`."""
        parts = []
        for part in compound[1:]:
            is_new = type(part) is list and id(part) not in met
            met.add(id(part))
            parts.append(part if is_new else [None])
            pending.extend([] if is_new else [(parts[-1], part)])
        return (compound[0], *parts)

    # Only the pattern is walked, so the size of the call's arguments does not matter.
    call = skeleton(head)
    for found, pattern in pending:
        is_compound_pattern = type(pattern) is tuple
        tests += (
            [("nonvar", found), ("=", found, skeleton(pattern))]
            if is_compound_pattern
            else [("==", found, pattern)]
        )
    return (":-", call, chain(",", [*tests, *guard, "!", body]))


def _no_match(key: Key) -> Clause:
    arguments: tuple[Term, ...] = tuple([None] for _ in range(key[1]))
    goal = (key[0], *arguments) if arguments else key[0]
    return Clause(arguments, ("$refuse", ("existence_error", "matching_rule", goal), (key[0], *arguments)))


def _comment(rows: list[str], line: int) -> str:
    """The comment that stands right above a line."""
    first = line - 1
    while first and rows[first - 1].startswith("%"):
        first -= 1
    return " ".join(row.lstrip("% ").strip() for row in rows[first : line - 1])
