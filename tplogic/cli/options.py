"""Every option, defined once so that it means the same in each command that takes it."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

from tplogic.formats import READER_OPTIONS
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.planning.assessment import NUMBERS
from tplogic.planning.space.plan_space import KINDS

Options = dict[str, dict[str, Any]]


def option(help: str, metavar: str | None = None, **settings: Any) -> dict[str, Any]:
    """One without a `metavar` or `choices` is a switch."""
    shape = {"metavar": metavar} if metavar else {} if "choices" in settings else {"action": "store_true"}
    return {"help": help.replace("%", "%%"), **shape, **settings}


def repeated(help: str, metavar: str, **settings: Any) -> dict[str, Any]:
    return option(f"{help} (repeatable)", metavar, action="append", default=[], **settings)


def whole(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f'"{text}" is not a whole number from {least} up')
        return int(text)

    return read


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" lacks an "="')
    return name.strip(), value.strip()


def last_pair(text: str) -> tuple[str, str]:
    """The name may itself hold an `=`."""
    name, _, value = text.rpartition("=")
    return (name.strip(), value.strip()) if name else pair(text)


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f'"{text}" is not a number of seconds')


def _percentiles(text: str) -> list[str]:
    """They stay text, as the keys and headings that show them."""
    parts = [part.strip().lstrip("Pp").removesuffix("%") for part in text.split(",")]
    if not all(re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,6})?", part) and float(part) <= 100 for part in parts):
        raise ArgumentTypeError(f'"{text}" is not a list of percentiles from 0 to 100, such as 10,50,90')
    return sorted({f"{float(part):.9g}" for part in parts}, key=float)


JSON: Options = {"--json": option("print JSON")}
OUTPUT: Options = {"-o --output": option("write to this file", "FILE")}
EXPORT: Options = {"-o --output": option("write the table to this .csv or .xlsx file", "FILE")}
PERCENTILES: Options = {
    "--percentiles": option(
        "which to give (default 50,80,95)", "P,...", type=_percentiles, default="50,80,95"
    )
}
LIMIT: Options = {"--limit": option("stop after N", "N", type=whole(1))}
BUDGET: Options = {"--budget": option("also give the chance of success at a total cost of at most C", "C")}
TIME_LIMIT: Options = {"--time-limit": option("stop searching after S seconds", "S", type=_seconds)}
BY: Options = {
    "--by": option(
        f"what makes a plan best: {', '.join(NUMBERS)} (the default, but utility under --paper), "
        "or a rule NAME(Plan, Value), least first",
        "NAME",
    )
}
RANKING: Options = {
    **BY,
    "--min-probability": option("only plans at least this likely to succeed", "P", default=0),
    **TIME_LIMIT,
}
TOP: Options = {"--top": option("how many of the best plans to give", "K", type=whole(1))}

WHICH_PLANS: Options = {
    "--goal": repeated("reach this task instead of the model's goals", "TASK"),
    "--kind": option("which plans count (default admissible)", choices=KINDS),
    "--using": repeated("only plans that hold this task", "TASK"),
    "--without": repeated("only plans that lack this task", "TASK"),
    "--choose": repeated("only plans that start TASK after exactly A and B", "TASK=A,B", type=pair),
    "--where": option("only plans for which this Prolog goal on Plan holds", "GOAL"),
}
SHARED: dict[str, Options] = {
    "which plans": WHICH_PLANS,
    "changes to the model and rules": {
        "--rules": repeated("a .pl or .py rule file, or a folder of them", "FILE"),
        "--facts": repeated("give a relation a table's rows as its facts", "NAME=FILE", type=pair),
        "--max-cost": option("only plans whose expected cost is at most C", "C"),
        "--deadline": option("replace the model's deadline: a time or a date", "T"),
        "--set": repeated("give a parameter a value", "NAME=VALUE", type=pair),
        "--capacity": repeated(
            "set how many units of a resource there are; it implies --resources", "NAME=N", type=last_pair
        ),
        "--given": repeated("the task has run, and took this long", "TASK=DURATION", type=last_pair),
        "--spread": option("make fixed durations uncertain, as 0.75:0.25,1:0.5,1.5:0.25", "FACTOR:P,..."),
        "--estimates": option("lay three-point estimates over the model: a table, or a sheet's name", "FILE"),
        "--risks": option("lay a risk register over the model: a table, or a sheet's name", "FILE"),
        "--correlation": option("tie the tasks' outcomes together, from 0 to 1", "R"),
        "--resolution": option("the grid for three-point estimates and --spread", "STEP"),
    },
    "numbers": {
        "--alpha": option("the weight of cost against time, from 0 to 1 (default 0.5)", "A"),
        "--time-cost": option("instead of --alpha: a unit of time costs X, so the utility is in money", "X"),
        "--method": option(
            "auto samples only what is too costly to be exact",
            choices=("auto", "exact", "sampled"),
            default="auto",
        ),
        "--seed": option("for sampling (default 0)", "N", type=whole(0), default=0),
        "--runs": option("how many runs to sample", "N", type=whole(2)),
        "--fractions": option("give exact rationals"),
        "--paper": option("use the sums of Baki and Bouzid as published"),
        "--jobs": option("spread sampling and assessing over N processes", "N", type=whole(1)),
        "--cluster": option("spread them over this Dask scheduler", "ADDRESS"),
        "--max-inferences": option(
            f"give up a goal after N without an answer (default {MAX_INFERENCES:,})",
            "N",
            type=whole(1),
            default=MAX_INFERENCES,
        ),
    },
    "reading files": {
        "--resources": option("apply the resources of a benchmark, table or project file"),
        "--keep-dates": option("start no task before the start that its table or project file plans"),
        "--sheet": option("the workbook's sheet", "NAME"),
        "--column": repeated("which column of a table has which role", "ROLE=HEADER", type=pair),
        **{f"--{name.replace('_', '-')}": option(help, "TEXT") for name, help in READER_OPTIONS.items()},
    },
}

_FILTERS = " ".join(WHICH_PLANS)
_RULES = "--rules --facts"
_TIMES = "--rules --deadline --set --given"
_USUAL = f"{_FILTERS} {_TIMES} --max-cost --spread --risks --alpha --time-cost --method"
_DESCRIBED = {
    "check": f"--goal {_RULES} --estimates --risks",
    "count": f"{_FILTERS} {_TIMES} --max-cost",
    "policy": f"--goal --without {_TIMES} --capacity --spread --resolution --alpha --time-cost",
    "risk": f"{_USUAL} --estimates --correlation --runs",
    "query": f"--where {_RULES} --set --max-inferences",
    "repl": f"{_RULES} --set --max-inferences",
    "rules": "--rules",
    "draw": f"{_FILTERS} --rules",
    "convert": "--deadline --set --spread --estimates --risks --resources --keep-dates --sheet --column",
}


def described(command: str) -> list[str]:
    """The shared options that bear most on a command. Its help describes these, and only names the rest."""
    return _DESCRIBED.get(command, _USUAL).split()
