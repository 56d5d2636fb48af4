"""PSPLIB, Patterson and ASLIB files."""

import itertools
import random
import re

import pytest

from tests import oracle
from tests.formats.test_model_files import as_oracle_data, opened, timetable
from tplogic.errors import InputError
from tplogic.formats.write import model_text

MODES = """\
jobs (incl. supersource/sink ):  4
********
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        2          1           4
   3        1          1           4
   4        1          0
********
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1  N 2
--------
  1      1     0       0    0    0
  2      1     3       6    9    1
         2     7       5    0    2
  3      1     4       1    3    0
  4      1     0       0    0    0
********
RESOURCEAVAILABILITIES:
  R 1  N 1  N 2
    9   29   40
********
"""
PATTERSON = "4 1\n5\n0 0 2 2 3\n3 1 1 4\n6 2\n1 4\n0 0 0\n"


def test_modes_are_alternatives(tmp_path):
    model = opened(tmp_path, "j.mm", MODES)
    data = as_oracle_data(model)
    found = [oracle.numbers(data, plan) for plan in oracle.feasible_plans(data)]
    assert list(model.tasks) == ["1", "2.1", "2.2", "2", "3", "4"]
    assert sorted((each["time"], each["cost"]) for each in found) == [(4, 13), (7, 5)]
    assert "resource" in model.notices[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [("  3      1     4       1    3", "  3      1     4       1"), ("2   3\n", "2\n"), ("):  4", "):  5")],
)
def test_a_shifted_psplib_file_is_refused(tmp_path, old, new):
    with pytest.raises(InputError):
        opened(tmp_path, "j.mm", MODES.replace(old, new))


def test_patterson(tmp_path):
    assert timetable(opened(tmp_path, "p.rcp", PATTERSON)) == {
        "1": (0, 0),
        "2": (0, 3),
        "3": (0, 6),
        "4": (6, 6),
    }
    with pytest.raises(InputError, match="aslib1b.rcp.*no such file"):
        opened(tmp_path, "aslib1a.rcp", PATTERSON)


def random_aslib(seed):
    """Subgraphs in series, some nested, with links from one branch into the tail of a later one."""
    rng = random.Random(seed)
    later, branch_of, groups, bodies = [[]], [1], [], []

    def job(branch, *before):
        for earlier in before:
            later[earlier].append(len(later))
        later.append([])
        branch_of.append(branch)
        return len(later) - 1

    def subgraph(principal, outer, nest):
        heads, ends = [], []
        groups.append((principal, heads))
        for _ in range(rng.randint(2, 3)):
            branch = max(branch_of) + 1
            heads.append(job(branch, principal))
            body = [job(branch, heads[-1])]
            body.append(
                job(branch, subgraph(body[0], branch, False) if nest and rng.random() < 0.3 else body[0])
            )
            body.append(job(branch, body[1]))
            bodies.append(body[1:])
            ends.append(body[2])
        return job(outer, *ends)

    subgraph(subgraph(0, 1, True), 1, True)
    for _ in range(seed % 4 * 2):
        source, target = sorted(rng.choice(body) for body in rng.sample(bodies, 2))
        later[source] += [target] * (target not in later[source])
    durations = [rng.randint(1, 9) for _ in later]
    first = [
        f"{len(later)} 0",
        *(" ".join(map(str, [d, len(s), *(j + 1 for j in s)])) for d, s in zip(durations, later)),
    ]
    second = ["0.5 0.5 0.5", str(len(groups))]
    second += [" ".join(map(str, [len(heads), *(branch_of[head] for head in heads)])) for _, heads in groups]
    return "\n".join(first), "\n".join([*second, *(f"1 {branch}" for branch in branch_of)]), later, groups


def plans(data, agenda, chosen):
    """The oracle tries every way of every task, which is too many here; this follows only the needed ones."""
    if any(len(chosen.keys() & set(group)) > 1 for group in data["exclusive"]):
        return
    needed = [name for name in agenda if name not in chosen]
    if not needed:
        yield chosen
        return
    for way in oracle.ways(data["tasks"][needed[0]]["after"]):
        yield from plans(data, [*needed[1:], *way], chosen | {needed[0]: way})


@pytest.mark.parametrize("spread", [None, "1:1"])
@pytest.mark.parametrize("seed", range(20))
def test_aslib_plans_are_the_forward_selections(tmp_path, seed, spread):
    first, second, later, groups = random_aslib(seed)
    durations = [int(line.split()[0]) for line in first.split("\n")[1:]]
    expected = {}
    for heads in itertools.product(*(heads for _, heads in groups)):
        picked = {principal: [head] for (principal, _), head in zip(groups, heads)}
        starts, arcs = {0: 0}, set()
        for job in range(len(later)):
            for successor in picked.get(job, later[job]) if job in starts else ():
                starts[successor] = max(starts.get(successor, 0), starts[job] + durations[job])
                arcs.add((job + 1, successor + 1))
        expected[frozenset(arcs)] = starts[len(later) - 1] + durations[-1]
    (tmp_path / "xb.rcp").write_text(second)
    model = opened(tmp_path, "xa.rcp", first, spread=spread)
    assert model == opened(tmp_path, "joined.rcp", f"{first}\n{second}", spread=spread)
    data, found, repeats = as_oracle_data(model), [], False
    for plan in plans(data, model.goals, {}):
        job = {name: int(re.match(r"\d+", name)[0]) for name in plan if name[0].isdigit()}
        copies = [job[name] for name in job if "/" in name]
        repeats |= len(set(copies)) < len(copies)
        arcs = frozenset(
            (job[p], job[name]) for name in job for p in plan[name] if job.get(p, job[name]) != job[name]
        )
        [(_, _, _, ends, _)] = oracle.runs(data, {name: plan[name] for name in data["tasks"] if name in plan})
        found.append((arcs, max(ends.values())))
    assert (len(found), dict(found)) == (len(expected), expected)
    if repeats:  # Each copy would draw a duration of its own.
        assert not spread
        with pytest.raises(InputError, match="original file"):
            opened(tmp_path, "converted.yaml", model_text(model), spread="1,1,2")
