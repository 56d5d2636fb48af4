"""The scheduling benchmarks: PSPLIB, Patterson and ASLIB, parsed by the `psplib` package."""

import os
import re
import tempfile
from collections.abc import Callable

import psplib

from tplogic.errors import InputError
from tplogic.formats import subgraphs
from tplogic.formats.options import Options
from tplogic.formats.text import read_text
from tplogic.model.model import Source
from tplogic.model.spec import Spec, quoted


def read_psplib(text: str, options: Options) -> Source:
    instance = _parsed(psplib.parse_psplib, text, "PSPLIB")
    _check_psplib(text, instance)
    return _source({"tasks": _jobs(instance)}, instance, options)


def _source(spec: Spec, instance: psplib.ProjectInstance, options: Options) -> Source:
    """Resources are named as in PSPLIB: R1, R2 and so on, and N1, N2 for those that are used up."""
    if not options.resources:
        return Source(
            spec,
            ("The file's resource limits and due date are not applied. --resources applies the limits.",),
        )
    resources: Spec = {}
    for resource in instance.resources:
        letter, most = "R" if resource.renewable else "N", resource.capacity
        number = 1 + sum(name[0] == letter for name in resources)
        resources[f"{letter}{number}"] = most if resource.renewable else {"total": most}
    for name, body in spec["tasks"].items():
        # A task is a job, one of its modes as `7.2`, or one of its copies as `7/2`.
        if "duration" in body and (parts := re.fullmatch(r"(\d+)(?:\.(\d+)|/\d+)?", name)):
            mode = instance.activities[int(parts[1]) - 1].modes[int(parts[2] or 1) - 1]
            if uses := {resource: units for resource, units in zip(resources, mode.demands) if units}:
                body["uses"] = uses
    return Source({"resources": resources, **spec}, ("The file's due date is not applied.",))


def _check_psplib(text: str, instance: psplib.ProjectInstance) -> None:
    """The parser goes by position alone, so a lost line or number would shift the rest unnoticed."""
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    first, second = (
        next(index for index, (_, words) in enumerate(lines) if title in " ".join(words))
        for title in ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS")
    )
    links, requests = [], []
    for job, activity in enumerate(instance.activities, 1):
        later = [other + 1 for other in activity.successors]
        links.append([job, len(activity.modes), len(later), *later])
        for index, mode in enumerate(activity.modes, 1):
            requests.append([job] * (index == 1) + [index, mode.duration, *mode.demands])
    for (number, words), expected in [*zip(lines[first + 2 :], links), *zip(lines[second + 3 :], requests)]:
        if [int(word) for word in words] != expected:
            raise InputError("this row does not fit its job, or a row above it is missing", line=number)
    stated = re.search(r"^\s*jobs\b.*:\s*(\d{1,9})", text, re.MULTILINE)
    if stated and int(stated[1]) != len(links):
        raise InputError(f"the header states {stated[1]} jobs, but {len(links)} are listed")


def read_patterson(text: str, file: str, options: Options) -> Source:
    """A Patterson file, or an ASLIB one if a second part follows it or lies beside it."""
    stem, suffix = os.path.splitext(file)
    if stem[-1:] in "bB" and re.match(r"\s*\d+\.\d+", text):
        raise InputError("this is the second part of an ASLIB instance; name the `a` file instead")
    for number, line in enumerate(text.split("\n"), 1):
        if stray := re.search(r"[^\d\s.]\S*", line):
            raise InputError(
                f"a Patterson file holds numbers only, but here is {quoted(stray[0])}", line=number
            )
    instance = _parsed(psplib.parse_patterson, text, "Patterson")
    width = len(instance.resources)
    words = text.split()
    rest = words[2 + width + sum(2 + width + len(job.successors) for job in instance.activities) :]
    if not rest and stem[-1:] in "aA":
        second = stem[:-1] + ("b" if stem[-1] == "a" else "B") + suffix
        if os.path.exists(second) or "aslib" in os.path.basename(stem).lower():
            part = read_text(second, options.encoding)
            # Two plain instances may be called 1a and 1b; a second part opens with three shares.
            if len(part.strip().split("\n")[0].split()) != 2:
                text, rest = f"{text}\n{part}", part.split() or ["?"]
    if not rest:
        return _source({"tasks": _jobs(instance)}, instance, options)
    _jobs(instance)
    _check_second_part(rest, len(instance.activities))
    # Two copies of a job in one plan would hold its resources twice.
    one_copy = options.uncertain or options.resources
    found = subgraphs.alternatives(_parsed(psplib.parse_aslib, text, "ASLIB").activities, one_copy)
    return _source(found, instance, options)


def _check_second_part(words: list[str], jobs: int) -> None:
    """After three shares and the number of subgraphs comes a counted list for each subgraph and each job."""
    at, lists = 4, 0
    while at < len(words) and re.fullmatch(r"\d{1,9}", words[at]):
        at, lists = at + 1 + int(words[at]), lists + 1
    if at != len(words) or words[3] != str(lists - jobs):
        raise InputError(f"what follows the {jobs} jobs is not the whole second part of an ASLIB instance")


def _parsed(parse: Callable[[str], psplib.ProjectInstance], text: str, kind: str) -> psplib.ProjectInstance:
    with tempfile.TemporaryDirectory() as folder:  # The package reads only files, in the locale's encoding.
        path = os.path.join(folder, "instance")
        with open(path, "w", encoding="ascii", errors="replace") as stream:
            stream.write(re.sub(r"[^\S\n]", " ", text))
        try:
            return parse(path)
        except (ValueError, IndexError, StopIteration, AssertionError, RuntimeError) as error:
            reason = str(error) if isinstance(error, ValueError) else "its counts and its rows do not agree"
            raise InputError(f"this {kind} file is cut short or damaged: {reason[:200]}") from None


def _jobs(instance: psplib.ProjectInstance) -> Spec:
    """A task for each job. Several modes are alternatives, joined by a milestone with the job's number."""
    before: list[list[str]] = [[] for _ in instance.activities]
    for job, activity in enumerate(instance.activities, 1):
        for later in activity.successors:
            if not 0 <= later < len(before):
                raise InputError(f"job {job} has the successor {later + 1}, but there are {len(before)} jobs")
            before[later].append(str(job))
    tasks: Spec = {}
    for job, activity in enumerate(instance.activities, 1):
        single = len(activity.modes) == 1
        names = [str(job) if single else f"{job}.{index + 1}" for index in range(len(activity.modes))]
        for name, mode in zip(names, activity.modes):
            cost = sum(
                used for used, resource in zip(mode.demands, instance.resources) if not resource.renewable
            )
            tasks[name] = {"after": before[job - 1], "duration": mode.duration, "cost": cost}
        if not single:
            tasks[str(job)] = {"after": {"any": names}}
    return tasks
