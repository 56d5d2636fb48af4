"""Lets a model or a plan draw itself in a notebook, though the pictures are made in a layer above both."""

from importlib import import_module

from tplogic.errors import Error

MOST_TASKS = 120
"""A larger graph is slow to lay out, and too small to read."""


def picture(shown: object, tasks: int) -> str | None:
    """As SVG. None if it is too large, or the `report` extra is not installed."""
    try:
        return import_module("tplogic.report.graph").own_picture(shown) if 0 < tasks <= MOST_TASKS else None
    except Error:
        return None
