"""Options that a model's features rule out. Each is refused by name."""

from tplogic.errors import InputError
from tplogic.numeric import Settings
from tplogic.planning.space.knowledge import Knowledge


def check_options(knowledge: Knowledge, settings: Settings, paper: bool) -> None:
    register = knowledge.register
    features = {
        "limited resources": knowledge.loads.capacities,
        "shared risks": register.tasks,
        "correlation": register.correlation,
    }
    for feature in filter(features.get, features) if paper else ():
        raise InputError(f"The published sums know no {feature}. Leave out --paper.")
    if register.correlation and (settings.fractions or settings.method == "exact"):
        flag = "--fractions" if settings.fractions else "--method exact"
        raise InputError(
            f"Numbers under a correlation are sampled. Leave out {flag}, or give --correlation 0."
        )
    if paper and knowledge.max_cost is not None:
        knowledge.book.notices.append("--max-cost limits the expected cost, not the published sum shown.")
