"""Classic Prolog programs beside SWI-Prolog, and how tables and `=>` rules grow. Times are processor time."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import duration, folders, print_table

PROGRAMS = sorted(Path(__file__).with_name("classics").glob("*.pl"))
SECONDS = 0.3
# Each Prolog runs `top` once to warm up, and then in ever larger batches until one takes long enough.
HARNESS = f"""
again(0) :- !.
again(N) :- \\+ \\+ top(_), M is N - 1, again(M).
timed(N, Each) :- A is cputime, again(N), Took is cputime - A,
    ( Took > {SECONDS} / 2 -> Each is Took / N ; M is 2 * N, timed(M, Each) ).
main :- top(Answer), !, timed(1, Each), format('[~w, ~12f]~n', [Answer, Each]).
"""
GROWING = {
    "two tables that call each other": """
        :- table even/1, odd/1.
        even(0).
        even(X) :- odd(Y), Y < {size}, X is Y + 1.
        odd(X) :- even(Y), Y < {size}, X is Y + 1.
        top(N) :- abolish_all_tables, aggregate_all(count, (even(X), X > 0 ; odd(_)), N).""",
    "a ring of tables": """
        :- table reaches/1.
        reaches(X) :- Y is (X + 1) mod {size}, reaches(Y).
        reaches(0).
        top(N) :- abolish_all_tables, aggregate_all(count, (between(1, {size}, X), reaches(X)), N).""",
    "a `=>` rule down a list": """
        size([], A, N) => N = A.
        size([_|T], A, N) => B is A + 1, size(T, B, N).
        top(N) :- numlist(1, {size}, L), size(L, 0, N).""",
}


def timed(program: str, is_peer: bool = False) -> tuple[int, float]:
    """The answer of `top/1`, and the seconds that it takes."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.pl")
        file.write_text(program + HARNESS)
        ours = [sys.executable, "-m", "tplogic", "query", "main", "--rules", file]
        command = ["swipl", "-q", "-g", "main", "-t", "halt", file] if is_peer else ours
        output = subprocess.check_output(command, cwd=folder)
    answer, seconds = json.loads(output.splitlines()[0])
    return answer, seconds


def classic_rows() -> Iterator[list[object]]:
    ratios = []
    for file in PROGRAMS:
        (answer, ours), (expected, peers) = timed(file.read_text()), timed(file.read_text(), is_peer=True)
        assert answer == expected
        ratios.append(peers / ours)
        yield [file.stem, duration(ours), duration(peers), f"{ratios[-1]:.3f}×"]
    yield ["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.3f}×"]


def growth_rows() -> Iterator[list[object]]:
    for name, program in GROWING.items():
        cells = []
        for size in 1000, 10_000, 100_000:
            answer, seconds = timed(program.format(size=size))
            assert answer == size
            cells.append(f"{seconds / size * 1e6:.1f} µs")
        yield [name, *cells]


if __name__ == "__main__":
    folders(__doc__)
    if shutil.which("swipl"):
        print_table(["program", "tplogic", "SWI-Prolog", "ratio"], classic_rows())
    print_table(["time an answer or item", "1,000", "10,000", "100,000"], growth_rows())
