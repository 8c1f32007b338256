"""The dashboard: how we are doing, what should change, what waits today, and every type."""

from collections import Counter
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.paginator import Paginator

from fleet.models import EquipmentType, Event
from reliability import wording
from reliability.advice.explaining import highlights, ranking
from reliability.charts import sketches, trends
from reliability.models import Result, Run
from reliability.scheduling.needs import needs_today
from reliability.views.doubts import doubts_content, question_content
from reliability.views.first_steps import linked_steps, programme_moves
from reliability.views.scoped import ScopedPage

_HEADLINES = 3
_TYPES_ON_A_PAGE = 20


class OverviewPage(ScopedPage):
    template_name = "reliability/overview.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        today: dict[str, Any] = {}
        if self.scope_form.is_valid():
            user = cast(User, self.request.user)
            needs = needs_today(user, self.scope_form.cleaned_data["depot"])
            today = {"needs": needs, "pressing": sum(not need.is_calm for need in needs)}
        if run is None or not run.overview["vehicles"]:
            return {"has_events": Event.objects.live().exists(), **today}
        results = list(run.results.defer("details", "case", "sketch"))
        return {
            "results": results,
            **today,
            **doubts_content(run.overview, results),
            **question_content(results),
            **self._advice(run, results),
            **self._types(run, results),
            "trend": trends.monthly_trend(run.overview["months"], run.overview["confidence"]),
        }

    def _advice(self, run: Run, results: list[Result]) -> dict[str, Any]:
        rows = [result.recommendation for result in results]
        changes = [result for result in results if result.recommendation["clear_change"]]
        shown, programme = highlights.of_fleet(run.overview, rows), run.overview["programme"]
        is_settled = changes or (programme["is_change"] and programme["clear_change"])
        steps = [] if is_settled else linked_steps(run.overview, results, self.scope_form.query)
        return {
            "shown": shown,
            "returning": None if shown or steps else highlights.returning(rows),
            "moves": programme_moves(rows),
            "steps": steps,
            "changes": changes[:_HEADLINES],
            "approved": _approved(changes),
            "more_changes": len(changes[_HEADLINES:]),
            "unclear": sum(map(wording.is_unclear, rows)),
            "with_programme": any(map(wording.moves_with_programme, rows)),
            "bases": Counter(row["basis"] for row in rows),
            "any_priced": any(row["expected_change_per_year"] for row in rows),
        }

    def _types(self, run: Run, results: list[Result]) -> dict[str, Any]:
        rows = [result.recommendation for result in results]
        orders = dict(ranking.ORDERS)
        if not any(row["clear_change"] for row in rows):
            del orders["advice"]
        order = asked if (asked := self.request.GET.get("rank", "")) in orders else "failures"
        ranked = ranking.rank(rows, order, run.overview["cost_unit"])
        page = Paginator(ranked.places, _TYPES_ON_A_PAGE).get_page(self.request.GET.get("page"))
        id_of = {result.recommendation["equipment"]: result.equipment_id for result in results}
        ids = [id_of[place.row["equipment"]] for place in page]
        curves = dict(run.results.filter(equipment__in=ids).values_list("equipment", "sketch"))
        axes = sketches.CommonAxes.of(
            curves.values(), sketches.SMALL if rows[1:] else sketches.LARGE
        )
        return {
            "orders": orders,
            "order": order,
            "ranking": ranked,
            "page": page,
            "types": [
                (pk, place, axes.both(curves.get(pk))) for pk, place in zip(ids, page, strict=True)
            ],
            "any_steady": any(sketch and sketch["is_steady"] for sketch in curves.values()),
            "beyond_limits": any(wording.is_unclear_beyond_limits(place.row) for place in page),
            "any_wider": any(place.row["failure_rate_wider"] for place in page),
        }


def _approved(changes: list[Result]) -> set[int]:
    """The types whose advice was taken after this run, so that it is not offered twice."""
    now = dict(EquipmentType.objects.values_list("pk", "interval_days"))
    return {
        result.equipment_id
        for result in changes
        if result.recommendation["recommended_interval_days"] == now.get(result.equipment_id)
    }
