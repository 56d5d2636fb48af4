"""A Prolog-style logic engine for planning under time and uncertainty."""

from tplogic.errors import Error, InputError, LimitError, NoPlanError, SampledWarning
from tplogic.formats import load
from tplogic.model import Model
from tplogic.planning.assessment import Assessment
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.planning.ranking import Ranking

__all__ = [
    "Assessment",
    "Error",
    "InputError",
    "LimitError",
    "Model",
    "NoPlanError",
    "Plan",
    "Planner",
    "Ranking",
    "SampledWarning",
    "load",
]
