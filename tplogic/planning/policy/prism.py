"""The problem as a Markov decision process in the PRISM language, which moves a tick at a time.

It holds the tasks and not the solution, so that a model checker finds the optimum by itself.
"""

import json
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from tplogic.errors import LimitError
from tplogic.model import Number
from tplogic.planning.policy.problem import Problem, places
from tplogic.planning.policy.solver import Objective

_LARGEST = 2**31 - 1
"""PRISM's integers have 32 bits."""
_HEADER = """\
// The highest probability of success:   Pmax=? [F "success"]
// The least value under the reward:     R{"value"}min=? [F "over"]
// With no reward, and the probability 1: R{"value"}min=? [F "success"]
// Otherwise the least utility is the least value less reward * (1 - probability), for a large enough reward.
// sN is the state of task N, and xN the ticks that it has run.
mdp
const int IDLE = 0; const int RUNNING = 1; const int DONE = 2; const int GONE = 3;"""


def prism(problem: Problem, objective: Objective) -> str:
    return "\n".join(_Encoding(problem).lines(objective)) + "\n"


class _Encoding:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._all = problem, range(len(problem.jobs))
        dues = [int(due) + 1 for due in problem.dues if due != math.inf]
        self._horizon = _integer(max([0, *dues, *problem.releases.values()]))
        self._successors: list[set[int]] = [set() for _ in self._all]
        for place, job in enumerate(problem.jobs):
            for before in (before for _, after in job.openings for before in after):
                self._successors[before].add(place)

    def lines(self, objective: Objective) -> Iterator[str]:
        problem = self._problem
        yield _HEADER
        yield f"const double reward = {_real(objective.reward or 0)};"
        yield f"// A tick is {problem.tick}, and tick 0 is the time {problem.now}."
        yield f"formula success = {_joined('&', (f's{goal}=DONE' for goal in places(problem.goals)))};"
        for job in self._all:
            yield f"formula may{job} = {self._may_start(job)};"
        automatic = _joined("|", (f"may{job}" for job in places(problem.milestones | problem.delays)))
        yield f"formula deciding = !over & !success & !{automatic};"
        yield from self._clock()
        for job in self._all:
            yield from self._module(job)
        yield 'label "success" = won;\nlabel "over" = over;\nrewards "value"'
        yield f"  [tick] true : {_real(objective.time * problem.tick)};\n  [stop] !success : reward;"
        for job in filter(lambda job: problem.jobs[job].cost, self._all):
            yield f"  [start{job}] true : {_real(objective.cost * problem.jobs[job].cost)};"
        yield "endrewards"

    def _clock(self) -> Iterator[str]:
        problem, last = self._problem, self._horizon
        yield f"module control\n  now : [0..{max(last, 1)}] init 0;"
        yield "  over : bool init false;\n  won : bool init false;"
        stocks = []
        for number, (measure, left) in enumerate(problem.limits.items()):
            amounts = [job.amounts.get(measure, 0) for job in problem.jobs]
            unit = math.lcm(*(amount.denominator for amount in amounts))
            room = _integer(max(0, math.floor(min(left, sum(amounts)) * unit)))
            stocks.append((f"left{number}", [_integer(int(amount * unit)) for amount in amounts]))
            yield f"  left{number} : [0..{max(room, 1)}] init {room}; // {json.dumps(measure)}"
        busy = [f"s{job}=RUNNING" for job in self._all] + [f"now<{max(problem.releases.values(), default=0)}"]
        yield f"  [tick] deciding & {_joined('|', busy)} -> (now'=min(now+1, {last}));"
        cleared = "".join(f" & ({stock}'=0)" for stock, _ in stocks)
        yield f"  [stop] !over -> (over'=true) & (won'=success) & (now'=0){cleared};\n  [] over -> true;"
        for job in self._all:
            if used := [(stock, amounts[job]) for stock, amounts in stocks if amounts[job]]:
                guard = _joined("&", (f"{stock}>={amount}" for stock, amount in used))
                spent = " & ".join(f"({stock}'={stock}-{amount})" for stock, amount in used)
                yield f"  [start{job}] {guard} -> {spent};"
        yield "endmodule"

    def _needed(self, job: int) -> str:
        if self._problem.goals >> job & 1:
            return "true"
        return _joined("|", (f"s{later}=IDLE" for later in sorted(self._successors[job])))

    def _may_start(self, job: int) -> str:
        problem, count = self._problem, len(self._problem.jobs)
        openings = (
            _joined(
                "&", (f"s{p}=DONE" if p < count else f"now>={problem.releases[1 << p]}" for p in places(o))
            )
            for o in problem.openings[job]
        )
        terms = [f"s{job}=IDLE", self._needed(job), _joined("|", openings)]
        if problem.dues[job] != math.inf:
            terms.append(f"now<={max(-1, problem.dues[job] - problem.durations[job][0])}")
        for resource in problem.jobs[job].holds:
            holds = {p: one.holds[resource] for p, one in enumerate(problem.jobs) if resource in one.holds}
            unit = math.lcm(*(units.denominator for units in holds.values()))
            held = " + ".join(f"(s{p}=RUNNING ? {_integer(int(n * unit))} : 0)" for p, n in holds.items())
            room = min(problem.capacities[resource] - holds[job], sum(holds.values()))
            terms.append(f"{held} <= {_integer(math.floor(room * unit))}")
        return _joined("&", terms)

    def _module(self, job: int) -> Iterator[str]:
        problem, own, s, x = self._problem, self._problem.jobs[job], f"s{job}", f"x{job}"
        durations, needed = problem.durations[job], self._needed(job)
        states = {"IDLE": problem.unstarted, "RUNNING": problem.running, "DONE": problem.done}
        first = next((state for state, jobs in states.items() if jobs >> job & 1), "GONE")
        gone, running = f"({s}'=GONE) & ({x}'=0)", f"({s}'=RUNNING)"

        def draw(index: int, goes_on: str, end: str) -> str:
            ends = Fraction(problem.weights[job][index], problem.survivals[job][index])
            is_kept = (
                needed if problem.dues[job] == math.inf else f"{needed} & {end}<={max(-1, problem.dues[job])}"
            )
            updates = {
                f"({s}'=({is_kept}) ? DONE : GONE) & ({x}'=0)": ends * own.reliability,
                gone: ends * (1 - own.reliability),
                goes_on: 1 - ends,
            }
            return " + ".join(f"{_real(chance)} : {update}" for update, chance in updates.items() if chance)

        # The name is written as a JSON string, so that no character of it can end the comment.
        yield f"module task{job} // {'a delay' if own.task is None else json.dumps(own.task)}"
        yield f"  {s} : [0..3] init {first};\n  {x} : [0..{_integer(max(durations[-1], 1))}] init 0;"
        turn = "!over" if (problem.milestones | problem.delays) >> job & 1 else "deciding"
        yield f"  [start{job}] {turn} & may{job} -> {running if durations[0] else draw(0, running, 'now')};"
        # What can no longer matter is forgotten, which spares the checker many states.
        serves_one = len(self._successors[job]) == 1 and not own.holds and needed != "true"
        for other in sorted(own.rivals.union(self._successors[job] if serves_one else ())):
            yield f"  [start{other}] true -> {gone};"
        matters, older = "true" if own.holds else needed, f"({x}'={x}+1)"
        yield f"  [tick] {s}!=RUNNING -> ({s}'={needed} ? {s} : GONE);"
        if matters != "true":
            yield f"  [tick] {s}=RUNNING & !{matters} -> {gone};"
        for index, took in enumerate(durations):
            if took:
                yield f"  [tick] {s}=RUNNING & {matters} & {x}={took - 1} -> {draw(index, older, 'now+1')};"
        if durations[-1] > 1:
            between = [f"{x}<{durations[-1] - 1}", *(f"{x}!={took - 1}" for took in durations[:-1] if took)]
            yield f"  [tick] {s}=RUNNING & {matters} & {_joined('&', between)} -> {older};"
        yield f"  [stop] true -> {gone};\nendmodule"


def _joined(operator: str, terms: Iterable[str]) -> str:
    return f"({f' {operator} '.join(terms) or ('true' if operator == '&' else 'false')})"


def _real(number: Number) -> str:
    is_small = max(number.numerator, number.denominator) <= _LARGEST
    return str(number) if is_small else f"{float(number):.17e}"


def _integer(number: int) -> int:
    if number >= _LARGEST:
        raise LimitError("A time or an amount has too many steps for PRISM's integers. Round them.")
    return number
