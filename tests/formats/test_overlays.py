"""Risk registers and tables of estimates, laid over a model."""

from fractions import Fraction

import openpyxl
import pytest

from tplogic import InputError, load

WORKS = 'ID,Name,Duration,Tags,Predecessors\n1,Dig,10,wet,\n2,"Pour, cure",4,wet,1\n3,Order,12,,\n'


@pytest.fixture
def laid(tmp_path):
    def lay(option, text):
        (tmp_path / "works.csv").write_text(WORKS)
        (tmp_path / "side.csv").write_text(text)
        return load(tmp_path / "works.csv", **{option: tmp_path / "side.csv"})

    return lay


@pytest.mark.parametrize(
    ("text", "tasks", "effect"),
    [
        ('Risk;Probability;Tasks;Factor\nRain;30%;"dig; Pour, cure";1,5', "12", (1.5, 0, 0)),
        (
            "Our register\n\nID,Risk name,Likelihood (%),Affected activities,Delay (weeks)\nR1,Rain,30,wet,1",
            "12",
            (1, 5, 0),
        ),
        ("Name\tChance\tTasks\tFactor\tCost impact\nRain\t0.3\t*\t+20%\t$1,000", "123", (1.2, 0, 1000)),
        ("Risk,Probability,Tasks,Min delay,Likely delay,Max delay\nRain,0.3,3,1,2,9", "3", (1, 3, 0)),
        ("Risk,Probability,Cost (min),Cost (likely),Cost (max)\nRain,0.3,1,2,9", "", (1, 0, 3)),
        (
            "Riesgo;Probabilidad de ocurrencia;Tareas afectadas;Retraso (días)\nRain;0,3;todas;2",
            "123",
            (1, 2, 0),
        ),
        ("Risiko;Eintrittswahrscheinlichkeit;Betroffene Vorgänge;Mehrkosten\nRain;30 %;1;5", "1", (1, 0, 5)),
        ("Risque,Probabilité,Tâches,Retard min,Retard probable,Retard max\nRain,0.3,3,1,2,9", "3", (1, 3, 0)),
        ("Название риска,Вероятность,Задачи,Задержка\nRain,0.3,1,1 нед", "1", (1, 5, 0)),
        ("风险名称,发生概率,受影响任务,延误天数\nRain,30%,1、2,2", "12", (1, 2, 0)),
        ("リスク,発生確率,対象タスク,遅延(時間)\nRain,30%,1,8", "1", (1, 1, 0)),
        ("위험,발생 확률,대상 작업,추가 비용\nRain,30%,1,8원", "1", (1, 0, 8)),
        ("```csv\nRisk,Probability,Tasks,Delay\n,%,,weeks\nRain,30,1,2\n,,,0\n```", "1", (1, 10, 0)),
        ("Risk,Probability,Hits,Delay\nRain,0.3,Dig,2\nTotal,,,2\n\nOwner,Phone\nKim,555", "1", (1, 2, 0)),
    ],
)
def test_a_register_is_read_as_people_write_it(laid, text, tasks, effect):
    risk = laid("risks", text).risks["Rain"]
    *happens, nothing = risk.outcomes
    assert (risk.tasks, nothing.probability) == (tuple(tasks), Fraction(7, 10))
    means = [
        sum(o.probability * getattr(o, key) for o in happens) / 0.3 for key in ("factor", "delay", "cost")
    ]
    assert means == pytest.approx(effect)


@pytest.mark.parametrize(
    "text",
    [
        "ID,Optimistic,Most likely,Pessimistic\n1,8,10,15",
        "Task,Min,Max\nDig,80%,150%",
        "ID;Optimistic (%);Most likely (%);Pessimistic (%)\n1;80;100;150\n3;;;",
        "Tarefa,Otimista,Mais provável,Pessimista\nDig,8 dias,2 semanas,15",
        "任务编号,最乐观时间,最可能时间,最悲观时间\n1,8,10,15",
        "Tid,Min,Max\n1,8,15\n,8,15",
        "1,8,10,15",
        "ID,Best case,Worst case\n1,-20%,+50%",
        "ID,Description,Optimistic,Most Probable,Pessimistic\n1,absolute,64,80,120",
        "ID,Description,Optimistic,Most Probable,Pessimistic\n1,standard - skewed right,80,100,150",
    ],
)
def test_estimates_may_be_times_or_percentages(laid, text):
    assert laid("estimates", text).to_dict()["tasks"]["1"]["duration"] == {"min": 8, "likely": 10, "max": 15}


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("risks", "Risk,Probability,Tasks,Delay\nRain,0.3,Digg,2", 'side.csv:2: risk "Rain".*"Digg".*"Dig"'),
        ("risks", "Risk,Probability,Tasks,Delay\nRain,High,1,2", 'side.csv:2: risk "Rain".*"High"'),
        ("risks", "Risk,Probability,Tasks,Delay\nRain,30,1,2", 'side.csv:2: risk "Rain".*between 0 and 1'),
        ("risks", "Risk,Probability,Tasks,Factor\nRain,0.3,1,-2", 'side.csv:2: risk "Rain".*negative'),
        ("risks", "Risk,Probability,Tasks,Delay\nRain,0.3,,2", 'side.csv:2: risk "Rain".*no task'),
        ("risks", "Risk,Probability,Tasks,Delay\nRain,0.3,1,2\nRain,0.3,2,2", "side.csv:3: .*another risk"),
        ("risks", "Risk,Probability,Tasks,Delay,Delay\nRain,0.3,1,2,3", "could each give the delay"),
        ("risks", "Risk,Tasks,Delay\nRain,1,2", "side.csv:1: `risks` needs a column headed probability"),
        ("risks", "Rain,0.3,1,2", "side.csv:1: .*no header"),
        ("estimates", "ID,Min,Likely,Max\n9,1,2,3", 'side.csv:2: there is an estimate for "9"'),
        ("estimates", "ID,Min,Likely,Max\n1,3,2,1", 'side.csv:2: task "1": its estimate is out of order'),
        ("estimates", "ID,Min,Likely,Max\n1,3,4,", 'side.csv:2: task "1": this row leaves its pert'),
    ],
)
def test_a_bad_row_is_named_with_its_file_and_line(laid, option, text, words):
    with pytest.raises(InputError, match=words):
        laid(option, text)


def test_a_workbooks_own_sheet_is_pointed_out_and_can_be_named(tmp_path):
    book = openpyxl.Workbook()
    for row in ["ID", "Duration", "Predecessors"], [1, 10, None]:
        book.active.append(row)
    ranges = book.create_sheet("Ranges")
    for row in ["ID", "Optimistic", "Pessimistic"], [1, 0.8, 1.5]:
        ranges.append(row)
    ranges["B2"].number_format = ranges["C2"].number_format = "0%"
    book.save(path := tmp_path / "book.xlsx")
    assert '--estimates "Ranges"' in load(path).notices[-1]
    assert load(path, estimates="ranges").to_dict()["tasks"]["1"]["duration"] == {
        "min": 8,
        "likely": 10,
        "max": 15,
    }


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("Risk,Probability (%),Tasks,Delay\nFlood,1,1,9\nFire,0.5,3,9", 'write "1%" or "100%"'),
        ("Risk,Probability,Tasks,Factor (%)\nFlood,0.3,1,1.5", 'write "1.5%" or "150%"'),
    ],
)
def test_small_numbers_under_a_percent_header_are_not_guessed(laid, text, remedy):
    with pytest.raises(InputError, match=f"Flood.*ambiguous: {remedy}"):
        laid("risks", text)


def test_a_cell_formatted_as_a_percentage_is_not_divided_again(tmp_path):
    book = openpyxl.Workbook()
    tasks, register = book.active, book.create_sheet("Register")
    for row in ("ID", "Duration", "Reliability (%)"), ("a", 1, 0.98), ("b", 1, 95):
        tasks.append(row)
    for row in ("Risk", "Probability (%)", "Cost"), ("Flood", 0.25, 1), ("Fire", 30, 1):
        register.append(row)
    tasks["C2"].number_format = register["B2"].number_format = "0%"
    book.save(tmp_path / "works.xlsx")
    model = load(tmp_path / "works.xlsx", risks="Register")
    assert [100 * task.reliability for task in model.tasks.values()] == [98, 95]
    assert [100 * risk.outcomes[0].probability for risk in model.risks.values()] == [25, 30]


def test_reliabilities_read_as_shares_under_a_percent_header_get_a_notice(tmp_path):
    (tmp_path / "works.csv").write_text("ID,Duration,Reliability (%)\na,1,0.98")
    model = load(tmp_path / "works.csv")
    assert model.tasks["a"].reliability == Fraction(98, 100)
    assert any("1 is read as 100%" in notice for notice in model.notices)


def effects(model):
    """Each risk's chance of happening, and its mean delay and cost when it does."""
    found = {}
    for name, risk in model.risks.items():
        happens = [o for o in risk.outcomes if o.delay or o.cost or o.factor != 1]
        chance = sum(o.probability for o in happens)
        means = (sum(o.probability * getattr(o, key) for o in happens) / chance for key in ("delay", "cost"))
        found[name] = tuple(round(float(number), 3) for number in (chance, *means))
    return found


def told(model, words):
    return any(words in notice for notice in model.notices)


@pytest.mark.parametrize(
    ("columns", "cells", "delay", "cost"),
    [
        ("Type,Delay,Cost", "Opportunity,2,10", -2, -10),
        ("T/O,Delay,Cost", "O,-2,-10", -2, -10),
        ("Type,Category,Delay", "Technical,opportunity,2", -2, 0),
        ("Type,Delay min,Delay likely,Delay max", "Opportunity,1,2,9", -3, 0),
        ("Type,Delay min,Delay likely,Delay max", "Opportunity,-1,-2,-9", -3, 0),
        ("Type,Delay,Cost", "Threat,2,-10", 2, -10),
        ("Cost_Exposure_USD,Schedule_Exposure_Days", "10,2", 2, 10),
        ("Cost exposure,Cost impact", "5,10", 0, 10),
        ("Cost ($k)", "20", 0, 20_000),
        ("Cost impact kEUR", "20", 0, 20_000),
        ("Cost (£m)", "1.5", 0, 1_500_000),
        ("Cost ($'000)", "2", 0, 2000),
        ("Cost", "$20k", 0, 20_000),
        ("Residual delay", "3", 3, 0),
    ],
)
def test_a_risk_does_what_its_columns_say(laid, columns, cells, delay, cost):
    model = laid("risks", f"Risk,Probability,Tasks,{columns}\nRain,50%,1,{cells}")
    assert effects(model) == {"Rain": (0.5, delay, cost)}


def test_closed_risks_are_left_out_and_an_unknown_status_is_named(laid):
    statuses = {
        "a": "Open",
        "b": "Managed (Closed)",
        "c": "RETIRED",
        "d": "Mitigated",
        "e": "",
        "f": "not closed",
    }
    rows = "".join(f"{name},50%,1,2,{status}\n" for name, status in statuses.items())
    model = laid("risks", f"Risk,Probability,Tasks,Delay,Status\n{rows}g,,gone,,Closed")
    assert list(model.risks) == ["a", "d", "e", "f"]
    assert told(model, "left out: b, c, g") and told(model, "count as open; Closed leaves one out: Mitigated")


def test_a_register_is_taken_before_mitigation_unless_told(laid, tmp_path):
    header = "Risk,Tasks,Pre-mitigation probability,Probability (post),Delay,Residual delay,Mitigation cost"
    model = laid("risks", f"{header}\na,1,50%,10%,4,1,7\nb,1,40%,,3,,")
    assert effects(model) == {"a": (0.5, 4, 0), "b": (0.4, 3, 0)}
    assert told(model, "--mitigation after") and told(model, "not read: Mitigation cost")
    treated = load(tmp_path / "works.csv", risks=tmp_path / "side.csv", mitigation="after")
    assert effects(treated) == {"a": (0.1, 1, 0), "b": (0.4, 3, 0)}


def test_an_opportunity_that_lengthens_work_and_a_register_as_the_model_are_refused(laid, tmp_path):
    with pytest.raises(InputError, match="opportunity; write one such as 0.8"):
        laid("risks", "Risk,Type,Probability,Tasks,Factor\nLuck,Opportunity,50%,1,1.2")
    with pytest.raises(InputError, match="is a risk register.*risks"):
        load(tmp_path / "side.csv")


def test_costs_in_thousands_meet_a_model_in_its_own_unit(tmp_path):
    (tmp_path / "risks.csv").write_text("Risk,Probability,Cost (k€)\nRain,50%,20")
    (tmp_path / "m.yaml").write_text("units: {cost: k€}\ntasks: {a: {cost: 5}}")
    (tmp_path / "m.csv").write_text("ID,Duration,Cost k€\na,1,5")
    for name, unit in (("m.yaml", 1), ("m.csv", 1000)):
        model = load(tmp_path / name, risks=tmp_path / "risks.csv")
        assert (model.tasks["a"].outcomes[0].cost, effects(model)["Rain"][2]) == (5 * unit, 20 * unit)


@pytest.mark.parametrize(
    ("description", "days"), [("manual - relative", 4), ("manual - absolute", 5), ("Standard drawings", 40)]
)
def test_only_protracks_own_words_set_the_unit_of_an_estimate(laid, description, days):
    model = laid(
        "estimates", f"ID,Description,Optimistic,Most Probable,Pessimistic\n1,{description},40,40,40"
    )
    assert model.tasks["1"].outcomes[0].duration == days


def test_a_summary_takes_no_estimate(tmp_path):
    (tmp_path / "m.csv").write_text("ID,Name,Outline level,Duration\n1,Phase,1,\n2,Dig,2,3")
    (tmp_path / "e.csv").write_text("Name,Optimistic,Pessimistic,Correlation\nPhase,sum,sum,\nDig,3,3,0.5")
    model = load(tmp_path / "m.csv", estimates=tmp_path / "e.csv")
    assert {name: task.outcomes[0].duration for name, task in model.tasks.items()} == {"2": 3}
    assert told(model, "left out: Phase") and told(model, "not read: Correlation")
