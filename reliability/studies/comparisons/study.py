"""Compares depots, vehicle models and two-level factors, and words the conclusion.

It also says how many more failures each precision needs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations

import numpy as np
from django.utils.translation import gettext as _
from scipy.stats import false_discovery_control

from reliability import wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.rates import as_limits
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.dispersion import dispersion, widened_rate
from reliability.stats.pooling import Comparison, compare, indicators, is_confounded, pooling_test
from reliability.stats.sample_size import failures_needed
from reliability.studies.comparisons.findings import (
    Comparisons,
    Effect,
    Group,
    Need,
    Pooling,
    Subject,
    Test,
    UnusedFactor,
    questions_about,
)

# With more factors no pair is tested: pairs grow with the square, and each raises the bar for all.
_MOST_FACTORS_FOR_PAIRS = 5
PRECISIONS = (0.05, 0.1, 0.2, 0.3, 0.5)
_FALSE_DISCOVERY_RATE = 0.05
_failures_needed = cache(failures_needed)


def conclude(fleet: Subject, types: list[Subject]) -> str:
    """The first difference found, looking at the whole fleet before the types."""
    for subject in (fleet, *types):
        for sentence in _differences(subject):
            return sentence if subject is fleet else f"{subject['name']}: {sentence}"
    depots, models = fleet["depots"], fleet["vehicle_models"]
    if "unclear" in (depots["verdict"], models["verdict"]):
        return _("Depots or vehicle models may differ, but the records do not yet show it clearly.")
    doubt = _("The records are too few to rule out that one fails twice as often as another.")
    if depots["test"] and not depots["rules_out_double"]:
        return _("The depots show no clear difference. %s") % doubt
    if models["test"] and not models["rules_out_double"]:
        return _("The vehicle models show no clear difference. %s") % doubt
    if depots["test"] and models["test"]:
        return _(
            "Neither depots nor vehicle models clearly differ, so they can be analysed together."
        )
    if depots["test"]:
        return _("The depots do not clearly differ, so they can be analysed together.")
    if models["test"]:
        return _("The vehicle models do not clearly differ, so they can be analysed together.")
    if any(effect["test"] for effect in fleet["effects"]):
        return _("No recorded factor clearly changes the failure rate.")
    if depots["verdict"] == models["verdict"] == "one_group":
        return _("There are no two depots or vehicle models to compare.")
    return _("Not enough data to say whether depots or vehicle models differ.")


def _differences(subject: Subject) -> Iterator[str]:
    if subject["depots"]["verdict"] == "differs":
        yield _("Analyse each depot on its own. %s") % _extremes(subject["depots"])
    if subject["vehicle_models"]["verdict"] == "differs":
        yield _("Analyse each vehicle model on its own. %s") % _extremes(subject["vehicle_models"])
    for effect in subject["effects"]:
        if effect["verdict"] != "differs":
            continue
        factor, *other = effect["factors"]
        if other:
            yield _("The effect of %(factor)s depends on %(other)s.") % {
                "factor": factor,
                "other": other[0],
            }
        elif ratio := effect["rate_ratio"]:
            first, second = effect["levels"][0]
            yield _(
                "Vehicles with %(factor)s “%(second)s” fail %(ratio)s times as often as those "
                "with “%(first)s”."
            ) % {
                "factor": factor,
                "first": first,
                "second": second,
                "ratio": wording.value_of(ratio),
            }
        else:
            yield _("The failure rate differs with %s.") % factor


def _extremes(pooling: Pooling) -> str:
    # Groups are picked by their limits, so that a lone vehicle's luck is not named as a difference.
    high = max(pooling["groups"], key=lambda group: group["failure_rate"]["lower"])
    rest = (group for group in pooling["groups"] if group is not high)
    low = min(rest, key=lambda group: group["failure_rate"]["upper"])
    return _("%(high)s has %(most)s failures per vehicle-year, and %(low)s has %(least)s.") % {
        "high": high["name"],
        "most": wording.value_of(high["failure_rate"]),
        "low": low["name"],
        "least": wording.value_of(low["failure_rate"]),
    }


@dataclass(frozen=True)
class VehicleCounts:
    """Failures and days in service, by vehicle."""

    failures: Ints
    days: Floats
    confidence: float


def compare_groups(counts: VehicleCounts, ids: Ints, names: Mapping[int, str]) -> Pooling:
    """Vehicles whose group has no name are left out. The verdict awaits the other tests."""
    rows = (counts.days > 0) & np.isin(ids, list(names))
    groups = [_group(counts, rows & (ids == id), names[id]) for id in np.unique(ids[rows]).tolist()]
    groups.sort(key=lambda group: -group["failure_rate"]["value"])
    if len(groups) < 2:
        return {"verdict": "one_group", "test": None, "groups": groups, "rules_out_double": False}
    found = pooling_test(counts.failures[rows], counts.days[rows], ids[rows])
    rates = [group["failure_rate"] for group in groups]
    return {
        "verdict": "too_little_data",
        "test": as_test(found),
        "groups": groups,
        "rules_out_double": all(a["upper"] < 2 * b["lower"] for a, b in permutations(rates, 2)),
    }


def as_test(found: Comparison | None) -> Test | None:
    if found is None:
        return None
    return {
        "f": found.f_statistic,
        "degrees_of_freedom": list(found.degrees_of_freedom),
        "p_value": found.p_value,
        "adjusted_p_value": found.p_value,
    }


def _group(counts: VehicleCounts, rows: Bools, name: str) -> Group:
    failures, years = counts.failures[rows], counts.days[rows] / DAYS_PER_YEAR
    total = int(failures.sum())
    rate = widened_rate(total, float(years.sum()), dispersion(failures, years), counts.confidence)
    return {
        "name": name,
        "vehicles": len(years),
        "failures": total,
        "failure_rate": as_limits(rate),
    }


@dataclass(frozen=True)
class Factor:
    """A factor with two `levels`. By vehicle: whether it is `recorded`, and is the `second` one."""

    name: str
    levels: list[str]
    recorded: Bools
    second: Bools
    columns: Floats


@dataclass(frozen=True)
class Design:
    """The factors to test, and the `background` that each test allows for: depot and model."""

    factors: list[Factor]
    unused: list[UnusedFactor]
    background: list[tuple[str, Floats]]


def read_design(fleet: WatchedFleet) -> Design:
    factors, vehicles = [], fleet.history.vehicles
    unused: list[UnusedFactor] = []
    for name, values in sorted(fleet.history.factors.items()):
        levels = np.unique(values[(values != "") & (fleet.days > 0)]).tolist()
        if len(levels) == 2:
            recorded = values != ""
            factors.append(Factor(name, levels, recorded, values == levels[1], indicators(values)))
        elif levels:
            unused.append({"factor": name, "level_count": len(levels)})
    background = [
        (_("depot"), indicators(vehicles.depot)),
        (_("vehicle model"), indicators(vehicles.model)),
    ]
    return Design(factors, unused, background)


def factor_effects(counts: VehicleCounts, design: Design) -> list[Effect]:
    """Each factor, then the pairs that the design can tell apart."""
    singles = [_effect(counts, design, (factor,)) for factor in design.factors]
    tested = [f for f, effect in zip(design.factors, singles, strict=True) if effect["test"]]
    pairs = combinations(tested, 2) if len(tested) <= _MOST_FACTORS_FOR_PAIRS else ()
    return singles + [effect for pair in pairs if (effect := _effect(counts, design, pair))["test"]]


def _effect(counts: VehicleCounts, design: Design, term: tuple[Factor, ...]) -> Effect:
    rows = (counts.days > 0) & np.all([factor.recorded for factor in term], axis=0)
    tested = np.all([factor.second for factor in term], axis=0)[rows, None].astype(np.float64)
    others = [(f.name, f.columns) for f in design.factors if len(term) > 1 or f is not term[0]]
    others = [(name, columns[rows]) for name, columns in design.background + others]
    allowed = np.hstack([columns for _name, columns in others])
    effect: Effect = {
        "factors": [factor.name for factor in term],
        "levels": [factor.levels for factor in term],
        "vehicles": int(rows.sum()),
        "verdict": "too_little_data",
        "test": None,
        "rate_ratio": None,
        "confounded_with": [],
    }
    if tested.all() or not tested.any():
        effect["verdict"] = "one_group"
    elif found := compare(
        counts.failures[rows], counts.days[rows], tested, allowed, counts.confidence
    ):
        effect["test"] = as_test(found)
        effect["rate_ratio"] = as_limits(found.ratio) if found.ratio else None
    elif is_confounded(tested, allowed):
        effect["verdict"] = "confounded"
        effect["confounded_with"] = [name for name, own in others if is_confounded(tested, own)]
    return effect


def study_comparisons(logs: list[EquipmentLog]) -> Comparisons:
    design = read_design(logs[0].fleet)
    fleet = _subject(None, _("All equipment"), logs, design)
    types = [_subject(log.equipment.code, log.equipment.title, [log], design) for log in logs]
    # The fleet's tests are judged apart, so that hundreds of types do not drown those few.
    _judge([fleet])
    _judge(types)
    return {
        "conclusion": conclude(fleet, types),
        "false_discovery_rate": _FALSE_DISCOVERY_RATE,
        "fleet": fleet,
        "equipment_types": sorted(types, key=lambda subject: -subject["failures"]),
        "unused_factors": design.unused,
    }


def _subject(code: str | None, name: str, logs: list[EquipmentLog], design: Design) -> Subject:
    fleet = logs[0].fleet
    history = fleet.history
    counts = VehicleCounts(
        failures=np.sum([log.count_by_vehicle(log.failures) for log in logs], axis=0),
        days=np.max([log.days for log in logs], axis=0),
        confidence=fleet.settings.confidence,
    )
    failures = int(counts.failures.sum())
    per_day = sum(len(log.failures) / log.exposure * log.fleet_size for log in logs if log.exposure)
    depot_names = {depot.id: depot.name for depot in history.depots}
    return {
        "equipment": code,
        "name": name,
        "failures": failures,
        "depots": compare_groups(counts, history.vehicles.depot, depot_names),
        "vehicle_models": compare_groups(counts, history.vehicles.model, history.model_names),
        "effects": factor_effects(counts, design),
        "data_needed": [
            _need(error, failures, per_day * DAYS_PER_YEAR / 12, counts.confidence)
            for error in PRECISIONS
        ],
    }


def _need(error: float, failures: int, per_month: float, confidence: float) -> Need:
    needed = _failures_needed(error, confidence)
    more = max(needed - failures, 0)
    return {
        "relative_error": error,
        "failures_needed": needed,
        "more_failures": more,
        "more_months": more / per_month if per_month else None,
    }


def _judge(subjects: list[Subject]) -> None:
    """Gives each test its verdict, allowing for how many there are."""
    questions = [question for subject in subjects for question in questions_about(subject)]
    tested = [(question, test) for question in questions if (test := question["test"])]
    adjusted = false_discovery_control([test["p_value"] for _question, test in tested]).tolist()
    for (question, test), value in zip(tested, adjusted, strict=True):
        test["adjusted_p_value"] = value
        if value <= _FALSE_DISCOVERY_RATE:
            question["verdict"] = "differs"
        elif test["p_value"] <= _FALSE_DISCOVERY_RATE:
            question["verdict"] = "unclear"
        else:
            question["verdict"] = "no_clear_difference"
