"""Each type's failures next year and next quarter, and the fleet's total.

It allows for a recent change of interval, and scores the forecasts of past quarters.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.expected_counts import Outlook, known_before, next_quarter, outlook
from reliability.advice.failures.rates import as_limits
from reliability.advice.inspections.regimes import regimes, share_on_trial
from reliability.stats.delay_time import DelayModels, outcomes
from reliability.stats.estimate import Estimate

# The forecast works in months, so it has seen nothing of a change of interval younger than this.
_DAYS_TO_SHOW = 30
_RECENT_DAYS = (_DAYS_TO_SHOW, 365)
# Of the period's own difference from today's rate: a trial in its last part can double it, or more.
_MOST_UNSEEN = 4
FEWEST_YEARS = 0.24  # A forecast needs three months of records, however short those months are


@dataclass(frozen=True)
class IntervalEffect:
    """Factors on the line failures: the part that the forecast has `seen`, and the part `to_come`.

    `spread` is the standard deviation of the log of the second.
    """

    seen: float = 1.0
    to_come: float = 1.0
    spread: float = 0.0

    def on(self, count: results.Limits) -> results.Limits:
        doubt = math.exp(self.spread)
        return {
            "value": count["value"] * self.to_come,
            "lower": float(math.floor(count["lower"] * self.to_come / doubt)),
            "upper": float(math.ceil(count["upper"] * self.to_come * doubt)),
        }

    def on_quarter(self, quarter: results.Forecast) -> results.Forecast:
        """A failure that is prevented is found as a fault, so the two together stay."""
        failures, events = self.on(quarter["failures"]), quarter["events"]
        return {
            "quarter": quarter["quarter"],
            "failures": failures,
            "events": {
                "value": max(events["value"], failures["value"]),
                "lower": events["lower"],
                "upper": max(events["upper"], failures["upper"]),
            },
        }


def interval_effect(log: EquipmentLog, models: DelayModels, level: float) -> IntervalEffect:
    """What today's interval does to the line failures, against the intervals in the period.

    `level` is the forecast's rate over the period's, which may hold some of the change.
    """
    known = [each for each in regimes(log) if each.interval]
    exposures = np.array([each.exposure(log) for each in known])
    has_changed = len(known) > 1 and log.equipment.interval_days and exposures[:-1].any()
    spells = [each for each in log.equipment.trial_spells if share_on_trial(log, each)]
    if has_changed:
        rates = outcomes(models, [each.interval or 0 for each in known]).failures
        today, before = rates[:, -1], rates @ exposures / exposures.sum()
        has_shown = log.fleet.present.end.max() - known[-1].start >= _DAYS_TO_SHOW
    elif spells:
        days = log.equipment.interval_days or spells[-1].control_days
        today = before = outcomes(models, [days]).failures[:, 0]
        has_shown = True
    else:
        return IntervalEffect()
    # The rates that the forecast may have followed. A trial's arm moves them, and is not to stay.
    lately = np.array([today if has_shown else before] * len(_RECENT_DAYS))
    for spell in spells:
        extra = np.diff(outcomes(models, [spell.control_days, spell.days]).failures)[:, 0]
        before = before + share_on_trial(log, spell) * extra
        lately += np.outer([share_on_trial(log, spell, days) for days in _RECENT_DAYS], extra)
    whole, bounds = float(today.mean() / before.mean()), [1, *lately.mean(axis=1) / before.mean()]
    if spells:
        # The forecast may take the arm's effect for a trend, and carry it on as far again.
        bounds += [bound**2 for bound in bounds]
    seen = float(np.clip(level, min(bounds), max(bounds)))
    unseen = min(abs(1 - math.log(seen) / math.log(whole)), _MOST_UNSEEN) if whole != 1 else 0.0
    return IntervalEffect(seen, whole / seen, unseen * float(np.log(today / before).std()))


@dataclass(frozen=True)
class NextYear:
    """The 365 days after the period, for the vehicles in service at its end.

    The limits of `failures` are for the count. `level` is the expected rate as a multiple of the
    period's, and its limits leave out the chance in the period's own count.
    """

    failures: Estimate
    vehicle_days: float
    level: Estimate


@dataclass(frozen=True)
class FleetForecast:
    """Lists have an entry for each analysed type, and a last one for all of them."""

    outlook: Outlook
    year: list[Estimate | None]
    quarters: dict[int, tuple[list[Estimate | None], list[Estimate | None]]]


def fleet_forecast(fleet: WatchedFleet) -> FleetForecast | None:
    if "forecast" not in fleet.small_results:
        fleet.small_results["forecast"] = _fleet_forecast(fleet)
    found: FleetForecast | None = fleet.small_results["forecast"]
    return found


def _fleet_forecast(fleet: WatchedFleet) -> FleetForecast | None:
    if not len(fleet.present):
        return None
    end, confidence = float(fleet.present.end.max()), fleet.settings.confidence
    has_later_records = fleet.scope.until and (fleet.service.last >= end).any()
    found = outlook(known_before(fleet, end) if has_later_records else fleet)
    if found is None:
        return None
    quarters = {
        number: (quarter.failures.ranges(confidence), quarter.events.ranges(confidence))
        for number, quarter in sorted(found.quarters.items())
    }
    return FleetForecast(found, found.year.ranges(confidence), quarters)


def next_year(log: EquipmentLog) -> NextYear | None:
    """None with under three months of records, or with no vehicle left."""
    found, place = _forecast_and_column(log)
    if not found or not (failures := found.year[place]):
        return None
    days = float(found.outlook.vehicle_days[place])
    # The forecast too starts from half an event, so that a run of zeros rules nothing out.
    counted = len(log.failures) + 0.5
    level = failures.value / days * log.exposure / counted
    variance = max(found.outlook.year.variance[place] / failures.value**2 - 1 / counted, 0)
    factor = float(np.exp(special.ndtri((1 + log.confidence) / 2) * np.sqrt(variance)))
    return NextYear(failures, days, Estimate(level, level / factor, level * factor))


def line_failures_next_year(log: EquipmentLog) -> results.Limits | None:
    """None for a log with no line failure at all, which may well be one of faults alone."""
    year = next_year(log)
    return as_limits(year.failures) if year and log.fleet.records_failures else None


def at_todays_interval(
    log: EquipmentLog, models: DelayModels | None
) -> tuple[results.Limits | None, results.Forecast | None, list[results.PastForecast]]:
    """The year, the quarter and the backtest. Only `models` can foresee a new interval's effect."""
    year, (quarter, backtest) = line_failures_next_year(log), forecast(log)
    if models and year and (ahead := next_year(log)):
        effect = interval_effect(log, models, ahead.level.value)
        year, quarter = effect.on(year), quarter and effect.on_quarter(quarter)
    return year, quarter, backtest


def fleet_next_year(
    fleet: WatchedFleet, rows: list[results.Recommendation]
) -> results.Limits | None:
    """The sum of the types' forecasts, with the range of the fleet's own."""
    total = sum(year["value"] for row in rows if (year := row["line_failures_next_year"]))
    found = fleet_forecast(fleet) if total else None
    if not found or not (whole := found.year[-1]):
        return None
    return IntervalEffect(to_come=round(total / whole.value, 9)).on(as_limits(whole))


def forecast(log: EquipmentLog) -> tuple[results.Forecast | None, list[results.PastForecast]]:
    """The forecast for the calendar quarter after the period, and those for the finished ones."""
    found, place = _forecast_and_column(log)
    if not found:
        return None, []
    ahead: results.Forecast | None = None
    backtest: list[results.PastForecast] = []
    for number, ranges in found.quarters.items():
        if not (each := _described(number, ranges[0][place], ranges[1][place])):
            continue
        if number == next_quarter(log.fleet):
            ahead = each
        else:
            failures, events = map(int, found.outlook.quarters[number].actual[:, place])
            backtest.append({**each, "actual_failures": failures, "actual_events": events})
    return ahead, backtest


def score(backtest: list[results.PastForecast]) -> results.BacktestScore | None:
    """How often the forecast ranges held the actual failures, and how wide they were."""
    if not backtest:
        return None
    actual, lower, upper = np.array(
        [(p["actual_failures"], p["failures"]["lower"], p["failures"]["upper"]) for p in backtest]
    ).T
    return {
        "forecasts": len(backtest),
        "held": int(((lower <= actual) & (actual <= upper)).sum()),
        "mean_width": float((upper - lower).mean()),
    }


def _forecast_and_column(log: EquipmentLog) -> tuple[FleetForecast | None, int]:
    if not log.exposure or log.years < FEWEST_YEARS:
        return None, 0
    ids = [item.id for item in log.fleet.history.analysed_equipment]
    return fleet_forecast(log.fleet), ids.index(log.equipment.id)


def _described(
    quarter: int, failures: Estimate | None, events: Estimate | None
) -> results.Forecast | None:
    if failures is None or events is None:
        return None
    return {
        "quarter": f"{1970 + quarter // 4}-Q{quarter % 4 + 1}",
        "failures": as_limits(failures),
        "events": as_limits(events),
    }
