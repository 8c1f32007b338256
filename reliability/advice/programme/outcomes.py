"""What happened after each adopted change, beside what it promised for the same time and fleet."""

import math

import numpy as np

from reliability import results
from reliability.advice.exposure.complete_part import while_failures_were_logged
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.spans import order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.before_after import variance_factor
from reliability.advice.inspections.regimes import Regime
from reliability.history.days import DAYS_PER_YEAR, day_of
from reliability.history.variants import Adopted
from reliability.stats.rates import poisson_rate

# It is too early with fewer days after the first cycle, or fewer failures to expect in them.
_FEWEST_DAYS, _FEWEST_FAILURES = 28, 10


def compare_outcomes(fleet: WatchedFleet) -> list[results.Outcome]:
    """Promises are made for the whole fleet, so no other scope can judge them."""
    if not (fleet.history.adopted and fleet.scope.is_default and len(fleet.present)):
        return []
    fleet = while_failures_were_logged(fleet)
    logs = {item.id: EquipmentLog(fleet, item) for item in fleet.history.equipment}
    found = []
    for adopted in fleet.history.adopted:
        if own := [logs[pk] for pk in adopted["equipment_ids"] if pk in logs]:
            # A programme's totals count the failures of the types outside it too.
            failing = own if adopted["is_single"] else [*logs.values()]
            failing = [log for log in failing if not log.equipment.excluded]
            found.append(_outcome(fleet, adopted, own, failing))
    return found


def _outcome(
    fleet: WatchedFleet, adopted: Adopted, own: list[EquipmentLog], failing: list[EquipmentLog]
) -> results.Outcome:
    promised = adopted["promised"]
    start = math.ceil(adopted["start"]) + adopted["first_cycle"]
    recorded = float(fleet.present.end.max(initial=0))
    window = Regime(None, start, math.floor(min(adopted["end"] or recorded, recorded)))
    counted = own[0].carried if adopted["is_single"] else np.ones(len(fleet.days), bool)
    present = fleet.present.take(counted[fleet.present.vehicle]).clipped(window.start, window.end)
    share = float(present.length.sum()) / (max(promised["vehicles"], 1) * DAYS_PER_YEAR)
    without, proposed = _scaled(promised["today"], share), _scaled(promised["proposed"], share)
    outcome: results.Outcome = {
        "adoption": adopted["id"],
        "since": day_of(start).isoformat(),
        "until": None,
        "is_over": adopted["end"] is not None,
        "without": without,
        "promised": proposed,
        "happened": None,
        "verdict": "too_early",
    }
    if window.end - window.start < _FEWEST_DAYS or not share or not failing:
        return outcome
    before = Regime(None, -math.inf, adopted["start"])
    by_month = np.sum([log.count_by_month(log.failures) for log in failing], axis=0)
    days, confidence = fleet.days_by_month[counted].sum(axis=0), fleet.settings.confidence
    factor = variance_factor(fleet.month_edges, by_month, days, (before, window), confidence)
    failures = sum(window.count(log.failures) for log in failing)
    limits = poisson_rate(failures / factor, 1 / factor, confidence)
    happened: results.Limits = {"value": failures, "lower": limits.lower, "upper": limits.upper}
    outcome["until"] = day_of(window.end - 1).isoformat()
    outcome["happened"] = {"line_failures": happened, **_work(own, window)}
    if max(without["line_failures"]["value"], failures) >= _FEWEST_FAILURES:
        outcome["verdict"] = _verdict(happened, without["line_failures"])
    return outcome


def _scaled(year: results.ProgrammeYear, share: float) -> results.Period:
    failures = year["line_failures"]
    return {
        "line_failures": {
            "value": share * failures["value"],
            "lower": share * failures["lower"],
            "upper": share * failures["upper"],
        },
        "visits": share * year["visits"],
        "hours": share * year["hours"],
    }


def _work(logs: list[EquipmentLog], window: Regime) -> results.Work:
    """A visit is a day on which a vehicle had any of these inspections."""
    minutes, days = 0.0, {}
    for log in logs:
        if log.coverage not in days:
            done = log.inspections
            inside = (done.time >= window.start) & (done.time < window.end)
            done = done.take(inside & log.fleet.present.contains(done.vehicle, done.time))
            days[log.coverage] = order_key(done.vehicle, np.floor(done.time))
        minutes += len(days[log.coverage]) * log.equipment.inspection_minutes
    visits = len(np.unique(np.concatenate([*days.values()])))
    return {"visits": visits or None, "hours": minutes / 60 if visits else None}


def _verdict(happened: results.Limits, without: results.Limits) -> results.Verdict:
    """Both are uncertain, so the gap must exceed their two margins taken together."""
    gap = happened["value"] - without["value"]
    if gap < 0:
        margins = happened["upper"] - happened["value"], without["value"] - without["lower"]
    else:
        margins = happened["value"] - happened["lower"], without["upper"] - without["value"]
    return "unclear" if abs(gap) <= math.hypot(*margins) else "lower" if gap < 0 else "higher"
