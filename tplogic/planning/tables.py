"""A result as a table of plain values. DataFrames, notebook displays and table files are all made from it."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from html import escape
from typing import Any, NamedTuple, TypeAlias

from tplogic.errors import InputError
from tplogic.numeric import Estimate
from tplogic.planning.figures import figure, tidy
from tplogic.planning.plan import Legend, clipped

Cell: TypeAlias = str | bool | int | float | Fraction | datetime | None
"""A number is a `Fraction` only where fractions were asked for. None is an empty cell."""

_SHOWN_ROWS, _SHOWN_CHARACTERS = 60, 300
_CHANCES = ("probability", "criticality", "late")


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    caption: str = ""

    @classmethod
    def of(cls, records: Iterable[Mapping[str, Cell | Estimate]], caption: str = "") -> "Table":
        """One row a record. Where a column has a sampled estimate, `NAME_error` has the 99% half-widths."""
        records = list(records)
        columns: dict[str, list[Cell]] = {}
        for name in dict.fromkeys(name for record in records for name in record):
            cells = [record.get(name) for record in records]
            columns[name] = [tidy(cell.value) if isinstance(cell, Estimate) else cell for cell in cells]
            errors: list[Cell] = [cell.error if isinstance(cell, Estimate) else None for cell in cells]
            if any(error is not None for error in errors):
                columns[f"{name}_error"] = errors
        return cls(tuple(columns), list(zip(*columns.values())), caption)

    def to_frame(self) -> Any:
        try:
            import pandas
        except ModuleNotFoundError:
            raise InputError("to_frame() needs pandas. Run: pip install pandas") from None
        return pandas.DataFrame(self.rows, columns=list(self.columns))

    def _repr_html_(self) -> str:
        sides = [
            "left" if any(isinstance(row[place], str) for row in self.rows) else "right"
            for place in range(len(self.columns))
        ]

        def line(tag: str, texts: Iterable[str]) -> str:
            cells = (f'<{tag} style="text-align:{s}">{escape(text)}</{tag}>' for s, text in zip(sides, texts))
            return f"<tr>{''.join(cells)}</tr>"

        head = line("th", (name.replace("_", " ") for name in self.columns))
        body = "".join(line("td", map(_text, self.columns, row)) for row in self.rows[:_SHOWN_ROWS])
        more = len(self.rows) - _SHOWN_ROWS
        return paragraphs(
            self.caption,
            markup=f"<table><thead>{head}</thead><tbody>{body}</tbody></table>" * bool(self.rows)
            + f"<p>and {more:,} more rows, which to_frame() has</p>" * (more > 0),
        )


class Tabular:
    """A result that is a table. It has only to define `table`."""

    __slots__ = ()

    def table(self) -> Table:
        """Its rows, with numbers as numbers and without helper tasks."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The table as a pandas DataFrame."""
        return self.table().to_frame()

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def task_cells(legend: Legend, task: str) -> dict[str, Cell]:
    """The columns that name a task: its id, and its label where the model has labels."""
    return {"task": task, "label": legend.name(task)} if legend.labels else {"task": task}


def paragraphs(*texts: str, markup: str = "") -> str:
    """Texts and then some HTML, for a notebook. The class keeps users' dollar signs from being typeset."""
    written = "".join(f"<p>{escape(text)}</p>" for text in texts if text)
    return f'<div class="tex2jax_ignore mathjax_ignore">{written}{markup}</div>'


def _text(column: str, cell: Cell) -> str:
    if isinstance(cell, float):
        return figure(Estimate(cell), any(word in column for word in _CHANCES))
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return "" if cell is None else clipped(str(cell), _SHOWN_CHARACTERS)
