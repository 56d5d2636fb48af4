"""The planning problem: tasks, their outcomes and their precedence, validated and in exact numbers."""

from tplogic.model.model import Model
from tplogic.model.numbers import number
from tplogic.model.task import Form, Gate, Number, Outcome, Task

__all__ = ["Form", "Gate", "Model", "Number", "Outcome", "Task", "number"]
