"""The whole analysis of one scope."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliability import results
from reliability.analysis import forecast, notices
from reliability.analysis.advice.doubts import paperwork_notes
from reliability.analysis.advice.standing import LastVerdict
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.equipment_summary import EquipmentSummary, summarise_equipment
from reliability.analysis.observation import Observation, observe
from reliability.analysis.rates import summarise_months
from reliability.analysis.tables import FAILURE, History
from reliability.analysis.watch_list import watch_list
from reliability.analysis.worsening import find_worsening
from reliability.scope import Scope

_URGENCY: dict[results.Action, int] = {"shorten": 0, "set": 1, "lengthen": 2}


@dataclass(frozen=True)
class Summary:
    overview: results.Overview
    equipment: list[EquipmentSummary]  # Those in most need of attention first


def analyse(
    history: History,
    scope: Scope,
    progress: Callable[[float], None] = lambda share: None,
    last: Mapping[int, LastVerdict] | None = None,
) -> Summary:
    """`last` holds the verdicts of this scope's last run, by equipment id."""
    fleet = observe(history, scope)
    summaries = []
    for done, equipment in enumerate(history.analysed_equipment):
        progress(done / len(history.equipment))
        log = EquipmentLog(fleet, equipment)
        summaries.append(summarise_equipment(log, (last or {}).get(equipment.id)))
    return combine(fleet, summaries)


def combine(fleet: Observation, summaries: list[EquipmentSummary]) -> Summary:
    summaries = sorted(summaries, key=lambda summary: _need_of_attention(summary.recommendation))
    return Summary(_overview(fleet, summaries), summaries)


def _need_of_attention(row: results.Recommendation) -> tuple[float, ...]:
    """Clear changes by their kind and their saving, and then the types that fail most."""
    urgency, cost = len(_URGENCY) + (row["basis"] == "too_few_events"), 0.0
    if row["clear_change"]:
        change = row["expected_change_per_year"]
        urgency, cost = _URGENCY[row["action"]], change["cost"]["value"] if change else 0.0
        if row["action"] == "shorten" and row["limited_by"] in {"mandatory_days", "mandatory_km"}:
            urgency = -1
    return urgency, cost, -row["failures"], -row["faults"]


def _overview(fleet: Observation, summaries: list[EquipmentSummary]) -> results.Overview:
    since, until = fleet.dates
    failures, faults = np.zeros((2, len(fleet.month_edges) - 1), np.int64)
    for summary in summaries:
        for index, month in enumerate(summary.details["months"]):
            failures[index] += month["failures"]
            faults[index] += month["faults"]
    visits, confidence = fleet.inspections, fleet.settings.confidence
    days = fleet.days_by_month.sum(axis=0)
    on_the_line = fleet.events.take(fleet.in_period & (fleet.events.kind == FAILURE))
    running_in = {s.equipment_id: s.recommendation["running_in_days"] for s in summaries}
    return {
        "since": since,
        "until": until,
        "confidence": confidence,
        "vehicles": int(np.count_nonzero(fleet.days)),
        "failures": int(failures.sum()),
        "faults": int(faults.sum()),
        "inspections": int(fleet.present.contains(visits.vehicle, visits.time).sum()),
        "months": summarise_months(fleet.month_edges, failures, faults, days, confidence),
        "watch_list": watch_list(fleet, on_the_line, fleet.days, running_in),
        "worsening": find_worsening(fleet),
        "line_failures_next_year": forecast.fleet_next_year(
            fleet, [s.recommendation for s in summaries]
        ),
        "backtest_score": forecast.score([p for s in summaries for p in s.details["backtest"]]),
        "inferred_vehicles": notices.inferred_vehicles(fleet),
        "paperwork": paperwork_notes(fleet),
        "notices": list(notices.fleet_notices(fleet)),
    }
