"""The driver: depth-first search with its own stack of choice points, and a trail of bindings to undo.

What remains to be done (the continuation) is a frame, `(step, next frame, *arguments)`. A step does a little
work and returns the frame to run next, or None to fail, so Python's stack never grows.

The choice points and the trail are those of Warren, "An abstract Prolog instruction set", SRI Technical Note
309, 1983.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic, thread_time
from typing import Any, Protocol, TypeAlias

from tplogic.errors import Error, InputError, LimitError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.tables import Evaluation
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.faults import Thrown
from tplogic.logic.terms import Ref, Term, copy, undo, unifier, unify, variables

Frame: TypeAlias = Any
Step: TypeAlias = Callable[[Frame, "Machine"], Frame]

MAX_INFERENCES = 50_000_000
MAX_MEMORY = 1_000_000_000
_BLOCK = range(32)
_SECONDS_BETWEEN_WEIGHINGS = 0.1
_SECONDS = 50
"""For inferences that grow ever slower. A higher limit of inferences raises it in step."""


def _fail(frame: Frame, machine: "Machine") -> None:
    return None


def _succeed(frame: Frame, machine: "Machine") -> None:
    """It reaches the driver as a choice point, which spares every other step a test for success."""
    machine.choices.append((len(machine.trail), _PAUSE))


_PAUSE = (_fail, None)
SUCCESS = (_succeed, None)


def catching(frame: Frame, machine: "Machine") -> None:
    """Marks a `catch/3` among the choices, with its recovery, a variable bound on exit, and its catcher."""


class Halt(LimitError):
    """`halt/0` ends the query or the directive. It is an error only in a planning rule."""


Shape: TypeAlias = tuple[str, Any]
"""What the compiler may assume of a procedure: one of the kinds that `unfolding.py` lists, and its detail."""
OPAQUE: Shape = ("opaque", None)


@dataclass(slots=True, eq=False)
class Procedure:
    """A relation, ready to be called."""

    enter: Step
    shape: Callable[[], Shape] = lambda: OPAQUE
    select: Callable[[Frame], Sequence[Any]] | None = None
    """For a relation of ground facts, once its shape is known: the rows that may match a call."""
    name: str = ""

    def __str__(self) -> str:
        return self.name


class Linker(Protocol):
    """What the engine needs of a program: the procedure behind each name."""

    max_inferences: int
    definitions: dict[tuple[str, int], Definition]
    workspace: Workspace
    """For work that is no query. Nothing in it may change."""

    def definition(self, name: Any, arity: int) -> Definition | None: ...

    def is_built_in(self, name: str, arity: int) -> bool: ...

    def seen_by_planning(self) -> Container[str]: ...

    def abolish_tables(self) -> None: ...

    def procedure(self, name: Any, arity: int) -> Procedure: ...

    def nameless(self, clauses: Sequence[Clause]) -> Procedure: ...

    def only_facts(self, name: str, arity: int) -> bool: ...

    def runaway(self) -> str:
        """What may have kept a goal from ending, as a sentence to follow another."""

    def within(self, stream: Iterable[Any]) -> Iterator[Any]: ...


class _Restore:
    """A trail entry for an attribute of the machine.

    Like a variable, every trail entry is undone by `entry[0] = None`, and done again by assigning what
    `entry[0]` gave before.
    """

    __slots__ = ("machine", "name", "value")

    def __init__(self, machine: "Machine", name: str) -> None:
        self.machine, self.name, self.value = machine, name, getattr(machine, name)

    def __getitem__(self, index: int) -> tuple[Any]:
        return (getattr(self.machine, self.name),)

    def __setitem__(self, index: int, state: tuple[Any] | None) -> None:
        setattr(self.machine, self.name, self.value if state is None else state[0])


class Machine:
    """The state of one query."""

    __slots__ = (
        "_began",
        "_blocks",
        "_least_memory",
        "_rows",
        "_weigh_at",
        "attempt",
        "choices",
        "cleanups",
        "depth",
        "difs",
        "evaluation",
        "events",
        "excused",
        "output",
        "program",
        "trail",
        "workspace",
    )

    def __init__(self, program: Linker, workspace: Workspace | None = None) -> None:
        self.program, self.workspace = program, workspace or program.workspace
        self.output = self.workspace.output
        self.trail: list[Any] = []
        self.choices: list[tuple[int, Frame]] = []
        """Each is the length of the trail, and the frame to run on coming back to it."""
        self.difs: tuple[tuple[Ref, Ref, Term, Term], ...] = ()
        """Undecided `dif`s: two variables, one of which must be bound before it can fail, and its sides."""
        self.evaluation: Evaluation | None = None
        self.events: Any = None
        """The derivation so far, as a linked list, when a proof is wanted."""
        self.excused = 0.0
        """Seconds spent in Python functions, which do not count against the limit."""
        self.cleanups: list[tuple[int, Frame]] = []
        """For each `setup_call_cleanup/3` in progress: the height of its choice point, and its cleanup."""
        self.attempt: Any = None
        """The call in progress, where failures are being recorded."""
        self.depth = self._blocks = self._rows = 0
        """`depth` counts the calls in progress that a trace shows."""
        self._weigh_at = self._began = 0.0
        self._least_memory: int | None = None

    def solutions(self, frame: Frame) -> Iterator[None]:
        """Pause at each success of a frame that ends in `SUCCESS`, with its bindings in place."""
        trail, choices = self.trail, self.choices
        try:
            while True:
                try:
                    for _ in _BLOCK:
                        frame = frame[0](frame, self)
                        if frame is None or (self.difs and not self.difs_hold()):
                            if not choices:
                                return
                            mark, frame = choices.pop()
                            while len(trail) > mark:
                                trail.pop()[0] = None
                            if frame is _PAUSE:
                                yield
                                self._blocks, self._least_memory, self._began = 0, None, 0.0
                except InputError as error:
                    if (frame := self._recovery(error)) is None:
                        raise
                if not choices:
                    trail.clear()
                self._check_limits()
        except (InputError, GeneratorExit):
            if self.cleanups:
                choices.clear()
                with suppress(Error):
                    self.clean_up()
            raise

    def counted(self, rows: Sequence[Any]) -> Iterator[Any]:
        """For a compiled loop over facts. It takes no steps, but must keep the limits all the same."""
        for row in rows:
            yield row
            self._rows += 1
            if not self._rows % len(_BLOCK):
                self._check_limits()

    def _check_limits(self) -> None:
        """Called after each block of steps."""
        self._blocks += 1
        if self._blocks * len(_BLOCK) > self.program.max_inferences:
            raise self._no_answer(f"{self.program.max_inferences:,} inferences")
        if (now := monotonic()) > self._weigh_at:
            if self._weigh_at:
                self._least_memory = self._weigh(self._least_memory)
                self._began = self._began or thread_time() - self.excused
                seconds = _SECONDS * max(1, self.program.max_inferences / MAX_INFERENCES)
                if thread_time() - self.excused - self._began > seconds:
                    raise self._no_answer(f"{seconds:.0f} seconds")
            self._weigh_at = now + _SECONDS_BETWEEN_WEIGHINGS

    def clean_up(self) -> None:
        """Run the cleanup of each `setup_call_cleanup/3` whose choice point is gone."""
        while self.cleanups and self.cleanups[-1][0] >= len(self.choices):
            other = Machine(self.program, self.workspace)
            other.output = self.output
            other.choices.append((0, (_fail, None)))  # While there is a choice, every binding is trailed.
            for _ in other.solutions(self.cleanups.pop()[1]):
                self.trail += other.trail
                break

    def _recovery(self, error: InputError) -> Frame:
        """Go back to the newest `catch/3` that is still running and matches. None if there is none."""
        running = [
            (height, mark, frame)
            for height, (mark, frame) in enumerate(self.choices)
            if frame[0] is catching and frame[2][0] is None
        ]
        if not running:
            return None
        ball = (
            copy(error.ball, {})
            if isinstance(error, Thrown)
            else ("error", ("system_error", error.message), [None])
        )
        for height, mark, (_, recovery, _, catcher, depths) in reversed(running):
            undo(self.trail, mark)
            if unify(catcher, ball, self.trail):
                del self.choices[height:]
                if self.evaluation:
                    self.evaluation.abandon(*depths)
                with suppress(InputError):  # The first error stands.
                    self.clean_up()
                return recovery
        if isinstance(error, Thrown):
            undo(self.trail, mark)
            error.ball = ball
        return None

    def note_read(self, key: Any) -> None:
        """A table that is being filled now depends on this part of the workspace."""
        if self.evaluation and self.evaluation.running:
            self.workspace.uses += 1
            self.workspace.tabled_reads.add(key)

    def _no_answer(self, limit: str) -> LimitError:
        return LimitError(
            f"No answer came within the limit of {limit}.{self.program.runaway()} "
            "For work that is just large, raise --max-inferences."
        )

    def _weigh(self, least: int | None) -> int:
        """Keep the limit on the growth of memory. It gives the least in use since the last answer."""
        import psutil

        memory = int(psutil.Process().memory_info().rss)
        if least is not None and memory - least > MAX_MEMORY:
            raise LimitError(
                f"A goal passed the limit of {MAX_MEMORY // 10**6:,} MB of memory.{self.program.runaway()}"
            )
        return memory if least is None else min(least, memory)

    def set(self, name: str, value: Any) -> None:
        """Change an attribute until backtracking."""
        self.trail.append(_Restore(self, name))
        setattr(self, name, value)

    def dif(self, left: Term, right: Term) -> bool:
        """Keep two terms different from now on."""
        bindings = unifier(left, right)
        if bindings:
            ref, value = bindings[0]
            self.set("difs", (*self.difs, (ref, value if type(value) is list else ref, left, right)))
        return bindings is None or bool(bindings)

    def difs_hold(self) -> bool:
        """Check again each `dif` that a binding has woken."""
        woken = [dif for dif in self.difs if dif[0][0] is not None or dif[1][0] is not None]
        if woken:
            self.set("difs", tuple(dif for dif in self.difs if dif[0][0] is None and dif[1][0] is None))
        return all(self.dif(left, right) for _, _, left, right in woken)

    def refuse_to_copy_difs(self, term: Term, older: tuple[Any, ...]) -> None:
        """A copy would lose the `dif`s on its variables, and so say more than was derived."""
        known = set(map(id, older))
        constrained = variables(*(side for dif in self.difs if id(dif) not in known for side in dif[2:]))
        if not set(map(id, constrained)).isdisjoint(map(id, variables(term))):
            raise InputError("An answer that dif/2 has not yet decided cannot be tabled or collected.")


def each(frame: Frame, machine: Machine) -> Frame:
    """Go on once for each true item of the iterator in the frame, which binds variables as it goes."""
    mark = len(machine.trail)
    for succeeded in frame[2]:
        machine.choices.append((mark, frame))
        return frame[1] if succeeded else None
    return None
