"""The tiles that say how the fleet did in its latest whole month."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from reliability.advice.indicators.reading import Indicator, indicators_for, month_title
from reliability.advice.indicators.shapes import IndicatorMonth, Indicators, Series
from reliability.advice.indicators.stored import indicators_of
from reliability.charts.indicators import small_chart
from reliability.models import Run

register = template.Library()
register.filter("month_title", month_title)


@register.inclusion_tag("indicators/summary.html", takes_context=True)
def indicator_tiles(context: template.Context, run: Run | None) -> dict[str, Any]:
    found = indicators_of(run)
    shown = tiles(context, found, found) if found else {}
    return {**shown, "scope_query": context.get("scope_query", "")}


@register.inclusion_tag("indicators/tiles.html", takes_context=True)
def tiles(context: template.Context, found: Indicators, series: Series) -> dict[str, Any]:
    latest = series["latest"]
    return {
        "series": series,
        "perms": context.get("perms"),
        "tiles": [
            {
                "indicator": each,
                "now": (now := each.read(latest)),
                "before": each.read(_if_whole(series["year_before"])),
                "verdict": each.against_target(now) if now else "",
                "note": _note(each, found, series, latest, is_known=bool(now)),
                "chart": small_chart(each, series["months"]),
            }
            for each in indicators_for(series)
        ]
        if latest
        else [],
    }


def _if_whole(month: IndicatorMonth | None) -> IndicatorMonth | None:
    return None if month is None or month["part_month"] else month


def _about_late_services(month: IndicatorMonth) -> str:
    counts = {
        "late": month["services"] - month["services_on_time"],
        "all": month["services"],
        "nearly": month["services_a_day_late"],
    }
    if not counts["late"]:
        return ""
    words = (
        _("Late: %(late)s of %(all)s, %(nearly)s by only a day.")
        if counts["nearly"]
        else _("Late: %(late)s of %(all)s.")
    )
    return words % {name: f"{count:,}" for name, count in counts.items()}


def _note(
    indicator: Indicator, found: Indicators, series: Series, month: IndicatorMonth, is_known: bool
) -> str:
    """What the figure rests on, or what would give one."""
    if indicator.name == "failures":
        if not is_known:
            return _("No line failures are logged for this time. Log or import them.")
        if (fallen := series["fallen_to"]) is not None:
            words = _("Check that all are still logged: the last year had %s of the earlier rate.")
            return words % f"{fallen:.0%}"
        if not series["by_distance"]:
            return _("For km between failures, add odometer readings or each vehicle's km per day.")
        if month["vehicles_with_distance"] < month["vehicles"]:
            words = _("From the %(known)s of %(all)s vehicles whose distance is known.")
            known, every = month["vehicles_with_distance"], month["vehicles"]
            return words % {"known": f"{max(known, 1):,.0f}", "all": f"{every:,.0f}"}
        return ""
    if is_known:
        return _about_late_services(month) if indicator.name == "on_time" else ""
    if indicator.name == "availability":
        return _("Record when each vehicle is back in service, or its hours of downtime.")
    if not found["has_inspections"]:
        return _("No inspections are logged. Log or import them, and enter each type's interval.")
    if not found["has_intervals"]:
        return _("No interval is known. Enter today's programme, or each type's interval.")
    return _("No service with a known interval was done or fell due in this month.")
