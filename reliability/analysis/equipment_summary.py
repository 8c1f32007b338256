"""Everything that is worked out for one equipment type."""

from dataclasses import dataclass

from reliability import results
from reliability.analysis import forecast, notices, paper, running_in
from reliability.analysis.advice.basis import advise
from reliability.analysis.advice.case import Case, make_case
from reliability.analysis.advice.curve import cost_curve
from reliability.analysis.advice.pricing import Prices
from reliability.analysis.advice.standing import LastVerdict
from reliability.analysis.before_after import compare_changes
from reliability.analysis.complete_part import complete_part
from reliability.analysis.curves import life_curves
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import inspection_evidence
from reliability.analysis.handbook import handbook_rate
from reliability.analysis.rates import summarise_months, summarise_rates
from reliability.analysis.runs import find_runs
from reliability.analysis.season import summarise_season
from reliability.analysis.watch_list import watch_list


@dataclass(frozen=True)
class EquipmentSummary:
    equipment_id: int
    recommendation: results.Recommendation
    details: results.Details
    case: Case | None


def summarise_equipment(log: EquipmentLog, last: LastVerdict | None = None) -> EquipmentSummary:
    complete = complete_part(log)
    runs, evidence = find_runs(log), inspection_evidence(complete)
    after_repair, repair_profile = running_in.after_repair(log, runs, evidence)
    after_inspection, inspection_profile = running_in.after_inspection(evidence, log.confidence)
    disturbance = after_inspection or after_repair
    published = paper.summarise_intervals(log)
    marked = paper.existing(published)
    case = make_case(log, complete, evidence, last)
    prices = Prices(case, marked) if case else None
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
        "running_in_days": after_repair["days"] if after_repair else None,
        "running_in_after_repair": after_repair,
        "running_in_after_inspection": after_inspection,
        "published_intervals_days": published,
        "published_fault_share_assumed": not log.records_faults,
        **advise(log, prices, disturbance["days"]["value"] if disturbance else None),
        "handbook_rate": handbook_rate(log),
        "line_failures_next_year": year,
        "forecast": next_quarter,
        "backtest_score": forecast.score(backtest),
        "notices": list(notices.equipment_notices(log, complete, evidence, case)),
    }
    details: results.Details = {
        "curves": life_curves(log, runs),
        "states": paper.summarise_states(log),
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
    return EquipmentSummary(log.equipment.id, recommendation, details, case)
