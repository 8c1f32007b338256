"""What the advice costs in truth on depots with habits."""

from collections.abc import Iterable, Iterator, Mapping
from typing import cast

import numpy as np

from benchmarks.advice.paperwork_depots import CASES, DOUBTFUL, MENDABLE, TIDY, Scored
from benchmarks.figures import COUNT, Figure, share

MOST_OPTIMUM, LEAST_COVERAGE = 0.03, 0.80
MOST_RECOMMENDED, MOST_FOR_ONE_HABIT = 0.06, 0.09
HARM, MOST_HARMFUL = 0.05, 0.05
LEAST_DOUBTED = 0.9
WORTH_MOVING = 0.10  # today's excess cost, above which advice that stays put has failed to help


def sections(cases: Iterable[tuple[str, list[Scored]]]) -> Iterator[tuple[str, list[Figure]]]:
    """Each case as it is measured, and then the goals that are set for several together."""
    measured = {}
    for name, types in cases:
        measured[name] = types
        yield f"{CASES[name].title} ({name}): {len(types)} types", case_figures(name, types)
    if len(measured.keys() & MENDABLE.keys()) > 1:
        types = _among(measured, MENDABLE)
        yield f"The mendable habits together: {len(types)} types", mendable_figures(types)
    if len(measured) > 1:
        types = _among(measured, CASES)
        yield f"Every case together: {len(types)} types", harm_figures(types, MOST_HARMFUL)


def case_figures(name: str, types: list[Scored]) -> list[Figure]:
    if name in DOUBTFUL:
        return doubtful_figures(types)
    goal = MOST_FOR_ONE_HABIT if name in MENDABLE | TIDY else None
    return cost_figures(types, recommended_goal=goal) + harm_figures(types)


def mendable_figures(types: list[Scored]) -> list[Figure]:
    figures = cost_figures(types, MOST_OPTIMUM, LEAST_COVERAGE, MOST_RECOMMENDED)
    return figures + harm_figures(types, MOST_HARMFUL)


def doubtful_figures(types: list[Scored]) -> list[Figure]:
    changes = [change_in_cost(each) for each in types]
    fitted = [each for each in types if each.row["basis"] != "too_few_events"]
    return [
        Figure("Recommended: cost against today, mean", float(np.mean(changes)), at_most=0),
        Figure("Recommended: cost against today, worst type", max(changes)),
        Figure("Types with a doubt named", share(map(_doubted, fitted)), at_least=LEAST_DOUBTED),
        *harm_figures(types),
    ]


def cost_figures(
    types: list[Scored],
    optimum_goal: float | None = None,
    coverage_goal: float | None = None,
    recommended_goal: float | None = None,
) -> list[Figure]:
    """A type with no optimum is priced at its recommended interval, and has missed the truth."""
    optima = [each.row["optimal_interval_days"] for each in types]
    pairs = list(zip(types, optima, strict=True))
    optimal = [_excess(each, o["value"] if o else _recommended(each)) for each, o in pairs]
    held = share(o is not None and o["lower"] <= each.best <= o["upper"] for each, o in pairs)
    widths = [o["upper"] / o["lower"] for o in optima if o] or [float("nan")]
    recommended = [_excess(each, _recommended(each)) for each in types]
    today = [_excess(each, _current(each)) for each in types]
    wasteful = [each for each, excess in zip(types, today, strict=True) if excess > WORTH_MOVING]
    return [
        Figure(
            "Optimal interval: excess cost, mean", float(np.mean(optimal)), at_most=optimum_goal
        ),
        Figure("90% limits hold the true optimum", held, at_least=coverage_goal),
        Figure("Upper limit over lower, median", float(np.median(widths)), "{:.2f}"),
        Figure(
            "Recommended: excess cost, mean", float(np.mean(recommended)), at_most=recommended_goal
        ),
        Figure("Today's interval: excess cost, mean", float(np.mean(today))),
        Figure("Types with a doubt", share(map(_doubted, types))),
        Figure(
            f"Left unmoved, of those that waste over {WORTH_MOVING:.0%} today",
            share(_recommended(each) == _current(each) for each in wasteful),
        ),
    ]


def harm_figures(types: list[Scored], goal: float | None = None) -> list[Figure]:
    """With no clear change, none does harm."""
    changes = [change_in_cost(each) for each in types if each.row["clear_change"]]
    harmful = sum(change > HARM for change in changes)
    return [
        Figure("Changes called clear", len(changes), COUNT),
        Figure(f"Those that cost {HARM:.0%} more than today", harmful, COUNT),
        Figure("As a share", harmful / max(len(changes), 1), at_most=goal),
    ]


def describe(each: Scored) -> str:
    """One line on one type, to see what went wrong."""
    row, optimum = each.row, each.row["optimal_interval_days"]
    limits = "{value:g} ({lower:g} to {upper:g})".format(**optimum) if optimum else "none"
    return (
        f"  {row['equipment']} {row['failures']:4} failures {row['faults']:4} faults"
        f"  today {_current(each):3}  best {each.best:3}  optimum {limits:18}"
        f" advised {_recommended(each):3} {change_in_cost(each):+7.1%}"
        f" {'clear' if row['clear_change'] else '':5} {' '.join(_doubts(each))}"
    ).rstrip()


def change_in_cost(each: Scored) -> float:
    return each.cost(_recommended(each)) / each.cost(_current(each)) - 1


def _among(measured: Mapping[str, list[Scored]], names: Iterable[str]) -> list[Scored]:
    return [each for name in names for each in measured.get(name, [])]


def _excess(each: Scored, days: float) -> float:
    return each.cost(days) / each.cost(each.best) - 1


def _current(each: Scored) -> int:
    return cast(int, each.row["current_interval_days"])


def _recommended(each: Scored) -> int:
    return each.row["recommended_interval_days"] or _current(each)


def _doubts(each: Scored) -> list[str]:
    return [doubt["code"] for doubt in each.row.get("doubts", [])]


def _doubted(each: Scored) -> bool:
    return bool(_doubts(each))
