"""A Prolog program as the model, held to the same model written out."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from tests import oracle
from tplogic import InputError, LimitError, Model, NoPlanError, Planner, load, prolog
from tplogic.logic import Compound, eq, extend, fresh, lall, lany, named, relation
from tplogic.model import limits
from tplogic.planning.space.facts_text import as_prolog

COURIER = "examples/courier.pl"


def numbers(planner, rename=str):
    return {
        frozenset((rename(task), frozenset(map(rename, way))) for task, way in one.plan.ways.items()): (
            one.probability,
            one.cost,
            one.time,
        )
        for one in planner.assess_all(planner.plans())
    }


def with_terms(data):
    """The model as a program whose tasks are job(N), and which lists none of them."""
    text = as_prolog(Model.from_dict(data))
    for name in sorted(data["tasks"], key=len, reverse=True):
        text = text.replace(name, f"job({name.upper()!r})")
    return "\n".join(line for line in text.splitlines() if not line.startswith("task("))


@pytest.mark.parametrize("seed", range(60))
def test_a_program_has_the_plans_and_numbers_of_the_model_written_out(seed):
    data = oracle.random_model(seed) if seed % 2 else oracle.looped(oracle.random_model(seed), seed)
    data = (
        oracle.restricted(data, seed)
        if seed % 3 == 0
        else oracle.risky(data, seed)
        if seed % 3 == 1
        else data
    )
    wanted = numbers(Planner(Model.from_dict(data), fractions=True))
    program = Planner(load(prolog(with_terms(data))), fractions=True)
    assert numbers(program, lambda name: name[5:-2].lower()) == wanted
    assert program.count() == len(wanted)
    if wanted:
        assert program.best(by="cost")[0].cost == min(cost for _, cost, _ in wanted.values())


@pytest.mark.parametrize(
    "name", ["rover.yaml", "harbour.yaml", "workshop.yaml", "tasks.csv", "survey.pl", "recipes.pl"]
)
@pytest.mark.parametrize("suffix", [".pl", ".yaml"])
def test_what_convert_writes_reads_back_with_the_same_answers(cli, name, suffix):
    assert cli("convert", f"examples/{name}", "-o", f"again{suffix}").status == 0
    for command in ("count", "assess"):
        first, again = (
            json.loads(cli(command, file, "--json").out) for file in (f"examples/{name}", f"again{suffix}")
        )
        assert {**first, "tasks": 0, "choices": 0} == {**again, "tasks": 0, "choices": 0}


def test_dates_helpers_and_what_has_run_survive_as_prolog():
    tasks = {
        "a b": {"duration": 2},
        "link": {"after": "a b", "helper": True},
        "c": {"after": "link", "duration": 3},
    }
    calendar = {"holidays": ["2027-01-06"], "hours": ["08:00-12:00"]}
    model = Model.from_dict(
        {"start": "2027-01-04", "calendar": calendar, "given": {"a b": 4}, "tasks": tasks}
    )
    again = load(prolog(as_prolog(model)))
    assert (again.calendar.show(7), again.given) == (model.calendar.show(7), ("a b",))
    assert again.tasks["link"].helper and Planner(again).best()[0].time == 7


def test_the_last_releases_prolog_opens():
    folder = Path(__file__).parents[1] / "released" / "291fbb5"
    written, model = (numbers(Planner(load(folder / name))) for name in ("harbour.pl", "harbour.yaml"))
    # The Prolog holds the grid that the estimates had then.
    assert written == {plan: pytest.approx(found, abs=0.005) for plan, found in model.items()}


def test_another_goal_finds_its_own_tasks_in_an_endless_domain():
    text = """goal(n(2)). after(n(0), []).
        after(n(N), step(N, K)) :- member(K, [1, 2]), N >= K.  after(step(N, K), n(M)) :- M is N - K."""
    planner = Planner(load(prolog(text)))
    assert (planner.count(), planner.count("n( 9 )"), planner.count(Compound("n", 3))) == (2, 55, 3)
    assert list(planner.query("aggregate_all(count, feasible(n(10), _), N)")) == [{"N": 89}]
    assert planner.count() == 2 and load(prolog(text), goal="n(4)").goals == ("n(4)",)


def test_dead_ends_and_what_only_they_need_are_left_out(workplace):
    tasks = load("examples/recipes.pl").tasks
    assert "buy(rice)" in tasks and not [name for name in tasks if "truffles" in name]


def test_rules_see_terms_and_change_the_programs_relations(workplace):
    model = load(COURIER)

    def count(text):
        return Planner(model, prolog(text)).count(kind="feasible")

    assert count("banned(drive(_, ford)).") == 1
    assert count(":- extend(road/3). road(depot, clinic, 5).") == count("road(depot, clinic, 5).") == 5
    assert count(":- override(road/3). road(A, B, T) :- original(road(A, B, T)), T < 8.") == 2
    assert count(":- extend(after/2). after(at(clinic), fly). after(fly, []). duration(fly, 1).") == 5
    cut_off = Planner(model, prolog(":- override(road/3). road(mill, clinic, 1)."))
    with pytest.raises(NoPlanError, match="wait for each other"):
        cut_off.best()
    assert Planner(cut_off.model).count(kind="feasible") == 4


def test_a_rule_on_numbers_sees_them_worked_out_and_acts_once(workplace):
    slow = ":- override(outcome/4). outcome(T, D, P, C) :- original(outcome(T, E, P, C)), D is 2 * E."
    for more in ("", ":- extend(road/3). road(clinic, beach, 1)."):
        planner = Planner(load(COURIER), prolog(f"{slow} {more}"))
        assert planner.best(by="time", kind="feasible")[0].time == 16.8


def test_options_outlast_a_new_search_for_tasks(workplace):
    model = load(COURIER, parameters={"clear": 1}).with_options(deadline=4, given={"drive(depot, ford)": 1})
    planner = Planner(model, "examples/rules/bridge.pl")
    assert (planner.model.deadline, planner.model.given) == (4, ("drive(depot,ford)",))
    assert planner.best(by="time", kind="feasible")[0].time == 5


def test_a_clause_that_reads_a_parameter_follows_it():
    text = "parameter(n, 2). goal(g). after(g, []). duration(g, D) :- parameter(n, N), D is N * N."
    model = load(prolog(text))
    assert Planner(model.with_options(parameters={"n": 3})).best()[0].time == 9
    assert [point.best[0].time for point in Planner(model).analysis().sweep("n", [1, 4])] == [1, 16]


def test_tasks_that_rules_add_to_any_model_are_like_the_rest(cli):
    risks = {"strike": {"probability": 1, "tasks": "*", "delay": 1}}
    Path("m.json").write_text(
        json.dumps({"risks": risks, "tasks": {"walk": {"duration": 50}, "end": {"after": "walk"}}})
    )
    Path("r.pl").write_text(
        ":- extend(task/1). :- extend(after/2). :- extend(outcome/4).\n"
        "task(fly(x)). after(fly(x), []). after(end, fly(x)). outcome(fly(x), 8, 1, 0)."
    )

    def answer(*arguments):
        return json.loads(cli(*arguments, "m.json", "--rules", "r.pl", "--json").out)

    assert answer("check")["tasks"] == 3
    assert answer("assess")["time"] == 10
    assert answer("assess", "--spread", "1:0.5,2:0.5")["time"] == 14
    assert answer("assess", "--given", "fly( x )=3")["time"] == 4


def test_python_relations_and_rows_stand_for_files():
    road = named("road")

    @relation
    def after(task, gate):
        (a, b, hours) = fresh(3)
        return lany(
            eq([task, gate], [Compound("at", "a"), []]),
            lall(road(a, b, hours), eq([task, gate], [Compound("at", b), Compound("at", a)])),
        )

    @extend
    @relation
    def goal(task):
        return eq(task, Compound("at", "d"))

    rows = [("a", "b", 1.5), ("b", "c", 2), ("a", "c", 9), ("b", "d", 1)]
    program = [prolog("goal(at(c)). delay(at(A), at(B), T) :- road(A, B, T)."), after]
    model = load(program, facts={"road": rows})
    assert Planner(model).best(by="time")[0].time == 3.5
    assert "at(d)" in Planner(model, goal).best().plan.tasks


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("from,to,km\na,Köln,1.5\n", "utf-8"),
        ("from;to;km\r\na;Köln;1,5\r\n\r\n", "cp1252"),
        ("from\tto\tkm\na\tKöln\t3/2", "utf-16"),
    ],
)
def test_a_table_gives_facts_however_it_was_saved(tmp_path, content, encoding):
    (tmp_path / "t.csv").write_bytes(content.encode(encoding))
    planner = Planner(load(prolog("goal(g). after(g, [])."), facts={"road": tmp_path / "t.csv"}))
    assert list(planner.query("road(A, B, C)")) == [{"A": "a", "B": "Köln", "C": Fraction(3, 2)}]


def test_a_table_serves_the_rules_of_any_model(cli):
    Path("closed.csv").write_text("task\nridge\n")
    Path("r.pl").write_text("banned(T) :- closed(T).")
    ran = cli("count", "examples/rover.yaml", "--facts", "closed=closed.csv", "--rules", "r.pl", "--json")
    assert json.loads(ran.out)["feasible"] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,3\nb,c,4\n", "t.csv:1: The first row is a header"),
        ("x,y\n1,2\n3\n", "t.csv:3: This row has 1"),
        ("x,y\n", "needs a header"),
    ],
)
def test_a_bad_table_is_refused_at_its_line(tmp_path, content, message):
    (tmp_path / "t.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        load(prolog("goal(g). after(g, [])."), facts={"road": tmp_path / "t.csv"})


def test_a_programs_model_goes_to_another_process(workplace):
    model = pickle.loads(pickle.dumps(load(COURIER)))
    assert Planner(model, "examples/rules/bridge.pl").count(without="drive(depot, mill)") == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "goal(g).\nafter(g, []).\nafter(g, f(_)).",
            r':3: Task "g" comes after f\(_\), which has a variable',
        ),
        ("goal(g).\nafter(g, 7).", ":2: .* is a number"),
        ("goal(g).\nafter(g, (a, b)).", r":2: .*Write \[a, b\]"),
        ("goal(g).\nafter(g, any(a)).", ":2: .*needs a whole list"),
        ("goal(f(_)).\nafter(_, []).", ":1: goal/1 gives f"),
        (
            "goal(g). after(g, []).\nduration(g, 2).\nduration(_, 3).",
            ":3: duration/2 gives g both 2 and 3, the first by line 2",
        ),
        ("goal(g). after(g, []).\noutcome(g, 1, 0.5, 0).", ':2: task "g" has probabilities that sum to 0.5'),
        ("goal(g). after(g, []).\ncost(g, _).", ':2: cost/2 gives task "g" _, which has a variable'),
        ("goal(g). after(g, []). parameter(wet, 1).\ncost(g, 2 * wte).", ':2: .*"wte" is not a parameter'),
        ("goal(g). after(g, []). parameter(p, 1).\ncost(g, max(p, 2)).", r":2: .*nor \+ - \* /"),
        ("goal(g). after(g, []).\nduration(g, -1).", ":2: .*must not be negative"),
        ("goal(g). after(g, []).\nrisk_task(storm, g).", ":2: .*no risk_outcome/5 describes"),
        ("after(g, []).", "no goal"),
        ("goal(g).\naftr(g, []).", ":2: aftr/2 is not after/2"),
        ("goal(g). after(a, []).\nafter(g, a, b).", ":2: after/3 is not after/2"),
        ("goal(g).\nafter(g, X) :- rode(X).", r"Asking after\(g,_\): There is no relation rode/1"),
        ("goal(g).\nafter(g, []) :- open(f, write, _).", "left out"),
    ],
)
def test_a_fault_is_told_at_its_clause(text, message):
    with pytest.raises(InputError, match=message):
        load(prolog(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("goal(n(0)).\nafter(n(X), n(Y)) :- Y is X + 1.", r":2: .*One chain is n\(0\) after n\(1\)"),
        ("goal(n(z)).\nafter(n(X), n(s(X))).", ":2: .*ever deeper"),
        ("goal(g).\nafter(g, n(X)) :- between(1, inf, X).", ":2: .*endlessly many"),
    ],
)
def test_an_endless_need_is_refused(text, message, monkeypatch):
    monkeypatch.setattr(limits, "TASKS", 500)
    with pytest.raises(LimitError, match=message):
        load(prolog(text))


def test_a_goal_that_nothing_leads_to_has_no_plan_and_a_remedy_that_works(cli):
    Path("p.pl").write_text("goal(have(tea)). after(have(X), buy(X)).\n")
    assert cli("count", "p.pl", "--kind", "feasible", "--json").out == '{"feasible": 0}\n'
    for command in ("best", "check", "convert"):
        ran = cli(command, "p.pl")
        assert ran.status == 1 and " ".join(ran.err.split()).endswith("after(buy(tea), []).")
    with pytest.raises(InputError, match="empty `any`"):
        Model.from_dict(load("p.pl").to_dict())
    Path("p.pl").write_text("goal(have(tea)). after(have(X), buy(X)). after(buy(tea), []).")
    assert cli("best", "p.pl").status == 0


TWO = "goal(b). after(a, []). after(b, a). duration(a, 1). duration(b, 2).\n"
TERMS = "goal(at(b)). after(at(a), []). after(at(b), go(a, b)). after(go(A, _), at(A)). "
TERMS += "duration(go(_, _), 2).\n"


def notices(text, rules=None, **options):
    return " ".join(Planner(load(prolog(text), **options), [prolog(rules)] if rules else ()).notices)


@pytest.mark.parametrize("number", ["T", "2 * T", "pert(0, T, 9)"])
def test_a_blank_cell_is_no_number(tmp_path, number):
    (tmp_path / "t.csv").write_text("task,hours\nf,1\ng,\n")
    facts = {"took": tmp_path / "t.csv"}
    with pytest.raises(InputError, match=r"blank where a number is needed.*t\.csv:3"):
        load(prolog(f"goal(g). after(g, []). duration(G, {number}) :- took(G, T)."), facts=facts)
    assert "a blank cell is the atom '': line 3" in notices(TWO, facts=facts)


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("deadline(2027-03-26).", ":2: .*in quotes, as '2027-03-26'"),
        ("start(2027/1/4).", "as '2027-01-04'"),
        ("latest(b, 26/03/2027).", "as 'YYYY-MM-DD'"),
        ("start('2027-01-04'). model_setting(calendar, [holidays=[2027-01-06]]).", "as '2027-01-06'"),
        ("deadline('2027-03-26').", r"start\('2027-01-04'\)"),
        ("outcome(a, 1, 1, 0).", "both duration/2 and outcome/4"),
        ("task_demand(crew, a, 1).", r"Add a clause resource_capacity\("),
        ("start('2027-01-04'). model_setting(calendar, weekdays).", "a list of Key=Value"),
        ("start('2027-01-04'). model_setting(calendar, [hours=[noon]]).", "'08:00-12:00'"),
        ("start('2027-01-04'). model_setting(calendar, [holidays=[yule]]).", "'2027-12-24'"),
        ("task(c). after(c, []). duration(c, '2/3/5').", r"pert\(2, 3, 5\)"),
        ("cost(T, C) :- price(T, C).", "a table with `facts`"),
    ],
)
def test_a_remedy_is_written_in_prolog(clause, message):
    with pytest.raises(InputError, match=message):
        load(prolog(TWO + clause))


def test_quoted_dates_and_subtractions_are_read():
    model = load(prolog(TWO + "start('2027-01-04'). deadline('2027-01-08'). cost(a, 2000-10-5)."))
    assert (model.deadline, model.tasks["a"].outcomes[0].cost) == (5, 1985)


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("outcome(a, 1, 1).", "outcome(Task, Duration, Probability, Cost)"),
        ("outcome(a, 1, 1). sure(T) :- outcome(T, _, 1, _).", "outcome/3 is not outcome/4"),
        ("deadline(b, 5).", "deadline(Time)"),
        ("uses(a, crew, 2).", "task_demand(Resource, Task, Units)"),
        ("resource(crew, 2).", "resource_capacity(Resource, Units)"),
        ("requires(a, b).", "task_requires(Task, Other)"),
        ("resource_capacity(crew, 2). task_demand(a, crew, 2).", "Write task_demand(Resource, Task, Units)"),
        ("task_demand(T, R, N) :- needs(T, R, N). needs(a, crew, 1).", "task in the wrong place"),
        ("tag(rough, a).", "Write tag(Task, Tag)"),
        ("cost(bb, 3).", 'cost names "bb", which is not a task. Did you mean "b"?'),
        ("delay(b, a, 3).", "none from b to a"),
        ("delay(b, _, 3).", "none from b to _"),
        ("task(c). after(c, b). lag(a, b). lag(c, b). delay(A, B, 1) :- lag(A, B).", "none from c to b."),
    ],
)
def test_a_fact_that_cannot_act_gets_one_notice(clause, message):
    (notice,) = Planner(load(prolog(TWO + clause))).notices
    assert notice.startswith("<prolog>:2: ") and message in notice


@pytest.mark.parametrize(
    "clause",
    [
        "outcome(a, 1, 1). cost(T, C) :- outcome(T, C, _).",
        "requires(b, a). tag(T, needy) :- requires(T, _).",
        "after(c, b). duration(c, 1). delay(b, c, 1). banned(c).",
        "after(b, fly). duration(fly, 1). banned(fly).",
        "delay(a, b, 1). delay(_, b, 2). delay(A, B, 1) :- member(A, [a, b]), member(B, [a, b]).",
    ],
)
def test_helpers_and_the_tasks_of_other_goals_get_none(clause):
    assert notices(TWO + clause) == ""


def test_a_rule_files_delay_on_no_arc_gets_a_notice(ruled):
    (notice,) = ruled(":- extend(delay/3).\ndelay(wake, transmit, 5).").notices
    assert notice.startswith("mine.pl:2: ") and "none from wake to transmit" in notice
    assert not ruled(":- extend(delay/3). delay(wake, ridge, 5).").notices
    assert "none from at(_) to at(_)" in notices(TERMS, ":- extend(delay/3). delay(at(_), at(_), 1).")


def test_a_term_is_not_its_text_in_quotes(cli):
    for text in ("banned('go(a,b)').", "conflict(at(a), 'go(a, b)').", "cost('go(a,b)', 1)."):
        assert "write go(a,b) without quotes" in notices(TERMS + text)
    Path("p.pl").write_text(TERMS)
    assert "become atoms" in cli("convert", "p.pl", "-o", "p.yaml").err
    assert "become atoms" not in cli("convert", "p.pl", "-o", "q.pl").err
    assert "write 'go(a,b)'" in Planner(load("p.yaml"), prolog("banned(go(a, b)).")).notices[0]


def test_check_shows_dead_ends_and_tasks_without_a_duration(cli):
    Path("p.pl").write_text(TERMS + "after(at(b), [go(c, b), wave]). after(at(b), rest). after(rest, []).")
    rows = [" ".join(line.split()) for line in cli("check", "p.pl").out.splitlines()]
    assert rows[-2:] == ["no duration at(_), rest", "dead ends wave, at(c), go(c,b)"]


def test_what_is_given_in_place_of_a_model_a_file_or_tables_is_told():
    with pytest.raises(TypeError, match=r"Planner\(tplogic.load"):
        Planner(prolog(TWO))
    with pytest.raises(TypeError, match="facts={"):
        load(prolog(TWO), facts=[("a", "b")])
    for call in (load, lambda text: load([text]), lambda text: Planner(load(prolog(TWO)), text)):
        with pytest.raises(InputError, match=r"tplogic.prolog\(text\)"):
            call(TERMS * 9)


def test_a_table_may_be_named_with_its_arity():
    assert list(Planner(load(prolog(TWO), facts={"e/2": [(1, 2)]})).query("e(1, X)")) == [{"X": 2}]
    with pytest.raises(InputError, match="e/3 needs 3 columns, but this table has 2"):
        load(prolog(TWO), facts={"e/3": [(1, 2)]})


def test_tables_of_risks_and_estimates_name_terms_however_they_are_spaced(workplace):
    Path("r.csv").write_text('risk,probability,tasks,delay\nfog,1,"go(a, b), at( a )",10\n')
    Path("e.csv").write_text('task,min,likely,max\n"go(a, b)",4,4,4\n')
    assert Planner(load(prolog(TERMS), risks="r.csv", estimates="e.csv")).best()[0].time == 24


def test_only_a_parameter_that_a_clause_reads_has_no_formula(cli):
    text = TWO + "parameter(n, 2). parameter(fee, 3). cost(b, fee). cost(a, C) :- "
    Path("p.pl").write_text(text + "parameter(n, C).")
    ran = cli("formula", "p.pl", "--json")
    assert json.loads(ran.out)["cost"] == "fee + 2" and ran.err.startswith("n is read by a clause")
    with pytest.raises(InputError, match='A clause reads "n"'):
        Planner(load("p.pl")).analysis().ranges("n", low=1, high=2)
    for body in ("aggregate_all(max(V), parameter(_, V), C).", "parameter(n, _), call(parameter, fee, C)."):
        assert load(prolog(text + body)).time_parameters == ("n", "fee")


@pytest.mark.parametrize(
    ("goal", "status", "message"),
    [
        ("at(a),at(b)", 2, "Give --goal once for each"),
        ("at(X)", 2, "Name one task in full"),
        ("sea", 1, "nothing leads to sea"),
        ("x,y", 0, ""),
    ],
)
def test_a_goal_that_is_no_task_gets_one_message(cli, goal, status, message):
    Path("p.pl").write_text(TERMS + "banned(fly(_)). " * (status > 0) + "after('x,y', []).")
    ran = cli("check", "p.pl", "--goal", goal)
    assert ran.status == status and message in ran.err and ran.err.count("\n") == (status > 0)


def test_a_title_a_total_and_a_blank_middle_value_get_a_notice(workplace):
    Path("t.csv").write_text("Roads of 2027,\n\nto,km\na,1\nTotal,1\n")
    planner = Planner(load(prolog(TWO), facts={"road": "t.csv"}))
    assert [answer["To"] for answer in planner.query("road(To, 1)")] == ["a", "Total"]
    assert "on line 3, are left out" in planner.notices[0] and ":5: this row looks" in planner.notices[1]
    Path("e.csv").write_text("task,mean,sd\na,,0.1\nb,3,0.1\n")
    assert "own duration is taken: a." in notices(TWO, estimates="e.csv")
