"""What a command is: a function of a session, with its options and an example."""

from collections.abc import Callable
from typing import NamedTuple

from tplogic.cli.options import Options
from tplogic.cli.session import Session

Run = Callable[[Session], int | None]


class Command(NamedTuple):
    run: Run
    example: str
    options: Options
    model: str | None
    """`needed`, `optional`, or None for a command that takes neither a model nor the shared options."""


COMMANDS: dict[str, Command] = {}


def command(example: str, *groups: Options, model: str | None = "needed") -> Callable[[Run], Run]:
    """The example's first word names the command, and the function's docstring is its help."""

    def register(run: Run) -> Run:
        options = {flags: settings for group in groups for flags, settings in group.items()}
        COMMANDS[example.split()[0]] = Command(run, example, options, model)
        return run

    return register
