"""The report and its pictures. They need the `report` extra."""

from tplogic.errors import InputError

try:
    from tplogic.report.gantt import plot_gantt
    from tplogic.report.graph import draw
    from tplogic.report.page import Page, report
    from tplogic.report.plots import plot_risks, plot_s_curves, plot_tornado, plot_trade_off
    from tplogic.report.policy import draw_policy
    from tplogic.report.ranges import plot_ranges
except ModuleNotFoundError as error:
    if (_package := (error.name or "").partition(".")[0]) not in (
        "jinja2",
        "markupsafe",
        "matplotlib",
        "pygraphviz",
    ):
        raise
    raise InputError(
        f'Reports and pictures need {_package}. In the source folder, run: pip install ".[report]"'
    ) from None

__all__ = [
    "Page",
    "draw",
    "draw_policy",
    "plot_gantt",
    "plot_ranges",
    "plot_risks",
    "plot_s_curves",
    "plot_tornado",
    "plot_trade_off",
    "report",
]
