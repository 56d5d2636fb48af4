"""A policy in the model's own words: its likeliest decisions, as a short indented tree."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from tplogic.model import Model
from tplogic.planning.figures import moment
from tplogic.planning.policy.conditions import Condition, Rule, rules
from tplogic.planning.policy.graph import DecisionGraph
from tplogic.planning.policy.problem import mask
from tplogic.planning.policy.steps import Steps
from tplogic.planning.policy.waits import Action, Step

_FEW_LINES, _LINES, _UNLIKELY = 12, 30, 0.01
"""Unless a number of lines is asked for, any beyond the first few must not be unlikely."""
_NAMED_TASKS = 40


class Line(NamedTuple):
    condition: str
    chance: float
    """That a run follows this line."""
    action: Action

    @property
    def note(self) -> str:
        return f" ({percent(self.chance)})" if self.condition.startswith("if ") else ""


class DecisionTree:
    def __init__(
        self, graph: DecisionGraph, name: Callable[[str], str], model: Model, most: int | None
    ) -> None:
        self._problem, self._name, self._model = graph.problem, name, model
        self._unreliable = mask(p for p, job in enumerate(graph.problem.jobs) if job.reliability != 1)
        steps = Steps(graph)
        self.first, self._routine = steps.first, steps.routine
        chances = steps.chances(lambda step, case: True)

        def chance(step: Step, rule: Rule) -> float:
            return sum(chances[step][case] for case in rule.cases)

        known: dict[Step, list[Rule]] = {}
        shown: set[tuple[Step, Condition]] = set()
        waiting: list[tuple[float, int, Step, Rule]] = []
        step, order = self.first.step, count()
        for _ in range(most or _LINES):
            if step and step not in known:
                known[step] = [rule for rule in rules(step) if chance(step, rule)]
                for rule in known[step]:
                    if rule.action.kind != "unexplored":
                        heapq.heappush(waiting, (-round(chance(step, rule), 12), next(order), step, rule))
            if not waiting or (not most and len(shown) >= _FEW_LINES and -waiting[0][0] < _UNLIKELY):
                break
            *_, owner, rule = heapq.heappop(waiting)
            shown.add((owner, rule.condition))
            step = rule.action.step

        self.lines: dict[Step, list[Line]] = {}
        """The lines that are shown. A step that is not among these is folded away whole."""
        followed = set()
        for step, own in known.items():
            for rule in (rule for rule in own if (step, rule.condition) in shown):
                condition = self._condition(step, rule.condition, is_alone=len(own) == 1)
                self.lines.setdefault(step, []).append(Line(condition, chance(step, rule), rule.action))
                followed |= {(step, case) for case in rule.cases}
        self.folded = {
            step: hidden
            for step, cases in steps.chances(lambda step, case: (step, case) in followed).items()
            if (hidden := sum(p for case, p in cases.items() if (step, case) not in followed))
        }
        """For each step, the chance that a run leaves the tree there."""

    def deed(self, action: Action) -> str:
        if action.kind in ("give up", "stop"):
            return action.kind
        if action.starts:
            return f"start {self._names(action.starts)}"
        return "wait" if action.step else "no choice remains"

    @property
    def opening(self) -> str:
        return f"At {self._at(0, end=False)}, {self.deed(self.first)}"

    def routine(self) -> list[str]:
        """The sentence, if there is one, on the tasks that the tree leaves out."""
        each = "each of " * (self._routine.bit_count() > 1)
        return [f"Start {each}{self._names(self._routine)} as soon as it may start."] * bool(self._routine)

    def remarks(self) -> list[str]:
        """What is said below the tree."""
        if self.first.kind == "give up":
            return ["No way of going on is worth the reward."]
        remarks = ["Stop once the goals are reached, or can no longer be reached."]
        if self._problem.refunds:
            remarks = ["Stop once no goal, optional or not, is left that can be reached."]
        if self.folded:
            share = percent(sum(self.folded.values()))
            remarks.append(f"The cases marked ... are folded away. A run meets one with a chance of {share}.")
        return remarks

    def rows(self) -> Iterator[tuple[int, str]]:
        """Each with its depth. A step that several lines lead to is numbered, and told once."""
        actions = [self.first, *(line.action for lines in self.lines.values() for line in lines)]
        uses = Counter(action.step for action in actions)
        numbers = {step: n for n, step in enumerate((s for s in self._in_order() if uses[s] > 1), 1)}

        def told(text: str, action: Action, note: str = "") -> str:
            if action.step in numbers:
                text = text.removesuffix(", wait")
                return f"{text}, {'and ' * bool(action.starts)}go to step {numbers[action.step]}{note}."
            return f"{text}{note}{' ...' if action.step and action.step not in self.lines else '.'}"

        def is_chain(step: Step) -> bool:
            return len(self.lines[step]) == 1 and step not in self.folded

        def under(first: Step, depth: int, is_sequel: bool) -> Iterator[tuple[int, str]]:
            stack = [(first, depth, is_sequel, iter(self.lines[first]))]
            while stack:
                step, depth, is_sequel, lines = stack[-1]
                if (line := next(lines, None)) is None:
                    if stack.pop()[0] in self.folded:
                        yield depth, f"... ({percent(self.folded[step])})"
                    continue
                text = f"{'then ' * (is_sequel and is_chain(step))}{line.condition}, {self.deed(line.action)}"
                yield depth, told(text[0].upper() + text[1:], line.action, line.note)
                if (child := line.action.step) in self.lines and child not in numbers:
                    is_level = is_chain(step) and is_chain(child)
                    stack.append((child, depth + (not is_level), True, iter(self.lines[child])))

        first = self.first.step
        has_opening = self.first.kind in ("give up", "stop") or bool(self.first.starts) or first in numbers
        if has_opening or (first and first not in self.lines):
            yield 0, told(self.opening, self.first)
        if first in self.lines and first not in numbers:
            yield from under(first, int(has_opening and not is_chain(first)), has_opening)
        for step, number in numbers.items():
            yield 0, f"Step {number}:"
            yield from under(step, 1, False)

    def _in_order(self) -> list[Step]:
        """The steps that are shown, by the first time at which each can end."""
        return sorted(self.lines, key=lambda step: min(case.time for case, act in step.cases.items() if act))

    def _condition(self, step: Step, condition: Condition, is_alone: bool) -> str:
        worked, failed, awaited, earliest, latest = condition
        if not worked | failed:
            assert latest is not None
            if not awaited:
                return f"at {self._at(latest, end=False)}"
            if awaited.bit_count() == 1:
                return f"if {self._names(awaited)} has not ended by {self._at(latest)}"
            return f"if none of {self._names(awaited)} has ended by {self._at(latest)}"
        verbs = {
            "end": worked & ~self._unreliable | failed & step.held,
            "work": worked & self._unreliable,
            "fail": failed & ~step.held,
        }
        text = " and ".join(self._clause(jobs, verb) for verb, jobs in verbs.items() if jobs)
        if span := self._span(earliest, latest):
            text += f"{', the last of them' * ((worked | failed).bit_count() > 1)} {span}"
        if awaited:
            text += f"{',' * bool(span)} before {self._names(awaited, 'or')} ends"
        is_sure = is_alone and not (span or awaited or verbs["work"] or verbs["fail"])
        return f"{'when' if is_sure else 'if'} {text}"

    def _span(self, earliest: int | None, latest: int | None) -> str:
        if earliest is None:
            return "" if latest is None else f"by {self._at(latest)}"
        if latest is None:
            return f"at {self._at(earliest)} or later"
        return (
            f"at {self._at(latest)}"
            if earliest == latest
            else f"from {self._at(earliest)} to {self._at(latest)}"
        )

    def _clause(self, jobs: int, verb: str) -> str:
        return f"{self._names(jobs)} {verb}{'s' * (jobs.bit_count() == 1)}"

    def _names(self, jobs: int, word: str = "and") -> str:
        return listed([self._name(task).replace("\n", " ") for task in self._problem.tasks(jobs)], word)

    def _at(self, ticks: int, end: bool = True) -> str:
        return moment(self._problem.time(ticks), self._model, end)


def listed(names: Sequence[str], word: str = "and") -> str:
    if len(names) > _NAMED_TASKS:
        names = [*names[: _NAMED_TASKS - 1], f"{len(names) - _NAMED_TASKS + 1:,} more"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)


def percent(chance: float) -> str:
    """Rounding never makes a certainty of a chance, nor nothing of something."""
    if 0.995 <= chance < 1 - 1e-12:
        return "over 99%"
    return f"{chance:.0%}" if chance >= 0.095 else f"{100 * chance:.2g}%" if chance >= 1e-4 else "under 0.01%"
