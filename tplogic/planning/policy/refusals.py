"""What has no meaning for a policy. Each is refused by name."""

from tplogic.errors import InputError
from tplogic.model import Number
from tplogic.planning.figures import amount
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.shipped import roles


def refuse_question(space: Space, is_paper: bool, method: str) -> None:
    knowledge = space.knowledge
    refuse_features("policy", knowledge, is_paper)
    if method == "sampled":
        raise InputError("A policy is worked out exactly, never sampled. Leave out --method sampled.")
    filters = {
        "--kind": space.kind != "admissible",
        "--using": space.using,
        "--choose": space.choose,
        "--where": space.where,
    }
    for flag in filter(filters.get, filters):
        raise InputError(
            f"{flag} picks among whole plans, so it has no meaning for a policy. "
            "Leave it out; --goal and --without do apply."
        )
    for name in sorted(name for name in knowledge.changed if not roles()[name].suits_policies):
        rule = knowledge.rule(name)
        raise InputError(
            f"The rules change {rule}, which serves whole plans, so a policy cannot follow it. "
            "Change may_start/3, way/2, release/2, due/2 or banned/1 instead.",
            rule.file,
            rule.line,
        )


def refuse_link(knowledge: Knowledge, before: str, task: str, delay: Number) -> None:
    name = knowledge.legend.name
    if delay < 0:
        raise InputError(
            f'Task "{name(task)}" has a lead: a delay of {amount(delay)} after "{name(before)}". A policy '
            "cannot know an end before it comes. Make the delay 0 or more, or use `best`."
        )
    # That milestone stands for a task's start only while the task starts as early as it may.
    owner = knowledge.legend.start_of.get(before)
    if owner and any(before in way for way in knowledge.ways.get(owner, ())):
        raise InputError(
            f'A link or a date refers to the start of task "{name(owner)}", but a policy can wait only for '
            "ends. Use finish-to-start links and latest ends, or use `best`."
        )
