"""Finding a program's tasks, beside loading the same model from YAML."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import beside, duration, folders, in_child, memory, print_table

from tplogic import load
from tplogic.formats.write import model_text

PROGRAM = """
goal(at({})).
after(at(0), []).
after(at(N), leg(N, Way)) :- N > 0, member(Way, [road, rail, sea]).
after(leg(N, _), at(M)) :- M is N - 1.
duration(leg(N, _), Hours) :- Hours is 1 + N mod 7.
cost(leg(_, Way), Price) :- atom_length(Way, Price).
"""


def tasks(file: Path) -> int:
    return len(load(file).tasks)


def rows(folder: Path) -> Iterator[list[object]]:
    program, written = folder / "legs.pl", folder / "legs.yaml"
    for size in (10_000, 100_000):
        program.write_text(PROGRAM.format(size // 4))
        written.write_text(model_text(load(program)))
        found, read = in_child(120, tasks, program), in_child(120, tasks, written)
        assert found.answer == read.answer == size + 1
        yield [f"{size:,}", duration(found.seconds), memory(found), *beside(found, read)]


if __name__ == "__main__":
    folders(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        print_table(["tasks", "from a program", "peak memory", "from YAML", "ratio"], rows(Path(temporary)))
