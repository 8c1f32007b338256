"""One type's failures next year and next quarter, and how the quarters so far were forecast."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability import results
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.observation import Observation
from reliability.analysis.outlook import Outlook, known_before, next_quarter, outlook
from reliability.analysis.rates import as_limits
from reliability.stats.estimate import Estimate

FEWEST_YEARS = 0.24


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


def fleet_forecast(fleet: Observation) -> FleetForecast | None:
    if "forecast" not in fleet.lasting:
        fleet.lasting["forecast"] = _fleet_forecast(fleet)
    found: FleetForecast | None = fleet.lasting["forecast"]
    return found


def _fleet_forecast(fleet: Observation) -> FleetForecast | None:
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
    found, place = _place(log)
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
    """A log with no line failure at all may well be one of faults alone."""
    year = next_year(log)
    return as_limits(year.failures) if year and log.fleet.records_failures else None


def fleet_next_year(
    fleet: Observation, rows: list[results.Recommendation]
) -> results.Limits | None:
    """Of all types together, if any has a forecast."""
    found = fleet_forecast(fleet) if any(row["line_failures_next_year"] for row in rows) else None
    return as_limits(found.year[-1]) if found and found.year[-1] else None


def forecast(log: EquipmentLog) -> tuple[results.Forecast | None, list[results.PastForecast]]:
    """For the calendar quarter after the one in which the period ends, and the finished ones."""
    found, place = _place(log)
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
    """How the ranges for failures did."""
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


def _place(log: EquipmentLog) -> tuple[FleetForecast | None, int]:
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
