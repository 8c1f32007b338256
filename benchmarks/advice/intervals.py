"""What the advised intervals cost in truth."""

from typing import cast

import numpy as np

from benchmarks.advice.population import LONGEST, Kind, Trial
from benchmarks.figures import COUNT, DAYS, Figure, share
from reliability.simulation import best_interval, true_cost

# The mean excess cost, its 90th percentile, and the share of limits that hold the true optimum.
GOALS: dict[Kind, tuple[float, float, float]] = {
    "plain": (0.01, 0.03, 0.85),
    "rough": (0.03, 0.07, 0.80),
}
# Over hundreds of types: the mean excess cost, and the limits' mean width in days. A fit that
# knew nothing of habits gave 0.6% and 14.5 days, and 1.2% and 18.2: no dearer, a quarter narrower.
FULL_SIZE_GOALS: dict[Kind, tuple[float, float]] = {
    "plain": (0.0065, 0.75 * 14.5),
    "rough": (0.0125, 0.75 * 18.2),
}
PUBLISHED = ("two_stage", "balance", "peak", "peak_time")
# A change is called clear on one side of its 90% limits, which leaves this much room for error.
MOST_WRONG = 0.05


def optimum_figures(trials: list[Trial], kind: Kind, full_size: bool = False) -> list[Figure]:
    """A type with no optimum is priced at its recommended interval, and has missed the truth."""
    mean_goal, tail_goal, coverage_goal = GOALS[kind]
    mean_goal, width_goal = FULL_SIZE_GOALS[kind] if full_size else (mean_goal, None)
    best = [best_interval(trial.truth, longest=LONGEST) for trial in trials]
    optima = [trial.row["optimal_interval_days"] for trial in trials]
    held = share(
        limits is not None and limits["lower"] <= days <= limits["upper"]
        for limits, days in zip(optima, best, strict=True)
    )
    lower, upper = np.array([(o["lower"], o["upper"]) for o in optima if o]).T

    def excess(name: str, days: list[float], *goals: float) -> list[Figure]:
        costs = [_extra_cost(*each) for each in zip(trials, days, best, strict=True)]
        mean, tail = goals or (None, None)
        return [
            Figure(f"{name}: excess cost, mean", float(np.mean(costs)), "{:.2%}", mean),
            Figure(f"{name}: 90th percentile", float(np.quantile(costs, 0.9)), at_most=tail),
        ]

    return [
        Figure("Types with basis fitted", share(t.row["basis"] == "fitted" for t in trials)),
        Figure("Types with a doubt", share(bool(t.row.get("doubts")) for t in trials)),
        *excess("Optimal interval", [_optimal(trial) for trial in trials], mean_goal, tail_goal),
        Figure("90% limits hold the true optimum", held, at_least=coverage_goal),
        Figure("Width of the limits, median", float(np.median(upper - lower)), DAYS),
        Figure("Width of the limits, mean", float(np.mean(upper - lower)), DAYS, width_goal),
        Figure("Upper limit over lower, median", float(np.median(upper / lower)), "{:.2f}"),
        *excess("Recommended first step", [_recommended(trial) for trial in trials]),
        Figure("It costs more than today", share(_change_in_cost(t) > 0 for t in trials)),
        *excess("Keep 7 days", [_current(trial) for trial in trials]),
        *(
            figure
            for name in PUBLISHED
            for figure in excess(f"Published {name}", [_published(t, name) for t in trials])
        ),
    ]


def assumed_figures(trials: list[Trial]) -> list[Figure]:
    changes = [_change_in_cost(trial) for trial in trials]
    return [
        Figure("Types with basis assumed", share(t.row["basis"] == "assumed" for t in trials)),
        Figure("Types told to change", share(_recommended(t) != _current(t) for t in trials)),
        Figure("Cost against keeping the interval, mean", float(np.mean(changes)), at_most=0),
        Figure("Cost against keeping the interval, worst type", max(changes)),
    ]


def clear_change_figures(trials: list[Trial]) -> list[Figure]:
    changes = [_change_in_cost(trial) for trial in trials if trial.row["clear_change"]]
    dearer = [change > 0 for change in changes]
    return [
        Figure("Changes called clear", len(changes), COUNT),
        Figure("Those that in truth cost more than today", sum(dearer), COUNT),
        Figure("As a share", share(dearer), at_most=MOST_WRONG),
        Figure("Cost against today, worst of them", max(changes, default=float("nan"))),
    ]


def _extra_cost(trial: Trial, days: float, instead_of: float) -> float:
    return true_cost(trial.truth, days) / true_cost(trial.truth, instead_of) - 1


def _change_in_cost(trial: Trial) -> float:
    return _extra_cost(trial, _recommended(trial), _current(trial))


def _current(trial: Trial) -> float:
    return cast(int, trial.row["current_interval_days"])


def _recommended(trial: Trial) -> float:
    return trial.row["recommended_interval_days"] or _current(trial)


def _optimal(trial: Trial) -> float:
    optimum = trial.row["optimal_interval_days"]
    return optimum["value"] if optimum else _recommended(trial)


def _published(trial: Trial, name: str) -> float:
    """In whole days within the same limits. Where the formula has no answer, today's."""
    days = cast(dict[str, float | None], trial.row["published_intervals_days"])[name]
    return min(max(round(days), 1), LONGEST) if days else _current(trial)
