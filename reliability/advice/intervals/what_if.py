"""Answers a planner's what-if from one stored result, without reading any record."""

from dataclasses import dataclass, replace

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import results
from reliability.advice.failures import published
from reliability.advice.failures.rates import as_limits
from reliability.advice.intervals.case import Case
from reliability.advice.intervals.decision import decide, summarise_costs
from reliability.advice.intervals.pricing import Prices, cost_curve
from reliability.advice.intervals.standing import Standing
from reliability.models import Result
from reliability.stats.delay_time import Costs, DelayModels
from reliability.stats.group import group_reliability

_NEEDS_A_MODEL = ("inspection_cost", "fault_cost", "failure_cost", "detection")


@dataclass(frozen=True)
class Scenario:
    """None leaves a value as it is. With no `interval`, the scenario's own advice is followed."""

    interval: int | None = None
    inspection_cost: float | None = None
    fault_cost: float | None = None
    failure_cost: float | None = None
    detection: float | None = None
    failures_to_faults: int | None = None
    month: int | None = None


def what_if(result: Result, scenario: Scenario) -> results.WhatIf:
    row: results.Recommendation = result.recommendation
    if result.case is None:
        message = _("This log cannot show what inspection prevents, so this changes nothing.")
        if idle := {
            name: message for name in _NEEDS_A_MODEL if getattr(scenario, name) is not None
        }:
            raise ValidationError(idle)
    priced = _priced(Case.from_json(result.case), scenario, row) if result.case else None
    interval = priced["interval_days"] if priced else scenario.interval
    interval = interval or row["recommended_interval_days"]
    mtbf = row["mtbf_days"]
    return {
        "equipment": row["equipment"],
        "interval_days": interval,
        "group_reliability": group_reliability(interval, mtbf["lower"])
        if interval and mtbf
        else None,
        "priced": priced,
        "published": _published(row, result.details, scenario),
    }


def _priced(case: Case, scenario: Scenario, row: results.Recommendation) -> results.PricedScenario:
    given = (scenario.inspection_cost, scenario.fault_cost, scenario.failure_cost)
    usual = (case.costs.inspection, case.costs.fault, case.costs.failure)
    costs = Costs(*(old if new is None else new for new, old in zip(given, usual, strict=True)))
    unset = {
        k: ends for k, ends in case.cost_ranges.items() if getattr(scenario, f"{k}_cost") is None
    }
    is_as_set = all(getattr(scenario, name) is None for name in _NEEDS_A_MODEL)
    standing = Standing.of(row) if is_as_set else None
    today = imagined = replace(case, costs=costs, cost_ranges=unset, standing=standing)
    if scenario.detection is not None:
        # The equipment stays as fitted. Only the inspections get better or worse.
        imagined = replace(
            today,
            models=_detecting(case.models, scenario.detection),
            readings=[
                replace(one, models=_detecting(one.models, scenario.detection))
                for one in case.readings
            ],
        )
    marked = [
        *published.defined_intervals(row["published_intervals_days"]),
        scenario.interval or case.current,
    ]
    prices = Prices(imagined, marked)
    decision = decide(prices)
    interval = scenario.interval or decision.interval.days
    before = (prices if imagined is today else Prices(today)).year(case.current)
    after = prices.year(interval)
    return {
        "interval_days": interval,
        "within_limits": case.bounds.allows(interval)
        and interval <= max(case.bounds.longest, case.current),
        "optimal_interval_days": as_limits(decision.optimum),
        "recommended_interval_days": decision.interval.days,
        "inspection_pays": decision.pays,
        "clear_change": decision.verdict.clear,
        "doubts": decision.verdict.doubts,
        "costs": summarise_costs(prices),
        "today_per_year": before.summary(case.confidence),
        "then_per_year": after.summary(case.confidence),
        "change_per_year": prices.change(before, after),
        "cost_curve": cost_curve(prices, marked),
    }


def _detecting(models: DelayModels, detection: float) -> DelayModels:
    return replace(models, detection=np.full(len(models.detection), detection))


def _published(
    row: results.Recommendation, details: results.Details, scenario: Scenario
) -> results.PublishedScenario:
    counted: results.Recommendation | results.SeasonMonth | None = row
    if scenario.month:
        months = details["season"]["months"] if details["season"] else []
        counted = next((month for month in months if month["month"] == scenario.month), None)
    if counted is None:
        raise ValidationError({"month": _("The records hold no such month.")})
    assumed, exposure = row["published_fault_share_assumed"], counted["exposure_days"]
    failures, faults = published.failures_and_faults(
        counted["failures"], counted["faults"], assumed
    )
    moved = scenario.failures_to_faults or 0
    if moved > failures:
        message = ngettext(
            "There is only %d failure to turn into a fault.",
            "There are only %d failures to turn into faults.",
            int(failures),
        )
        raise ValidationError({"failures_to_faults": message % failures})
    return {
        "failures": failures,
        "faults": faults,
        "failures_to_faults": moved,
        "before_days": published.intervals_for(failures, faults, exposure),
        "after_days": published.intervals_for(failures - moved, faults + moved, exposure),
    }
