"""The experiment of §8, the two studies that it leaves for later, and what the published choice loses."""

from collections.abc import Iterable, Iterator
from functools import partial
from statistics import mean, median

from measure import folders, print_table

from tplogic import Planner, generate

PLANS = 250_000
WINDOW = 0.25
SEEDS = range(20)
COMPARED = range(50)

at_paper_size = partial(generate, 50, plans=PLANS, outcomes=5, window=WINDOW)


def size_rows() -> Iterator[list[object]]:
    for seed in SEEDS[:5]:
        planner = Planner(at_paper_size(seed=seed))
        admissible = planner.count()
        assert admissible == sum(1 for _ in planner.plans())
        yield [seed, f"{planner.count(kind='feasible'):,}", f"{admissible:,}", f"{admissible / PLANS:.1%}"]


def study_rows(option: str, values: Iterable[float]) -> Iterator[list[object]]:
    for value in values:
        counts = [Planner(at_paper_size(seed=seed, **{option: value})).count() for seed in SEEDS]
        figures = (f"{summary(counts):,.0f}" for summary in (min, median, max))
        yield [value, *figures, f"{mean(counts) / PLANS:.1%}"]


def choice_rows() -> Iterator[list[object]]:
    """Every plan is assessed by the exact expectations, whichever way it was chosen."""
    for window in 0.5, 0.75, 1, 10:
        chances, differ, utility_differs = [], 0, 0
        for seed in COMPARED:
            model = generate(20, plans=24, window=window, seed=seed)
            planner, published = Planner(model), Planner(model, paper=True).best().plan
            best = planner.best()
            assert best.status == "optimal" and best[0].method == "exact"
            differ += published != best.plan
            utility_differs += published != planner.best(by="utility").plan
            chances.append((best[0].probability, planner.assess(published).probability))
        losses = [exact - paper for exact, paper in chances]
        figures = *map(mean, zip(*chances)), mean(losses), max(losses)
        shares = (f"{count / len(COMPARED):.0%}" for count in (differ, utility_differs))
        yield [window, *shares, *(f"{figure:.3f}" for figure in figures)]


if __name__ == "__main__":
    folders(__doc__)
    print_table(["seed", "feasible", "admissible", "share"], size_rows())
    spread = ["fewest admissible", "median", "most", "mean share"]
    print_table(["window", *spread], study_rows("window", (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75)))
    print_table(["links", *spread], study_rows("links", (0, 5, 10, 15, 20, 25, 30)))
    header = ["window", "differs from best score", "from best utility", "probability of best", "of §6's"]
    print_table([*header, "mean loss", "worst loss"], choice_rows())
