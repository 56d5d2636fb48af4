"""The questions that can be asked of a model."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, Unpack

from tplogic import numeric
from tplogic.display import picture
from tplogic.errors import Error, InputError, LimitError, NoPlanError, suggestion
from tplogic.logic import Relation
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.logic.engine.workspace import Output, Setup
from tplogic.logic.loading.loader import Part, as_parts
from tplogic.logic.programs.query import Answer
from tplogic.model import Model, Number, number
from tplogic.numeric.parallel import map_in_order
from tplogic.planning.assessment import NUMBERS, Assessment, Criterion, plan_of, work_out
from tplogic.planning.budget import Budget
from tplogic.planning.explain.why import Explanation, why_best, why_none, why_worse
from tplogic.planning.figures import amount
from tplogic.planning.outlook import Outlook
from tplogic.planning.paper import PaperSums
from tplogic.planning.plan import Legend, Plan, Way
from tplogic.planning.relevance import proviso
from tplogic.planning.risk import Risk
from tplogic.planning.rule_numbers import NumbersForRules
from tplogic.planning.schedule import Interval, Schedule
from tplogic.planning.search.by_rule import RuleCriterion, borrowed, ranked_by_rule
from tplogic.planning.search.pareto import ParetoFront, TradeOff
from tplogic.planning.search.top_k import Ranker, Ranking, resampled
from tplogic.planning.searches import Searches
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.knowledge import Knowledge, asked_goals
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Filters, Names, Space, as_names
from tplogic.planning.space.rule_checks import check_rules

if TYPE_CHECKING:
    from tplogic.planning.analysis import Analysis
    from tplogic.planning.explain.comparison import Comparison
    from tplogic.planning.policy.policy import Policy
    from tplogic.symbolic import Formulas

Limit = float | Budget | None
"""Seconds, or within the package, what is left of a larger question's."""
_BATCH = 64


class Planner:
    """A model under a set of rules. Neither changes: for other rules or settings, make another planner.

    model: what `tplogic.load` or `Model.from_dict` gives.
    rules: `.pl` and `.py` files, folders of them, `tplogic.prolog(text)` and `@relation` functions, laid over
    the shipped rules in order. The planner's `model` has any tasks that they add.
    alpha: the weight of cost against time in the utility, from 0 to 1. By default it is 1/2.
    time_cost: instead of `alpha`, what a unit of time costs. The utility is then in money.
    method, seed, runs: whether numbers are exact or sampled, and how they are sampled.
    fractions: give exact rationals, and compare plans exactly.
    paper: use the sums of §6 and §7 as published, in place of expectations.
    executor: spreads sampling, sweeps and `assess_all` over its workers.
    progress: called with a line of text now and then during long work.
    max_inferences: how long a goal may run without an answer.
    max_cost: only plans whose expected cost is at most this are feasible.
    output: called with what rules print. By default a query prints to standard output, and all else to
    standard error.

    A `goal` is a task or a list of them, by default the model's. Methods that take one also take the filters
    `kind`, `using`, `without`, `choose` and `where`. Their examples go on from this one:

    >>> planner = tplogic.Planner(tplogic.load("examples/rover.yaml"))
    >>> plan = planner.best().plan
    >>> plan.describe()
    'arrive via valley; analyse via drill'
    """

    def __init__(
        self,
        model: Model,
        rules: str | os.PathLike[str] | Part | Iterable[str | os.PathLike[str] | Part] = (),
        *,
        alpha: object = None,
        method: Literal["auto", "exact", "sampled"] = "auto",
        seed: int = 0,
        runs: int | None = None,
        fractions: bool = False,
        paper: bool = False,
        executor: Executor | None = None,
        progress: Callable[[str], None] | None = None,
        max_inferences: int = MAX_INFERENCES,
        max_cost: object = None,
        output: Callable[[str], object] | None = None,
        time_cost: object = None,
    ) -> None:
        if not isinstance(model, Model):
            raise TypeError(
                f"Planner needs a Model, not {type(model).__name__}. Use Planner(tplogic.load(...))"
            )
        self.paper, self._rules = paper, as_parts(rules)
        self.time_cost = None if time_cost is None else number(time_cost, "the cost of a unit of time")
        self.alpha = _weight_on_cost(alpha, self.time_cost)
        self.rule_files = tuple(map(str, self._rules))
        self._settings = numeric.Settings(method, seed, runs, fractions, executor)
        self._remake = partial(
            Planner,
            rules=self._rules,
            alpha=alpha,
            method=method,
            seed=seed,
            runs=runs,
            fractions=fractions,
            paper=paper,
            max_inferences=max_inferences,
            max_cost=max_cost,
            time_cost=time_cost,
        )
        self._progress = progress
        budget = None if max_cost is None else number(max_cost, "the greatest cost")
        self._options = max_inferences, budget, Setup(output=output and Output(output))
        origin: Any = model.origin
        self._is_program = bool(origin and origin.consulted.parts)
        if self._is_program and (self._rules or model.is_ruled):
            model = _ruled_tasks().program_under(model, self._rules)
        self._learn(model, is_quiet=False)
        adds_tasks = "task" in self.knowledge.changed and not self._is_program
        if adds_tasks and (larger := _ruled_tasks().with_added_tasks(model, self.knowledge)) is not model:
            self._learn(larger, is_quiet=True)
        try:
            check_rules(self.knowledge)
        except Error as error:
            # A misspelt variable may well be the cause, and there will be no planner to tell of it.
            for line in self.knowledge.book.notices:
                error.add_note(line)
            raise
        # Reading these tells of a faulty rule now, and not in the middle of some answer.
        _ = self.knowledge.register, self.knowledge.loads
        for use in ["--paper"] * paper + ["--fractions"] * (fractions or method == "exact"):
            refuse_features(use, self.knowledge, paper)
        if paper and max_cost is not None:
            self.knowledge.book.notices.append(
                "--max-cost limits the expected cost, not the published sum shown."
            )

    def __repr__(self) -> str:
        return f"<Planner of {repr(self.model)[1:-1]}{', under rules' * bool(self._rules)}>"

    def _repr_svg_(self) -> str | None:
        return picture(self, len(self.model.tasks))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process makes it anew, without the `executor`, `progress` and `output`."""
        return self._remake, (self.model,)

    def _learn(self, model: Model, is_quiet: bool) -> None:
        self.model = model
        self._numbers = NumbersForRules(self._assessor, has_tables=bool(self._rules or model.origin))
        self.knowledge = Knowledge(model, self._rules, self._numbers.functions, *self._options, is_quiet)
        """The rules in force. It serves the package's own commands, and is not part of the stable API."""
        self._networks = Networks(self.knowledge)
        self._paper_sums = PaperSums(self.knowledge) if self.paper else None
        self._searches = Searches(model, self._networks, self._settings, bounded=not self.paper)

    def _find(self, goals: list[str]) -> None:
        """A program's model holds what its goals so far have needed, so a new goal may add tasks to it."""
        if self._is_program and (new := [goal for goal in goals if not self.model.has(goal)]):
            self._learn(_ruled_tasks().program_under(self.model, self._rules, new), is_quiet=True)

    @property
    def notices(self) -> tuple[str, ...]:
        """What the user should know about how the model and the rules were read."""
        return (*self.model.notices, *self.knowledge.book.notices)

    @property
    def criterion(self) -> Criterion:
        """What plans are ranked by, unless another is asked for."""
        return "utility" if self.paper else "score"

    @property
    def deadline(self) -> Number | None:
        """As the rules have it."""
        return min((time for (time,) in self.knowledge.ask("deadline", ...)), default=None)

    @property
    def legend(self) -> Legend:
        """What people call the tasks."""
        return self.knowledge.legend

    def ways(self) -> dict[str, list[Way]]:
        """Every task, after its predecessors but on a cycle, with the ways that the rules give it."""
        return {task: list(ways) for task, ways in self.knowledge.ways.items()}

    def plans(self, goal: Names | None = None, **filters: Unpack[Filters]) -> Iterator[Plan]:
        """The plans that reach the goal, lazily and always in the same order.

        >>> [plan.choices["arrive"] for plan in planner.plans("transmit", using="drill")]
        [('ridge',), ('valley',)]
        """
        return self._space(goal, filters).plans()

    def count(self, goal: Names | None = None, **filters: Unpack[Filters]) -> int:
        """How many plans there are, of the `kind` admissible unless another is given, before any levelling.

        >>> planner.count(kind="safe")
        3
        """
        return self._space(goal, filters).count()

    def assess(self, plan: Plan | Assessment, alpha: object = None) -> Assessment:
        """A plan's probability, cost, time, utility, score and finish.

        `alpha` replaces the planner's.

        >>> planner.assess(plan, alpha=1).utility
        29.0
        """
        plan, weight = self.levelled(plan), self.alpha if alpha is None else _share(alpha, "alpha")
        found = Assessment(plan, self._networks.of(plan), weight, self._settings, self._paper_sums)
        return self._as_shown(found) if alpha is None else found

    def levelled(self, plan: Plan | Assessment) -> Plan:
        """The plan with hand-overs that keep the capacities: its own if it has some, or else quick ones.

        `best` finds better ones. Without capacities, it is the plan itself.

        >>> planner.levelled(plan).handovers
        {}
        """
        plan, loads = plan_of(plan), self.knowledge.loads
        if not loads.capacities:
            return plan
        if loads.scarce:
            refuse_features("hand-overs", self.knowledge, self.paper)
        from tplogic.planning.levelling.leveller import Leveller

        return Leveller(plan, self.knowledge, self._networks, loads, "admissible").checked(
            self._settings.seed
        )

    def assess_all(self, plans: Iterable[Plan | Assessment]) -> Iterator[Assessment]:
        """Each plan's assessment, in order, spread over the executor if there is one.

        >>> max(one.cost for one in planner.assess_all(planner.plans()))
        29.0
        """
        plans, executor, budget = iter(plans), self._settings.executor, Budget(None, self._progress)
        alone = replace(self._settings, executor=None)
        while batch := [self.assess(plan) for plan in islice(plans, _BATCH if executor else 1)]:
            budget.tick()
            if len(batch) > 1:
                numbers = map_in_order(executor, work_out, [(one.network, alone) for one in batch])
                for one, pair in zip(batch, numbers):
                    one.chance, one.finish = pair
            yield from batch

    def best(
        self,
        goal: Names | None = None,
        *,
        by: Criterion | None = None,
        top: int = 1,
        alpha: object = None,
        min_probability: object = 0,
        time_limit: Limit = None,
        effort: float | None = None,
        **filters: Unpack[Filters],
    ) -> Ranking:
        """The `top` plans by score, or under `paper` by utility.

        by: score, utility, probability, cost or time; or the name of a rule `NAME(Plan, Value)`, least first.
        alpha: replaces the planner's.
        min_probability: leaves out plans that are less likely to succeed.
        time_limit: in seconds, for the whole call. Then, or at Ctrl-C, it gives the best found so far.
        effort: limits assessing to about that many seconds, by counting work, so every machine stops alike.

        Under capacities it chooses plans and hand-overs together. With no plan it raises `NoPlanError`.

        >>> cheapest = planner.best(by="cost", min_probability=0.8)
        >>> cheapest.status, cheapest[0].cost
        ('optimal', 22.8)
        """
        by = by or self.criterion
        if top < 1:
            raise InputError(f"Ask for at least the top 1, not {top}.")
        weight = self.alpha if alpha is None else _share(alpha, "alpha")
        least = _share(min_probability, "the least probability")
        space = self._space(goal, filters, time_limit)
        if by in NUMBERS:
            assess = self._searches.judging(space, partial(self.assess, alpha=weight))
            ranker = Ranker(
                assess, by, weight, top, least, self._as_shown if alpha is None else lambda one: one
            )
            doubts_before = self._numbers.doubts.copy()
            frontier, stop = self._searches.run(space, ranker, effort)
            ranking = ranker.ranking(frontier, stop)
            ranking = ranking and replace(ranking, proviso=proviso(self.knowledge))
        else:
            # The rule's tables may remember a sampled number from an earlier question.
            doubts_before = Counter()
            admit = partial(self._searches.admit, space, partial(self.assess, alpha=alpha), least)
            ranking, stop = ranked_by_rule(space, RuleCriterion(by, self.knowledge), admit, top, effort)
        if ranking is None and least and stop is None and next(space.plans(), None):
            raise NoPlanError(
                f"No plan has a probability of {amount(least)} or more. `tplogic why` tells what would."
            )
        if ranking is None:
            raise self._searches.nothing(space, stop)
        ranking = resampled(ranking, self._settings)
        for doubt in self._numbers.doubts_since(doubts_before, space):
            return replace(ranking, status="best-found", bound=None, reason=ranking.reason or doubt)
        return ranking

    def pick(
        self,
        goal: Names | None = None,
        *,
        by: Criterion | None = None,
        min_probability: object = 0,
        time_limit: Limit = None,
        effort: float | None = None,
        **filters: Unpack[Filters],
    ) -> Ranking:
        """As `best`, but where the filters leave just one feasible plan, that one even if it is late.

        >>> planner.pick(using=["ridge", "drill"])[0].probability
        0.88
        """
        time_limit, best = self._budget(time_limit), partial(self.best, goal, by=by, effort=effort)
        only = self._searches.first(self._space(goal, filters, time_limit).of_kind("feasible"), 2)
        if only is not None and len(only) == 1 and not number(min_probability, "the least probability"):
            if not self.knowledge.loads.scarce:
                return Ranking(
                    (self._valued(self.assess(only[0]), by),), by or self.criterion, "optimal", None
                )
            try:
                return best(time_limit=time_limit, **filters)
            except (NoPlanError, LimitError):
                # Its numbers without a window to keep are still an answer, and are found at once.
                time_limit = time_limit if time_limit.seconds_left > 0 else 0
                filters["kind"] = "feasible"
        return best(min_probability=min_probability, time_limit=time_limit, **filters)

    def trade_off(
        self,
        goal: Names | None = None,
        *,
        time_limit: Limit = None,
        effort: float = 60,
        **filters: Unpack[Filters],
    ) -> TradeOff:
        """The plans that no other beats on probability, cost and time together.

        It stops at the `time_limit` if there is one, and otherwise at the `effort`, which is as for `best`.

        >>> [one.cost for one in planner.trade_off()]
        [22.8, 25.4, 26.4, 29.0]
        """
        space = self._space(goal, filters, time_limit)
        front = ParetoFront(self._searches.judging(space, self.assess), space.budget)
        doubts_before = self._numbers.doubts.copy()
        _, stop = self._searches.run(space, front, None if space.budget.seconds_left < math.inf else effort)
        if (found := front.trade_off(stop)) is None:
            raise self._searches.nothing(space, stop)
        found = replace(found, plans=tuple(one.under(self._settings) for one in found))
        for doubt in self._numbers.doubts_since(doubts_before, space):
            return replace(found, complete=False, reason=found.reason or doubt)
        return found

    def why(
        self,
        goal: Names | None = None,
        *,
        by: Criterion | None = None,
        min_probability: object = 0,
        time_limit: Limit = None,
        **filters: Unpack[Filters],
    ) -> Explanation:
        """Why there is no plan; or what the filters lose; or, without filters, why the best plan wins.

        The other options are those of `best`.

        >>> planner.why(without=["ridge", "valley"]).reasons
        ['Every plan that reaches transmit needs "ridge" or "valley".']
        """
        space, least = (
            self._space(goal, filters, time_limit),
            _share(min_probability, "the least probability"),
        )
        if self._searches.first(space, 1) == []:
            return self._searches.why_none(space, True, least)
        best = partial(self.best, goal, by=by, min_probability=least, time_limit=space.budget)
        try:
            with space.budget.limited(1 / 2 if space.is_narrowed else 1):
                found = best(top=1 if space.is_narrowed else 2, **filters)
        except NoPlanError:
            with suppress(NoPlanError), space.budget.limited(1 / 2):
                if least:
                    likeliest = best(by="probability", min_probability=0, **filters)
                    return self._searches.why_unlikely(space, likeliest, least)
            return self._searches.why_none(space, True, least)
        return why_worse(found, best(kind=space.kind)) if space.is_narrowed else why_best(found, space.kind)

    def compare(
        self,
        changed: "Planner",
        goal: Names | None = None,
        *,
        limit: int = 3,
        by: Criterion | None = None,
        min_probability: object = 0,
        time_limit: Limit = None,
        **filters: Unpack[Filters],
    ) -> "Comparison":
        """What the rules of `changed` do: the counts, the best plan, `limit` plans lost, gained, changed.

        The other options are those of `best`.

        >>> found = planner.compare(tplogic.Planner(planner.model, "examples/rules/no-rough.pl"))
        >>> found.before.counts["feasible"], found.after.counts["feasible"], len(found.before.only)
        (4, 2, 2)
        """
        from tplogic.planning.explain.changed_numbers import Assessor
        from tplogic.planning.explain.comparison import Version, compared

        budget = self._budget(time_limit)

        def version(planner: Planner, by: Criterion | None) -> Version:
            space = planner._space(goal, filters, budget)
            best = partial(
                planner.best, goal, by=by, min_probability=min_probability, time_limit=budget, **filters
            )
            rule = None if by is None or by in NUMBERS else RuleCriterion(by, planner.knowledge)
            assessor = Assessor(planner._networks, planner.assess, rule, (planner.alpha, planner.paper))
            return Version(space, planner._searches.trial(space), best, assessor)

        return compared(version(self, borrowed(by, changed.knowledge)), version(changed, by), limit)

    def policy(
        self,
        goal: Names | None = None,
        *,
        reward: object = None,
        now: object = None,
        started: Mapping[str, object] | None = None,
        ended: Mapping[str, object] | None = None,
        failed: Names = (),
        effort: float | None = None,
        time_limit: float | None = None,
        **filters: Unpack[Filters],
    ) -> "Policy":
        """The best way to decide while the work runs, exactly. Of the filters, only `without` applies.

        reward: what a success is worth, in units of utility. Without one, the probability comes first.
        now: the time or date from which to go on, once the work has begun.
        started, ended, failed: when each running task started, when each that worked ended, and which failed.
        effort: raises `LimitError` after about that many seconds of work, by default 40.
        time_limit: in seconds, in place of that default.

        Where no policy can succeed it raises `NoPlanError`.

        >>> planner.policy().probability
        1.0
        """
        from tplogic.planning.policy.policy import Policy, PolicyQuestion
        from tplogic.planning.policy.progress import Progress
        from tplogic.planning.policy.solver import Objective

        worth = None if reward is None else number(reward, "the reward")
        weights = (self.alpha, 1 - self.alpha) if self.time_cost is None else (1, self.time_cost)
        objective = Objective(*weights, worth)
        space, best = self._space(goal, filters), partial(self.best, goal, **filters)
        question = PolicyQuestion(
            self.model,
            space,
            self._networks,
            objective,
            self._settings,
            self.paper,
            best,
            effort,
            time_limit,
            self._progress,
            partial(self.policy, goal, reward=reward, effort=effort, time_limit=time_limit, **filters),
        )
        return Policy(question, Progress.read(self.model, now, started, ended, failed))

    def schedule(self, plan: Plan | Assessment, allow_late: bool = False) -> Schedule:
        """The most likely on-time run, or under `paper` the schedule of least utility (§7).

        If no run is on time it raises `NoPlanError`, or with `allow_late` gives the planned timetable.

        >>> planner.schedule(plan).times["wake"]
        (0, 2)
        """
        network = self._networks.of(plan := self.levelled(plan))
        refuse_features("schedule", self.knowledge, self.paper, network)
        run = numeric.paper_run(network, self.alpha) if self.paper else numeric.most_likely_run(network)
        if run is None and allow_late:
            times = self.outlook(plan).times
            return Schedule(plan, times, Fraction(0), None, self._networks, self._settings, False)
        if run is None:
            space = replace(
                self._space(None, {"using": plan.tasks, "choose": plan.choices}),
                goals=plan.tasks or self.model.goals,
            )
            if plan.handovers and any(space.plans()):
                raise NoPlanError(
                    "With its hand-overs, no run of this plan is on time. `tplogic why` tells more."
                )
            reasons = why_none(space, self._networks, self.model, None).reasons
            raise NoPlanError(" ".join(["No run of this plan is on time.", *reasons[:1]]))
        utility = run.utility and run.utility * self.assess(plan).scale
        return Schedule(plan, run.times, run.probability, utility, self._networks, self._settings)

    def outlook(self, plan: Plan | Assessment) -> Outlook:
        """A plan's finish on planned durations, the constraints that misses, and its chance by the deadline.

        >>> outlook = planner.outlook(plan)
        >>> outlook.finish, outlook.missed, outlook.by_deadline.value
        (24, [], 1.0)
        """
        found = plan if isinstance(plan, Assessment) else self.assess(plan)
        return Outlook(found, self.model, self.deadline, "outcome" not in self.knowledge.changed)

    def schedules(self, plan: Plan | Assessment) -> Iterator[dict[str, Interval]]:
        """Every schedule of §7.1, lazily.

        >>> next(planner.schedules(plan))["wake"]
        (0, 2)
        """
        plan, knowledge = self._networks.as_links(self.levelled(plan))
        for (rows,) in knowledge.ask("plan_schedule", plan, ...):
            yield {task: (start, end) for task, start, end in rows}

    def risk(self, plan: Plan | Assessment, budget: object = None) -> Risk:
        """Criticality, lateness, the tornado, the cost, the chance of keeping a budget, and shared risks.

        `budget` is a total cost.

        >>> planner.risk(plan, budget=100).within_budget.value
        1.0
        """
        limit = None if budget is None else number(budget, "the budget")
        plan = self.levelled(plan)
        return Risk.of(
            plan, numeric.risk(self._networks.of(plan), limit, self._settings), self.outlook(plan).dates
        )

    def formulas(self, plan: Plan | Assessment, fixed: Names = (), free: Names = ()) -> "Formulas":
        """A plan's numbers as sympy expressions in `alpha` and the parameters that are not `fixed`.

        A parameter in a time takes its value unless it is `free`, as `deadline` may be too. The numbers are
        then piecewise, and `admissible` and `safe` are conditions.

        >>> planner.formulas(plan).cost, planner.formulas(plan, free="deadline").safe
        (157/5 - 4*soft, 34 <= deadline)
        """
        return self.analysis().formulas(plan, fixed, free)

    def analysis(self, goal: Names | None = None, **filters: Unpack[Filters]) -> "Analysis":
        """How the choice of plan depends on `alpha` or a parameter. It imports sympy.

        >>> [point.best[0].cost for point in planner.analysis().sweep("alpha", [0, 1])]
        [29.0, 22.8]
        """
        from tplogic.planning.analysis import Analysis

        self._find(as_names(goal or ()))
        return Analysis(self, self._remake, self._settings.executor, goal, filters, self._progress)

    def query(self, goal: str, proof: bool = False) -> Iterator[Answer]:
        """The answers to a goal in Prolog syntax, lazily. Each is a dict of Python values.

        With `proof`, each answer has its derivation.

        >>> list(planner.query("tag(Task, rough)"))
        [{'Task': 'ridge'}]
        """
        self.prepare(goal)
        return self.knowledge.query(goal, proof)

    def why_not(self, goal: str) -> str | None:
        """Why a goal in Prolog syntax has no answer: how far each clause got. None if it has one.

        >>> print(planner.why_not("tag(ridge, smooth)"))
        tag(ridge,smooth) fails
          it does not match tag(ridge,rough)
        """
        self.prepare(goal)
        reasons: list[str] = []
        next(self.knowledge.query(goal, True, on_failure=reasons.append), None)
        return reasons[0] if reasons else None

    def prepare(self, query: str) -> None:
        """For a program, find the tasks of each goal whose plans the `query` asks for, as `query` does.

        >>> planner.prepare("feasible(transmit, Plan)")
        """
        self._find(asked_goals(query, self.knowledge) if self._is_program else [])

    def relation(self, name: str) -> Relation:
        """A fact, rule or built-in of this planner, to call for an ordinary miniKanren goal.

        >>> run(0, x, planner.relation("tag")(x, "rough"))
        ('ridge',)
        """
        known = self.knowledge.program.names()
        if name not in known:
            raise InputError(f"There is no relation {name}.{suggestion(name, known)}")
        return Relation(name, program=self.knowledge.program)

    def _valued(self, found: Assessment, by: Criterion | None) -> Assessment:
        return found if by is None or by in NUMBERS else RuleCriterion(by, self.knowledge).attached(found)

    def _as_shown(self, found: Assessment) -> Assessment:
        return found if self.time_cost is None else found.priced()

    def _assessor(self, knowledge: Knowledge) -> Callable[[Plan], Assessment]:
        """For rules that read a plan's numbers, also while a remedy is tried on changed facts."""
        if knowledge is self.knowledge:
            return self.assess
        networks, sums = Networks(knowledge), PaperSums(knowledge) if self.paper else None
        return lambda plan: self._as_shown(
            Assessment(plan, networks.of(plan), self.alpha, self._settings, sums)
        )

    def _budget(self, limit: Limit) -> Budget:
        return limit if isinstance(limit, Budget) else Budget(limit, self._progress)

    def _space(self, goal: Names | None, filters: Filters, time_limit: Limit = None) -> Space:
        budget = self._budget(time_limit)
        self._find(as_names(goal or ()))
        return Space.asked(self.knowledge, self.model, budget, goal, filters)


def _ruled_tasks() -> Any:
    """It is imported on demand, since most models are no programs."""
    return import_module("tplogic.planning.space.ruled_tasks")


def _weight_on_cost(alpha: object, time_cost: Number | None) -> Number:
    if time_cost is None:
        return Fraction(1, 2) if alpha is None else _share(alpha, "alpha")
    if alpha is not None:
        raise InputError("--time-cost and alpha both weigh time against cost. Give only one of them.")
    if time_cost < 0:
        raise InputError(f"The cost of a unit of time is a number from 0 up, not {amount(time_cost)}.")
    return Fraction(1, 1 + time_cost)


def _share(value: object, what: str) -> Number:
    share = number(value, what)
    if not 0 <= share <= 1:
        raise InputError(f"{what} is a number from 0 to 1, not {value}.")
    return share
