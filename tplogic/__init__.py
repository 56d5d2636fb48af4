"""A Prolog-style logic engine for planning under time and uncertainty."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tplogic.errors import Error, InputError, LimitError, NoPlanError, SampledWarning

if TYPE_CHECKING:
    from tplogic.formats import load
    from tplogic.logic.loading.loader import prolog
    from tplogic.model import Model
    from tplogic.model.generate import generate
    from tplogic.planning.analysis import Analysis
    from tplogic.planning.assessment import Assessment
    from tplogic.planning.explain.comparison import Comparison
    from tplogic.planning.explain.why import Explanation
    from tplogic.planning.outlook import Outlook
    from tplogic.planning.plan import Plan
    from tplogic.planning.planner import Planner
    from tplogic.planning.policy.policy import Policy
    from tplogic.planning.risk import Risk
    from tplogic.planning.schedule import Schedule
    from tplogic.planning.search.pareto import TradeOff
    from tplogic.planning.search.top_k import Ranking
    from tplogic.symbolic import Formulas

__all__ = [
    "Analysis",
    "Assessment",
    "Comparison",
    "Error",
    "Explanation",
    "Formulas",
    "InputError",
    "LimitError",
    "Model",
    "NoPlanError",
    "Plan",
    "Planner",
    "Policy",
    "Ranking",
    "Outlook",
    "Risk",
    "SampledWarning",
    "Schedule",
    "TradeOff",
    "generate",
    "load",
    "prolog",
]

# Imported on first use, so that the command can catch a Ctrl-C that comes during the imports.
_HOMES = {
    "load": "formats",
    "prolog": "logic.loading.loader",
    "Model": "model",
    "generate": "model.generate",
    "Assessment": "planning.assessment",
    "Plan": "planning.plan",
    "Planner": "planning.planner",
    "Policy": "planning.policy.policy",
    "Ranking": "planning.search.top_k",
    "TradeOff": "planning.search.pareto",
    "Explanation": "planning.explain.why",
    "Comparison": "planning.explain.comparison",
    "Schedule": "planning.schedule",
    "Outlook": "planning.outlook",
    "Risk": "planning.risk",
    "Formulas": "symbolic",
    "Analysis": "planning.analysis",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tplogic' has no attribute {name!r}")
    return getattr(import_module(f"tplogic.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
