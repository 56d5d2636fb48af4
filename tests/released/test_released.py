"""What each release wrote, and the answers that it gave. A folder is named after the release's commit."""

import importlib
import json
import shutil
from pathlib import Path

import pytest

import tplogic

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
ANSWERS = [
    pytest.param(release, *pair, id=f"{release.name} {pair[0]}")
    for release in RELEASES
    for pair in json.loads((release / "answers.json").read_text()).items()
]


def holds(now, then, error):
    """Later releases may add keys."""
    if isinstance(then, dict):
        kept = [key for key in then if not (error and key == "distribution")]
        return all(key in now and holds(now[key], then[key], error) for key in kept)
    if isinstance(then, list):
        return len(now) == len(then) and all(holds(*pair, error) for pair in zip(now, then))
    return now == (pytest.approx(then, rel=error or 1e-12, abs=error) if isinstance(then, float) else then)


@pytest.mark.parametrize(("release", "command", "answer"), ANSWERS)
def test_old_files_give_the_same_answers(cli, workplace, release, command, answer):
    """But for the error of the grid on which those releases put their estimates."""
    shutil.copytree(release, workplace, dirs_exist_ok=True)
    ran = cli(*command.split(), "--json")
    assert holds(json.loads(ran.out), answer, 0.005 if "on a grid" in ran.err else 0)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_public_names_still_import(release):
    for module, names in json.loads((release / "names.json").read_text()).items():
        for name in names:
            assert callable(getattr(importlib.import_module(module), name)) or name in ("Form", "Number")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_an_old_copy_of_the_rules_counts_as_changed_only_where_it_was_edited(release, tmp_path):
    model = tplogic.load(release / "rover.yaml")
    planner = tplogic.Planner(model, rules=release / "rules")
    assert (planner.knowledge.changed, planner.notices) == (set(), ())
    edited = shutil.copytree(release / "rules", tmp_path / "rules") / "windows.py"
    text = edited.read_text().replace("window, least(each", "window, greatest(each")
    edited.write_text(text.replace('extreme_duration("shortest"', 'extreme_duration("longest"'))
    planner = tplogic.Planner(model, rules=edited.parent)
    assert (planner.knowledge.changed, planner.count()) == ({"task_limits"}, 3)
