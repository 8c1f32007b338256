"""The monthly indicators of a scope or, with `show` in the address, of a depot or model in it."""

from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext as _

from reliability.advice.indicators.reading import Indicator, group_title, indicators_for
from reliability.advice.indicators.shapes import By, Group, IndicatorMonth, Indicators, Series
from reliability.advice.indicators.stored import indicators_of, with_months
from reliability.charts.indicators import monthly_chart
from reliability.models import Run
from reliability.stats.unusual import FEWEST_MONTHS
from reliability.views.scoped import ScopedPage


class IndicatorsPage(ScopedPage):
    template_name = "indicators/page.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        if run is None or (found := indicators_of(run)) is None:
            return {}
        chosen = [g for g in found["groups"] if g["key"] == self.request.GET.get("show")]
        series: Series = with_months(run, found, chosen[0]) if chosen else found
        shown, months = indicators_for(series), series["months"]
        rows = [
            _row(shown, month, months[i - 12] if i >= 12 else None)
            for i, month in enumerate(months)
        ]
        rows.reverse()
        splits: list[tuple[By, str]] = [("depot", _("By depot")), ("model", _("By model"))]
        return {
            "found": found,
            "series": series,
            "chosen": group_title(chosen[0]) if chosen else "",
            "indicators": shown,
            "charts": [monthly_chart(each, months, run.overview["confidence"]) for each in shown],
            "rows": rows,
            "unusual": [
                (row["month"], cell)
                for row in rows
                for cell in row["cells"]
                if cell["now"] and cell["now"].mark
            ],
            "can_mark": sum(not month["part_month"] for month in months) >= FEWEST_MONTHS,
            "fewest_months": FEWEST_MONTHS,
            "comparisons": [
                {"by": by, "title": title, **self._comparison(found, groups)}
                for by, title in splits
                if len(groups := [g for g in found["groups"] if g["by"] == by]) > 1
            ],
        }

    def _comparison(self, found: Indicators, groups: list[Group]) -> dict[str, Any]:
        """In one measure: distance only if all of them have it."""
        by_distance = all(group["by_distance"] for group in groups)
        query = self.request.GET.dict()
        return {
            "indicators": indicators_for(found, by_distance),
            "rows": [
                {
                    "name": group_title(group),
                    "address": "?" + urlencode(query | {"show": group["key"]}),
                    **_row(
                        indicators_for(group, by_distance), group["latest"], group["year_before"]
                    ),
                }
                for group in groups
            ],
        }


def _row(
    shown: list[Indicator],
    month: IndicatorMonth | None,
    year_before: IndicatorMonth | None,
) -> dict[str, Any]:
    is_comparable = (
        year_before and not year_before["part_month"] and month and not month["part_month"]
    )
    return {
        "month": month,
        "cells": [
            {
                "indicator": each,
                "now": each.read(month),
                "before": each.read(year_before) if is_comparable else None,
            }
            for each in shown
        ],
    }
