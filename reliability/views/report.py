"""The report that a manager signs."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining.decision_sheet import decision_sheet
from reliability.charts import intervals
from reliability.charts.style import Chart
from reliability.models import Adoption, Result, Run
from reliability.money import unit_of
from reliability.results import CostCurve
from reliability.views.doubts import doubts_content, recent_level
from reliability.views.scoped import ScopedPage

# A browser takes minutes to draw and print hundreds.
_MOST_CHARTS = 12


class ReportPage(ScopedPage):
    template_name = "exports/report.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        results = list(run.results.defer("details", "case")) if run else []
        if not (run and results and run.overview["vehicles"]):
            return {}
        parts: dict[str, list[Result]] = {}
        for result in results:
            parts.setdefault(_part(result), []).append(result)
        changes = parts.get("changes", [])
        charted = run.results.filter(pk__in=[result.pk for result in changes[:_MOST_CHARTS]])
        overview = run.overview
        curves = dict(charted.values_list("pk", "details__cost_curve"))
        is_proposed = overview["programme"]["is_change"] or "with_programme" in parts
        return {
            **parts,
            "results": results,
            "sheet": decision_sheet(overview, [result.recommendation for result in results]),
            "in_force": Adoption.in_force(),
            "period": wording.period(overview["since"], overview["until"]),
            "recent": recent_level(overview["months"], overview["since"], overview["until"]),
            "programmes": _programmes(run, results) if is_proposed else [],
            **doubts_content(overview, results),
            "charted": [
                (one.recommendation, _cost_chart(one, curves.get(one.pk), overview["cost_unit"]))
                for one in changes
            ],
            "priced": [result for result in results if result.recommendation["costs"]],
        }


def _programmes(run: Run, results: list[Result]) -> list[dict[str, Any]]:
    # Here, so that a web process starts without SciPy.
    from reliability.advice.programme.stored import programmes_for

    names = {result.equipment_id: result.recommendation["name"] for result in results}
    return [
        {
            **programme,
            "named": [
                (service, [names[pk] for pk in service["equipment_ids"] if pk in names])
                for service in programme["services"]
            ],
        }
        for programme in programmes_for(run)
        if programme["services"]
    ]


def _part(result: Result) -> str:
    row = result.recommendation
    if row["clear_change"]:
        # Without a price there is no gain to show, only a limit that a target or a rule sets.
        return "changes" if row["costs"] else "limits"
    if wording.moves_with_programme(row):
        return "with_programme"
    if wording.is_horizon(row):
        return "horizons"
    if row["doubts"]:
        return "in_doubt"
    if row["basis"] == "too_few_events":
        return "no_data"
    return "unclear" if wording.is_unclear(row) else "kept"


def _cost_chart(result: Result, curve: CostCurve | None, unit: str) -> Chart | None:
    row = result.recommendation
    if not curve:
        return None
    mark = intervals.Mark(_("Recommended"), row["recommended_interval_days"])
    chart = intervals.curves(curve, [mark], unit_of(row["costs"], unit), row["confidence"])["cost"]
    return replace(chart, name=f"cost-{result.equipment_id}")
