"""The whole analysis of one scope: each equipment type, and then the fleet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliability import results
from reliability.advice import notices
from reliability.advice.exposure.complete_part import complete_part
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.log_ends import LogEnd, log_ends
from reliability.advice.exposure.watched_fleet import WatchedFleet, watch_fleet
from reliability.advice.failures import forecast, published, running_in
from reliability.advice.failures.before_after import compare_changes
from reliability.advice.failures.clocks import clocks_from_inspection, clocks_from_repair
from reliability.advice.failures.curves import life_curves
from reliability.advice.failures.falls import doubted_falls
from reliability.advice.failures.handbook import handbook_rate
from reliability.advice.failures.lifetimes import find_runs
from reliability.advice.failures.losses import recorded_losses
from reliability.advice.failures.rates import summarise_months, summarise_rates
from reliability.advice.failures.season import summarise_season
from reliability.advice.failures.sketch import sketch
from reliability.advice.failures.watch_list import watch_list
from reliability.advice.failures.worsening import find_worsening
from reliability.advice.indicators.monthly import monthly_indicators
from reliability.advice.indicators.shapes import Indicators
from reliability.advice.inspections.evidence import inspection_evidence
from reliability.advice.intervals.basis import advise
from reliability.advice.intervals.case import Case, make_case
from reliability.advice.intervals.decision import decide
from reliability.advice.intervals.doubts import paperwork_notes
from reliability.advice.intervals.pricing import Prices, cost_curve
from reliability.advice.intervals.standing import LastVerdict
from reliability.advice.programme.choosing import choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.following import Following
from reliability.advice.programme.menu import make_menu
from reliability.advice.programme.offers import Offer, make_offer
from reliability.advice.programme.outcomes import compare_outcomes
from reliability.advice.programme.practice import infer_practice
from reliability.advice.programme.seasons import with_months
from reliability.history.tables import FAILURE, History
from reliability.scope import Scope

_URGENCY: dict[results.Action, int] = {"shorten": 0, "set": 1, "lengthen": 2}


@dataclass(frozen=True)
class EquipmentSummary:
    equipment_id: int
    recommendation: results.Recommendation
    details: results.Details
    case: Case | None
    offer: Offer | None
    sketch: results.Sketch | None = None


def summarise_equipment(log: EquipmentLog, last: LastVerdict | None = None) -> EquipmentSummary:
    complete = complete_part(log)
    runs, evidence = find_runs(log), inspection_evidence(complete)
    after_repair, repair_profile = running_in.after_repair(log, runs, evidence)
    after_inspection, inspection_profile = running_in.after_inspection(evidence, log.confidence)
    disturbance = after_inspection or after_repair
    papers = published.summarise_intervals(log)
    marked = published.defined_intervals(papers)
    case = make_case(log, complete, evidence, last)
    prices = Prices(case, marked) if case else None
    decision = decide(prices) if prices else None
    year, next_quarter, backtest = forecast.at_todays_interval(log, case.models if case else None)
    since, until = log.fleet.dates
    recommendation: results.Recommendation = {
        "equipment": log.equipment.code,
        "name": log.equipment.title,
        "group": log.equipment.group,
        "since": since,
        "until": until,
        "confidence": log.confidence,
        **summarise_rates(log),
        **recorded_losses(log),
        "running_in_days": after_repair["days"] if after_repair else None,
        "running_in_after_repair": after_repair,
        "running_in_after_inspection": after_inspection,
        "published_intervals_days": papers,
        "published_fault_share_assumed": not log.records_faults,
        **advise(log, prices, decision, disturbance["days"]["value"] if disturbance else None),
        "handbook_rate": handbook_rate(log),
        "line_failures_next_year": year,
        "forecast": next_quarter,
        "backtest_score": forecast.score(backtest),
        "notices": list(notices.equipment_notices(log, complete, evidence, case)),
    }
    details: results.Details = {
        "curves": life_curves(log, runs),
        "clocks": [*clocks_from_repair(log, runs), *clocks_from_inspection(complete, evidence)],
        "km_per_day": log.km_per_day,
        "states": published.summarise_states(log),
        "months": summarise_months(
            log.fleet.month_edges,
            log.count_by_month(log.failures),
            log.count_by_month(log.faults),
            log.days_by_month,
            log.confidence,
        ),
        "cost_curve": cost_curve(prices, marked) if prices else None,
        "rate_after_repair": repair_profile,
        "rate_after_inspection": inspection_profile,
        "season": summarise_season(log, complete, prices),
        "interval_changes": compare_changes(log),
        "backtest": backtest,
        "watch_list": watch_list(
            log.fleet, log.failures, log.days, {log.equipment.id: recommendation["running_in_days"]}
        ),
    }
    offer = make_offer(log, recommendation, prices, decision)
    if offer and (season := details["season"]) and season["matters"]:
        offer = with_months(offer, complete)
    small = sketch(log, runs, recommendation)
    return EquipmentSummary(log.equipment.id, recommendation, details, case, offer, small)


@dataclass(frozen=True)
class Summary:
    overview: results.Overview
    equipment: list[EquipmentSummary]  # Those in most need of attention first
    proposal: Proposal
    practice: results.Practice
    outcomes: list[results.Outcome]
    indicators: Indicators
    log_ends: dict[int, LogEnd]


def analyse(
    history: History,
    scope: Scope,
    progress: Callable[[float], None] = lambda share: None,
    last: Mapping[int, LastVerdict] | None = None,
) -> Summary:
    """`last` holds the verdicts of this scope's last run, by equipment id."""
    fleet = watch_fleet(history, scope)
    summaries = []
    for done, equipment in enumerate(history.analysed_equipment):
        progress(done / len(history.equipment))
        log = EquipmentLog(fleet, equipment)
        summaries.append(summarise_equipment(log, (last or {}).get(equipment.id)))
    return combine(fleet, summaries)


def combine(fleet: WatchedFleet, summaries: list[EquipmentSummary]) -> Summary:
    next_year = forecast.fleet_next_year(fleet, [each.recommendation for each in summaries])
    proposal = propose(fleet, summaries, next_year)
    following = Following(proposal)
    summaries = [
        replace(one, recommendation=following.row(one.equipment_id, one.recommendation, one.case))
        for one in summaries
    ]
    summaries.sort(key=lambda summary: _need_of_attention(summary.recommendation))
    overview = _overview(fleet, summaries, next_year, proposal)
    return Summary(
        overview,
        summaries,
        proposal,
        infer_practice(fleet),
        compare_outcomes(fleet),
        monthly_indicators(fleet),
        log_ends(fleet),
    )


def propose(
    fleet: WatchedFleet, summaries: list[EquipmentSummary], next_year: results.Limits | None
) -> Proposal:
    others = {
        one.equipment_id: year["value"]
        for one in summaries
        if not one.offer and (year := one.recommendation["line_failures_next_year"])
    }
    menu = make_menu(fleet, [one.offer for one in summaries if one.offer], others, next_year)
    return Proposal(menu, choose(menu, menu.aim), menu.aim)


def _need_of_attention(row: results.Recommendation) -> tuple[float, ...]:
    """Clear changes by their kind and their saving, and then the types that fail most."""
    urgency, cost = len(_URGENCY) + (row["basis"] == "too_few_events"), 0.0
    if row["clear_change"]:
        change = row["expected_change_per_year"]
        urgency, cost = _URGENCY[row["action"]], change["cost"]["value"] if change else 0.0
        if row["action"] == "shorten" and row["limited_by"] in {"mandatory_days", "mandatory_km"}:
            urgency = -1
    return urgency, cost, -row["failures"], -row["faults"]


def _overview(
    fleet: WatchedFleet,
    summaries: list[EquipmentSummary],
    next_year: results.Limits | None,
    proposal: Proposal,
) -> results.Overview:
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
        "vehicles_in_service": int(np.count_nonzero(fleet.active)),
        "failures": int(failures.sum()),
        "faults": int(faults.sum()),
        "inspections": int(fleet.present.contains(visits.vehicle, visits.time).sum()),
        "months": summarise_months(fleet.month_edges, failures, faults, days, confidence),
        "watch_list": watch_list(fleet, on_the_line, fleet.days, running_in),
        "worsening": find_worsening(fleet),
        "falls": doubted_falls(fleet),
        "line_failures_next_year": next_year,
        "backtest_score": forecast.score([p for s in summaries for p in s.details["backtest"]]),
        "inferred_vehicles": notices.inferred_vehicles(fleet),
        "paperwork": paperwork_notes(fleet),
        "cost_unit": proposal.menu.entered_unit,
        "programme": proposal.whole(),
        "notices": list(notices.fleet_notices(fleet)),
    }
