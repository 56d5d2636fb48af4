"""The report, the graph and the plots."""

import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from html.parser import HTMLParser
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import tplogic
from tplogic.planning.plan import Legend, Plan
from tplogic.report import (
    draw,
    findings,
    gates,
    plot_gantt,
    plot_s_curves,
    plot_tornado,
    plot_trade_off,
    report,
)

ROOT = Path(__file__).parents[2]
ROVER = ROOT / "examples" / "rover.yaml"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
ODD_NAMES = [
    "<script>x()</script>",
    "\"a\" 'b' &amp; &#65;",
    r"$x^2$ $\frac{$",
    "\\N \\G \\l \\",
    "<<b>x</b>>",
    "基礎工事 مرحبا",
    'charset="latin1" -->',
    "_{{ 7 * 7 }}",
]


class Parsed(HTMLParser):
    """A page's tags and attributes, and the pieces of text in each section."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.sections = set(), [], {"opening": []}
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs
        if tag == "section":
            self.sections[dict(attrs)["id"]] = []

    def handle_data(self, data):
        if data.strip() and self.lasttag != "style":
            list(self.sections.values())[-1].append(" ".join(data.split()))

    def text(self, section):
        return " ".join(self.sections[section])


def planner_of(tasks, **keys):
    return tplogic.Planner(tplogic.Model.from_dict({"tasks": tasks, **keys}))


def uncertain(short, long, **keys):
    return {"outcomes": [{"duration": d, "probability": 0.5} for d in (short, long)], **keys}


def odd_planner():
    tasks = {name: uncertain(1, 2 + n, after=ODD_NAMES[:n][-1:]) for n, name in enumerate(ODD_NAMES)}
    return planner_of(tasks, name=ODD_NAMES[0], deadline=30)


@pytest.fixture(scope="module")
def rover():
    return tplogic.Planner(tplogic.load(ROVER))


@pytest.fixture(scope="module")
def rover_page(rover):
    return report(rover, budget=30)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_page_recommends_and_gives_its_reason(rover, rover_page):
    page = Parsed(rover_page)
    assert rover_page.has_plan
    assert f"Recommended: {rover.best().plan.describe()}." in page.sections["opening"]
    assert "28.30, against 28.35" in page.text("opening")
    assert "less likely to succeed by 0.1500, cheaper by 6.20 and quicker by 2.20" in page.text("opening")
    assert "budget of 30 0.6000" in page.text("opening")
    assert list(page.sections)[1:] == (
        ["graph", "alternatives", "trade-off", "finish", "tornado", "timetable", "assumptions", "tasks"]
    )
    assert "proved optimal" in page.text("assumptions")
    assert "none is sampled" in page.text("assumptions")


def test_the_page_needs_nothing_but_itself(rover_page):
    page = Parsed(rover_page)
    assert not page.tags & {"script", "link", "img", "image", "iframe", "object"}
    ids = [value for key, value in page.attributes if key == "id"]
    links = [value for key, value in page.attributes if key.endswith(("href", "src"))]
    assert len(ids) == len(set(ids))
    assert {*links, *re.findall(r"url\((.*?)\)", rover_page)} <= {f"#{name}" for name in ids}


def test_another_process_writes_the_same_bytes(rover_page, tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 30\naxes.facecolor: black\n")
    command = [shutil.which("tplogic", path=Path(sys.executable).parent), "report", ROVER, "--budget", "30"]
    done = subprocess.run(
        command, capture_output=True, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": "7"}
    )
    assert done.stdout == rover_page.encode()


def test_without_a_plan_the_page_tells_why():
    page = report(tplogic.Planner(tplogic.load(ROVER, deadline=20)))
    assert not page.has_plan
    assert "by 3, to 23" in Parsed(page).text("opening")
    assert "transmit" in Parsed(page).sections["chain"]


def test_other_reasons_for_no_plan_are_told(rover):
    unlikely = report(rover, using="scoop", min_probability=0.9)
    assert not unlikely.has_plan
    assert "No admissible plan has a probability of 0.9" in Parsed(unlikely).text("opening")
    assert "using scoop and with a probability of 0.9" in Parsed(unlikely).text("assumptions")
    assert not report(rover, without="wake").has_plan


def test_estimates_say_that_they_are():
    page = Parsed(report(tplogic.Planner(tplogic.load(ROVER, deadline=30), method="sampled", runs=500)))
    assert "±" in page.text("opening")
    assert all("sampled" in page.text(part) for part in ("finish", "timetable", "tornado", "assumptions"))


def test_searches_cut_short_are_not_called_complete(rover, monkeypatch):
    monkeypatch.setattr(findings, "RANKING_EFFORT", 0)
    monkeypatch.setattr(findings, "_TRADE_OFF_EFFORT", 0)
    page = Parsed(report(rover))
    assert "not proved the best" in page.text("opening")
    assert "may be incomplete" in page.text("trade-off")


def test_names_stay_text():
    planner = odd_planner()
    page = Parsed(report(planner))
    assert not page.tags & {"script", "b"}
    for part in ("graph", "timetable", "tasks"):
        assert set(ODD_NAMES) <= set(page.sections[part])
    assert all(name in page.text("tornado") for name in ODD_NAMES)
    assert set(ODD_NAMES) <= set(ElementTree.fromstring(draw(planner)).itertext())


def test_a_name_cannot_break_the_xml():
    assert "a\ufffd b" in ElementTree.fromstring(draw(planner_of({"a\x01\nb": {"duration": 1}}))).itertext()


def test_helper_milestones_are_not_shown():
    tasks = {"a": {"duration": 1}, "unseen": {"after": "a", "helper": True}, "b": {"after": "unseen"}}
    planner = planner_of(tasks)
    page = Parsed(report(planner))
    assert "unseen" not in page.text("graph") + page.text("timetable")
    assert draw(planner, format="dot").count(b"->") == 1


def test_three_hundred_tasks_are_outlined():
    tasks = {f"t{n}": {"duration": 1, "after": [f"t{n - 1}"] if n else []} for n in range(298)}
    tasks |= {"other": {"duration": 400}, "end": {"after": {"any": ["t297", "other"]}}}
    html = report(planner_of(tasks))
    outline, whole = html.split("<details>")
    assert {"t297", "other", "end", "OR"} <= set(Parsed(outline).sections["graph"])
    assert float(re.search(r"--scale: ([\d.]+)", outline)[1]) >= 0.55
    assert "All 300 tasks" in whole


def test_a_long_schedule_shows_the_tasks_that_drive_its_finish():
    tasks = {f"idle{n}": uncertain(1, 9) for n in range(100)}
    tasks |= {"cure": {"duration": 30}, "fit": uncertain(1, 2, after="cure", label="Fit out")}
    page = Parsed(report(planner_of(tasks)))
    assert "48 of the 102 tasks" in page.text("timetable")
    assert all({"cure", "fit Fit out"} <= set(page.sections[part]) for part in ("timetable", "tasks"))


def test_a_late_project_gets_the_whole_page_with_its_dates_first():
    tasks = {
        "survey": {"duration": 5},
        "design": {"after": "survey", "duration": 10, "latest": "2027-01-21"},
        "build": {"after": "design", "duration": 10},
    }
    model = {"start": "2027-01-04", "deadline": "2027-02-12", "tasks": tasks, "given": {"survey": 5}}
    risks = {"rain": {"probability": 0.3, "tasks": "build", "delay": 6, "cost": 9}}
    html = report(tplogic.Planner(tplogic.Model.from_dict(model | {"risks": risks})), percentiles=[10, 90])
    page = Parsed(html)
    assert not html.has_plan
    assert list(page.sections)[1:7] == ["finish", "missed", "risks", "tornado", "timetable", "graph"]
    for words in (
        "by the deadline, 2027-02-12, is 70%",
        "planned finish 2027-02-05",
        "80% finish by 2027-02-15",
        "contingency 6 working days",
        "remains 20 working days from 2027-01-11",
    ):
        assert words in page.text("opening")
    assert "finish of design 2027-01-21 2027-01-22 1" in page.text("missed")
    assert "P10 P90 finish 2027-02-05 2027-02-15" in page.text("finish")
    assert "chance of costing no more" in page.text("finish")


def test_a_project_that_only_its_resources_make_late_is_reported_in_full():
    tasks = {name: {"duration": 3, "uses": {"crew": 1}} for name in "ab"}
    html = report(planner_of(tasks, resources={"crew": 1}, deadline=5))
    assert not html.has_plan and "the deadline 5 6 1" in Parsed(html).text("missed")


def ways_drawn(drawn, node, planned_only=False):
    """The sets of boxes that satisfy a node's arrows."""
    inputs = [
        {frozenset([tail.label])} if tail.kind == "task" else ways_drawn(drawn, feed.node, planned_only)
        for feed, head, is_planned in drawn.arrows
        if head == node and (is_planned or not planned_only)
        for tail in [drawn.nodes[feed.node]]
    ]
    if drawn.nodes[node].kind == "OR":
        return set().union(*inputs)
    return {frozenset().union(*picks) for picks in product(*inputs)}


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.frozensets(st.sampled_from("abcd")), min_size=1, unique=True))
def test_the_gates_say_what_the_ways_say(sets):
    ways = [tuple(sorted(way)) for way in sets]
    legend = Legend(frozenset("z"), {}, frozenset())
    plan = Plan(("z", *ways[0]), (ways[0], *[()] * len(ways[0])), legend)
    drawn = gates.diagram({name: [()] for name in "abcd"} | {"z": ways}, legend, plan)
    assert ways_drawn(drawn, len(drawn.nodes) - 1) == set(sets)
    assert ways_drawn(drawn, len(drawn.nodes) - 1, planned_only=True) == {sets[0]}


def test_independent_choices_get_a_gate_each():
    tasks = {name: {} for name in "abcdef"} | {
        "z": {"after": [{"any": list(two)} for two in ("ab", "cd", "ef")]}
    }
    source = draw(planner_of(tasks), format="dot")
    assert (source.count(b'"OR"'), source.count(b'"AND"')) == (3, 1)


def test_the_graph_follows_the_rules(tmp_path):
    (tmp_path / "free.pl").write_text(":- override(way/2).\nway(Task, []) :- task(Task).\n")
    assert b"->" not in draw(tplogic.Planner(tplogic.load(ROVER), [tmp_path / "free.pl"]), format="dot")


def test_draw_formats(rover):
    plan = rover.best().plan
    assert draw(rover, plan, "png").startswith(b"\x89PNG")
    shown = re.compile(rb">([^<>]+)</text>")
    assert sorted(shown.findall(draw(rover, plan))) == sorted(
        shown.findall((ROOT / "docs/rover.svg").read_bytes())
    )
    with pytest.raises(tplogic.InputError, match="svg, png or dot"):
        draw(rover, plan, "gif")


def test_s_curves_accumulate(rover, ax):
    curve, deadline = plot_s_curves(rover.best(), 34, ax).lines
    heights = dict(curve.get_xydata())
    assert [heights[time] for time in (24, 26, 32, 34)] == pytest.approx([0.48, 0.6, 0.92, 1])
    assert deadline.get_xdata()[0] == 34


def test_the_trade_off_plots_each_plan_once(rover, ax):
    (points,) = plot_trade_off(rover.trade_off(), rover.best(top=2), ax).lines
    assert points.get_xydata().round(9).tolist() == [[22.8, 0.85], [25.4, 0.85], [26.4, 0.88], [29, 1]]


def test_the_gantt_shows_bars_windows_and_p80(rover, ax):
    best = rover.best()[0]
    plot_gantt(best, rover.risk(best.plan), 34, ax)
    row = [label.get_text() for label in ax.get_yticklabels()].index("transmit")
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches if bar.get_y() < row < bar.get_y() + 1] == [
        (21, 3)
    ]
    marks = {line.get_label(): dict(zip(line.get_ydata(), line.get_xdata())) for line in ax.lines}
    assert (marks["earliest start"][row], marks["P80 end"][row]) == (20, 32)


def test_the_tornado_puts_the_widest_first(rover, ax):
    plan = rover.best().plan
    plot_tornado(plan, rover.risk(plan), ax)
    assert [label.get_text().split()[0] for label in ax.get_yticklabels()] == ["drill", "valley"]
    assert [bar.get_x() + bar.get_width() for bar in ax.patches] == pytest.approx([24.4, 27.2, 32.4, 29.2])


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("tplogic.report")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(tplogic.InputError, match=re.escape('pip install ".[report]"')):
        __import__("tplogic.report")


MEASURE = """<script>
const texts = [...document.querySelectorAll("svg text")].map(t => [t.textContent, t.getBoundingClientRect()]);
document.body.textContent = JSON.stringify({
  names: texts.map(([text]) => text),
  overflow: document.documentElement.scrollWidth - innerWidth,
  outside: texts.filter(([, box]) => box.left < 0 || box.right > innerWidth).length,
});
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_chromium_shows_every_name_inside_the_window(tmp_path):
    # The page's own policy would block the script that measures it.
    html = re.sub("<meta http-equiv.*?>", "", report(odd_planner()))
    (tmp_path / "page.html").write_text(html + MEASURE, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--window-size=800,600"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []
    command = [CHROMIUM, *flags, "--dump-dom", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    seen = json.loads(unescape(re.search("<body>(.*)", dom)[1].removesuffix("</body></html>")))
    assert set(ODD_NAMES) <= set(seen["names"])
    assert seen["overflow"] <= 0
    assert seen["outside"] == 0


def test_threads_draw_alike_and_leave_the_process_as_it_was(workplace):
    def both(_):
        planner = tplogic.Planner(tplogic.load("examples/rover.yaml"))
        return draw(planner), report(planner)

    settings, stream = dict(matplotlib.rcParams.copy()), os.fstat(2)
    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(both, range(3))) == {both(0)}
    assert dict(matplotlib.rcParams.copy()) == settings and os.path.samestat(stream, os.fstat(2))
