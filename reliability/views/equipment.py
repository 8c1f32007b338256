"""The tabs of one equipment type. A new one needs a route, and a line in equipment_tabs.html."""

from typing import Any

from django.http import QueryDict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from fleet.models import Depot, EquipmentType, IntervalChange
from reliability import wording
from reliability.advice.explaining.curve_captions import rate_unit
from reliability.advice.explaining.curve_reading import read_curves
from reliability.advice.explaining.open_questions import own_doubts
from reliability.advice.failures.group_reliability import place_on_curves
from reliability.charts import group, intervals, lead_curves, life, outlook, trends
from reliability.forms.scenario import ScenarioForm
from reliability.history.cost_proposals import is_cheap_failure
from reliability.models import Analysis, Part, Result, Run
from reliability.money import unit_of
from reliability.results import BeforeAfter, Details, Recommendation, SeasonMonth
from reliability.studies.life.findings import LifeFindings
from reliability.views.coming_visits import visits_content
from reliability.views.doubts import question_content, recent_level
from reliability.views.scoped import ScopedPage


class EquipmentTab(ScopedPage):
    def content(self, run: Run | None) -> dict[str, Any]:
        equipment = get_object_or_404(EquipmentType, pk=self.kwargs["pk"])
        result = run.results.filter(equipment=equipment).first() if run else None
        if result is None:
            return {"equipment": equipment}
        result.equipment = equipment  # Saves reading it again
        return {
            "equipment": equipment,
            "row": result.recommendation,
            "details": result.details,
            **self.tab_content(result),
        }

    def tab_content(self, result: Result) -> dict[str, Any]:
        raise NotImplementedError


class AdviceTab(EquipmentTab):
    template_name = "reliability/advice.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        row: Recommendation = result.recommendation
        details: Details = result.details
        confidence = row["confidence"]
        charts = {"trend": trends.monthly_trend(details["months"], confidence)}
        if (curve := details["cost_curve"]) and (days := row["recommended_interval_days"]):
            marks = [intervals.Mark(_advice_name(row), days)]
            unit = unit_of(row["costs"], result.run.overview["cost_unit"])
            charts |= intervals.curves(curve, marks, unit, confidence)
        fitted = _fitted_life(result)
        if curves := details["curves"]:
            charts |= {
                "survival_laws": life.survival(curves, confidence, fitted),
                "hazard_laws": life.hazard(curves, confidence, fitted),
                "failure_probability": life.failure_probability(curves, confidence),
                "density": life.density(curves, confidence),
            }
        if details["states"]:
            charts["states"] = life.states(details["states"])
        history = _interval_history(result.equipment, details["interval_changes"])
        costs = row["costs"]
        return {
            "charts": charts,
            "curves": _chosen_curves(self.request.GET, row, details),
            "visits": visits_content(self.request, result.equipment, result.run.analysis.scope),
            "cheap_failure": costs and is_cheap_failure(costs["failure"], costs["fault"]),
            "interval_history": history,
            "has_note": row["doubts"] != own_doubts(result.run.overview, row),
            "advises_change": row["clear_change"] or wording.moves_with_programme(row),
            "held_by_doubt": row["doubts"] and row["action"] == "keep",
            "recent": recent_level(details["months"], row["since"], row["until"]),
            **question_content([result]),
            "wears_out": fitted and fitted["verdict"] == "wear",
        }


class WhatIfTab(EquipmentTab):
    template_name = "reliability/what_if.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        form, row = ScenarioForm(self.request.GET), result.recommendation
        if row["costs"]:
            form.hint_at(row["costs"])
        answer = form.answer(result)
        content: dict[str, Any] = {"form": form, "answer": answer}
        if answer and (priced := answer["priced"]):
            marks = [intervals.Mark(_("What if"), priced["interval_days"])]
            unit = unit_of(priced["costs"], result.run.overview["cost_unit"])
            content["charts"] = intervals.curves(
                priced["cost_curve"], marks, unit, row["confidence"]
            )
        return content


class WhatIfAnswer(WhatIfTab):
    """The part of the tab that is fetched again as someone types."""

    http_method_names = ["get", "head"]
    template_name = "reliability/what_if_form.html"


class RunningInTab(EquipmentTab):
    template_name = "reliability/running_in.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        details: Details = result.details
        confidence = result.recommendation["confidence"]
        repair, inspection = details["rate_after_repair"], details["rate_after_inspection"]
        return {
            "repair_chart": repair and life.after_repair(repair, confidence),
            "inspection_chart": inspection and life.after_inspection(inspection, confidence),
        }


class SeasonTab(EquipmentTab):
    template_name = "reliability/season.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        row: Recommendation = result.recommendation
        details: Details = result.details
        season, confidence = details["season"], row["confidence"]
        months = season["months"] if season else []
        return {
            "stretches": _stretches_by_rate(months),
            "best_by_month": any(each["optimal_interval_days"] for each in months),
            "paper_by_month": any(each["two_stage_days"] for each in months),
            "season_chart": season and outlook.season(season, confidence),
            "backtest_chart": outlook.backtest(details["backtest"], row["forecast"], confidence),
        }


class GroupTab(EquipmentTab):
    template_name = "reliability/group.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        row: Recommendation = result.recommendation
        name = _advice_name(row)
        content: dict[str, Any] = {"advice_name": name}
        for placed in (place_on_curves(row, "exact"), place_on_curves(row, "published")):
            if placed:
                charts = [group.family(placed, name), group.surface(placed, name)]
                content[placed["form"]] = {**placed, "charts": charts}
        return content


def _chosen_curves(query: QueryDict, row: Recommendation, details: Details) -> dict[str, Any]:
    reading = read_curves(
        row,
        details,
        "inspection" if query.get("from") == "inspection" else "repair",
        "km" if query.get("unit") == "km" and details["km_per_day"] else "days",
    )
    return {
        "reading": reading,
        "charts": lead_curves.draw(reading),
        "rate_unit": rate_unit(reading),
        "offers_inspection": any(each["start"] == "inspection" for each in details["clocks"]),
    }


def _stretches_by_rate(months: list[SeasonMonth]) -> list[tuple[int, int]]:
    """The first and last of each three months in a row, best first. One month is too noisy."""
    rates = {}
    for three in zip(months, months[1:] + months[:1], months[2:] + months[:2], strict=True):
        if days := sum(each["exposure_days"] for each in three):
            events = sum(each["failures"] + each["faults"] for each in three)
            rates[three[0]["month"], three[-1]["month"]] = events / days
    return sorted(rates, key=rates.__getitem__)


def _interval_history(
    equipment: EquipmentType, compared: list[BeforeAfter]
) -> list[dict[str, Any]]:
    """Newest first. A change that no run has seen yet has no comparison."""
    if not (changes := list(IntervalChange.objects.filter(equipment=equipment))):
        return []
    by_change = {comparison["change"]: comparison for comparison in compared}
    zone = Depot.oldest().zone
    return [
        {
            "change": change,
            "day": change.made_at.astimezone(zone).date().isoformat(),
            "compared": by_change.get(change.pk),
        }
        for change in changes
    ]


def _fitted_life(result: Result) -> LifeFindings | None:
    """From the stored study of the same scope, which may not have run yet."""
    run = Analysis.find_run(result.run.analysis.scope, Part.STUDIES)
    life = run.findings("life", result.equipment_id) if run else None
    return life.get("days") if life else None


def _advice_name(row: Recommendation) -> str:
    if wording.is_horizon(row):
        return _("For comparison")
    return _("May be best") if wording.is_unclear(row) else _("Recommended")
