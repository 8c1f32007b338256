"""Logs that we did not make, read through the importer and the database."""

import json
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from django.db import transaction
from scipy import stats

from benchmarks.advice.paperwork_depots import Scored
from benchmarks.advice.population import Trial
from benchmarks.figures import COUNT, DAYS, Figure
from fleet.importing import import_files, load_profile
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.summary import EquipmentSummary, analyse
from reliability.history.arrays import read_history
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import History
from reliability.scope import Scope
from reliability.simulation import EquipmentTruth
from reliability.stats.arrays import Floats

_FEWEST_EVENTS, _FORECASTS, _LEAST_COVERAGE = 30, 128, 0.85
_DOORS = "EUDO"
# The files, and their profile.
SPAN_LOGS = {
    "Toronto subway": ("toronto/ttc-subway-delay-data-*.xlsx", "toronto/subway.toml"),
    "Toronto streetcars": ("toronto/ttc-streetcar-*.xlsx", "toronto/streetcar.toml"),
    "Cincinnati": ("cincinnati/work-orders.zip", "cincinnati/work-orders.toml"),
}


def independent_types(folder: Path) -> list[Trial]:
    """A depot from another simulator, beside the parameters in its truth.json."""
    summaries = _analyse_files(sorted(folder.glob("*.csv")))
    names = {field.name for field in fields(EquipmentTruth)}
    return [
        Trial(
            EquipmentTruth(**{name: truth[name] for name in names & set(truth)}),
            summaries[truth["code"]].recommendation,
        )
        for truth in json.loads((folder / "truth.json").read_text())
    ]


def paperwork_types(folder: Path) -> list[Scored]:
    """A depot with habits from another simulator, beside the costs in its truth.csv."""
    truth = folder / "truth.csv"
    summaries = _analyse_files(sorted(set(folder.glob("*.csv")) - {truth}))
    return [
        Scored(
            summaries[str(code)].recommendation,
            partial(_cost_between, costs["every_days"].to_numpy(), costs["true_cost"].to_numpy()),
            int(costs["every_days"].to_numpy()[costs["true_cost"].argmin()]),
        )
        for code, costs in pd.read_csv(truth).groupby("code")
    ]


def _cost_between(days: Floats, costs: Floats, interval: float) -> float:
    return float(np.interp(interval, days, costs))


def toronto_figures(folder: Path) -> list[Figure]:
    files = [folder / f"ttc-subway-delay-data-{year}.xlsx" for year in (2022, 2023, 2024)]
    summaries = _analyse_files(files, folder / "subway.toml")
    common = [each for each in summaries.values() if sum(_by_quarter(each)) >= _FEWEST_EVENTS]
    ours = [
        (past["events"]["lower"], past["actual_events"], past["events"]["upper"])
        for summary in common
        for past in summary.details["backtest"]
    ]
    plain = [each for summary in common for each in _poisson_ranges(_by_quarter(summary))]
    doors = summaries[_DOORS].recommendation["running_in_after_repair"]
    figures = [
        Figure("Forecasts", len(ours), COUNT, at_least=_FORECASTS, at_most=_FORECASTS),
        *_range_figures("Depotcast", ours, _LEAST_COVERAGE),
        *_range_figures("Plain Poisson", plain),
        Figure("Running-in found for doors (1 is yes)", int(bool(doors)), COUNT, at_least=1),
    ]
    if doors:
        figures += [
            Figure("Its length", doors["days"]["value"], DAYS),
            Figure("Its starting ratio", doors["starting_ratio"]["value"], COUNT),
        ]
    return figures


def span_figures(data: Path, files: str, profile: str) -> list[Figure]:
    history = read_files(sorted(data.glob(files)), data / profile)
    fleet, figures = watch_fleet(history, Scope()), []
    for depot, period in fleet.periods.items():
        own, spans = history.vehicles.depot == depot.id, fleet.service
        counts = {
            "vehicle-years": fleet.days[own].sum() / DAYS_PER_YEAR,
            "if all were always there": own.sum() * (period.end - period.start) / DAYS_PER_YEAR,
            "joined late": spans.joined_late[own].sum(),
            "gone": spans.gone[own].sum(),
            "clearly gone": spans.end_is_clear[own].sum(),
            "stretches parked": own[spans.parked.vehicle].sum(),
        }
        figures += [Figure(f"{depot.name}: {name}", n, COUNT) for name, n in counts.items()]
    return figures


def _analyse_files(files: list[Path], profile: Path | None = None) -> dict[str, EquipmentSummary]:
    """Each type is scored by its own cost, so visits are free."""
    history = read_files(files, profile)
    depots = tuple(replace(depot, visit_cost=0) for depot in history.depots)
    summaries = analyse(replace(history, depots=depots), Scope()).equipment
    return {each.recommendation["equipment"]: each for each in summaries}


def read_files(files: list[Path], profile: Path | None) -> History:
    """Leaves the database empty for the next log."""
    with transaction.atomic():
        import_files(list(map(str, files)), load_profile(str(profile)) if profile else None)
        history = read_history()
        transaction.set_rollback(True)
    return history


def _by_quarter(summary: EquipmentSummary) -> list[int]:
    """The log starts in January."""
    months = [month["failures"] + month["faults"] for month in summary.details["months"]]
    return [sum(months[first : first + 3]) for first in range(0, len(months), 3)]


def _poisson_ranges(counts: list[int]) -> list[tuple[float, int, float]]:
    """Around the mean of the four quarters before."""
    ranges = []
    for quarter in range(4, len(counts)):
        lower, upper = stats.poisson.interval(0.9, sum(counts[quarter - 4 : quarter]) / 4)
        ranges.append((float(lower), counts[quarter], float(upper)))
    return ranges


def _range_figures(
    name: str, ranges: list[tuple[float, int, float]], goal: float | None = None
) -> list[Figure]:
    lower, actual, upper = np.array(ranges).T
    held = float(((lower <= actual) & (actual <= upper)).mean())
    return [
        Figure(f"{name}: 90% ranges hold the count", held, at_least=goal),
        Figure(f"{name}: mean width", float((upper - lower).mean()), "{:.1f} events"),
    ]
