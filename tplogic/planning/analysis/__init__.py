"""How a plan's numbers, and the choice of plan, depend on `alpha`, the parameters and the deadline."""

from tplogic.planning.analysis.analysis import Analysis
from tplogic.planning.analysis.ranges import Range, Ranges
from tplogic.planning.analysis.sweeps import Point, Sweep

__all__ = ["Analysis", "Point", "Range", "Ranges", "Sweep"]
