"""The numbers of one plan. This package knows networks of activities, and nothing of logic or files."""

from tplogic.numeric.assess import finish, probability
from tplogic.numeric.drivers.figures import risk
from tplogic.numeric.drivers.results import Risk, Swing, TaskRisk
from tplogic.numeric.estimates import Distribution, Estimate, Finish
from tplogic.numeric.exact.schedules import Run, most_likely_run, paper_run
from tplogic.numeric.network import Activity, Network, Outcome, expected_cost
from tplogic.numeric.settings import Settings
from tplogic.numeric.shared_risks import Effect, SharedRisk
from tplogic.numeric.time_bound import time_floor
from tplogic.numeric.timetable import longest_run, shortest_run, timetable

__all__ = [
    "Activity",
    "Distribution",
    "Effect",
    "SharedRisk",
    "Estimate",
    "Finish",
    "Network",
    "Outcome",
    "Risk",
    "Run",
    "Settings",
    "Swing",
    "TaskRisk",
    "expected_cost",
    "finish",
    "longest_run",
    "most_likely_run",
    "paper_run",
    "probability",
    "risk",
    "shortest_run",
    "time_floor",
    "timetable",
]
