"""The dashboard: what to change, and every equipment type at a glance."""

from collections import Counter
from typing import Any

from fleet.models import EquipmentType, Event
from reliability import wording
from reliability.charts import trends
from reliability.models import Result, Run
from reliability.views.doubts import doubts_content, question_content
from reliability.views.scoped import ScopedPage

_HEADLINES = 3


class OverviewPage(ScopedPage):
    template_name = "reliability/overview.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        if run is None or not run.overview["vehicles"]:
            return {"has_events": Event.objects.live().exists()}
        results = list(run.results.defer("details", "case"))
        rows = [result.recommendation for result in results]
        changes = [result for result in results if result.recommendation["clear_change"]]
        return {
            "results": results,
            **doubts_content(run.overview, results),
            **question_content(results),
            "changes": changes[:_HEADLINES],
            "may_approve": self.request.user.has_perm("fleet.change_equipmenttype")
            and any(result.recommendation["basis"] != "target" for result in changes),
            "approved": _approved(changes),
            "more_changes": len(changes[_HEADLINES:]),
            "unclear": sum(map(wording.is_unclear, rows)),
            "with_programme": any(map(wording.moves_with_programme, rows)),
            "beyond_limits": any(map(wording.is_unclear_beyond_limits, rows)),
            "bases": Counter(row["basis"] for row in rows),
            "all_fitted": all(row["basis"] == "fitted" for row in rows),
            "any_wider": any(row["failure_rate_wider"] for row in rows),
            "any_priced": any(row["expected_change_per_year"] for row in rows),
            "pareto": trends.pareto(rows),
            "trend": trends.monthly_trend(run.overview["months"], run.overview["confidence"]),
        }


def _approved(changes: list[Result]) -> set[int]:
    """The types whose advice was taken after this run, so that it is not offered twice."""
    now = dict(EquipmentType.objects.values_list("pk", "interval_days"))
    return {
        result.equipment_id
        for result in changes
        if result.recommendation["recommended_interval_days"] == now.get(result.equipment_id)
    }
