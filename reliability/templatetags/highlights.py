from collections.abc import Sequence
from typing import Any

from django import template

from reliability import wording
from reliability.advice.explaining import highlights
from reliability.models import Result
from reliability.results import Details, Overview, Recommendation

register = template.Library()
register.filter(highlights.beside_horizon)


@register.simple_tag
def fleet_highlights(overview: Overview, results: Sequence[Result]) -> highlights.Highlights | None:
    rows = [result.recommendation for result in results]
    return highlights.of_fleet(overview, rows) if rows else None


@register.simple_tag
def type_highlights(overview: Overview, row: Recommendation, details: Details) -> list[Any]:
    return highlights.of_type(overview, row, len(details["watch_list"]))


@register.simple_tag
def forecast_doubt(overview: Overview | None, row: Recommendation | None = None) -> str:
    return wording.forecast_doubt(
        overview["falls"] if overview else [], row["doubts"] if row else []
    )


@register.filter
def equipment_id(results: Sequence[Result], code: str) -> int:
    return next(each.equipment_id for each in results if each.recommendation["equipment"] == code)
