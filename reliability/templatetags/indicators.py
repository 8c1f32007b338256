"""The tiles that say how the fleet did in its latest whole month."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.indicators.reading import Indicator, indicators_for, month_title
from reliability.advice.indicators.shapes import IndicatorMonth, Indicators, Series
from reliability.advice.indicators.stored import indicators_of
from reliability.charts.indicators import small_chart
from reliability.models import Run
from reliability.results import Fall

_SAME_FLEET = 0.1

register = template.Library()
register.filter("month_title", month_title)


@register.inclusion_tag("indicators/summary.html", takes_context=True)
def indicator_tiles(context: template.Context, run: Run | None) -> dict[str, Any]:
    found = indicators_of(run)
    shown = tiles(context, found, found) if found else {}
    return {**shown, "scope_query": context.get("scope_query", "")}


@register.inclusion_tag("indicators/tiles.html", takes_context=True)
def tiles(context: template.Context, found: Indicators, series: Series) -> dict[str, Any]:
    latest, overview = series["latest"], context.get("overview")
    has_practice = bool(overview and overview["programme"]["today"]["visits"])
    is_inferred = has_practice and found["has_inspections"] and not found["has_intervals"]
    fallen = _fallen_depots(overview["falls"] if overview else [], series)
    return {
        "series": series,
        "perms": context.get("perms"),
        "tiles": [
            {
                "indicator": each,
                "now": (now := each.read(latest)),
                "before": each.read(_if_whole(series["year_before"])),
                "verdict": each.against_target(now) if now else "",
                "swing": "" if fallen and each.name == "failures" else _swing(each, series),
                "to_confirm": is_inferred and each.name == "on_time" and not now,
                "note": _note(each, found, series, latest, fallen, is_known=bool(now)),
                "chart": small_chart(each, series["months"]),
            }
            for each in indicators_for(series)
        ]
        if latest
        else [],
    }


def _if_whole(month: IndicatorMonth | None) -> IndicatorMonth | None:
    return None if month is None or month["part_month"] else month


def _fallen_depots(falls: list[Fall], series: Mapping[str, Any]) -> list[str]:
    """A model may run from any of them."""
    is_depot = series.get("by") == "depot"
    return [fall["depot"] for fall in falls if not is_depot or fall["depot"] == series["name"]]


def _swing(indicator: Indicator, series: Series) -> str:
    verdict = series["on_the_year"].get(indicator.name, "")
    said = {
        "usual": _("The difference is within the usual swing between months."),
        "better": _("Better now, by more than months usually swing."),
        "worse": _("Worse now, by more than months usually swing."),
    }.get(verdict, "")
    if indicator.name == "failures" and verdict in {"better", "worse"}:
        return f"{said} {_last_two_years(series)}".strip()
    return said


def _last_two_years(series: Series) -> str:
    """Empty where the fleet has changed too much for counts to compare."""
    months = [m for m in series["months"] if m["failures_logged"] and not m["part_month"]]
    years = months[-12:], months[-24:-12]
    now, then = (sum(month["vehicles"] for month in year) for year in years)
    if len(months) < 24 or abs(now - then) > _SAME_FLEET * then:
        return ""
    last, before = (f"{sum(month['failures'] for month in year):,}" for year in years)
    words = _("The last 12 months had %(last)s failures, and the 12 before %(before)s.")
    return words % {"last": last, "before": before}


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
    indicator: Indicator,
    found: Indicators,
    series: Series,
    month: IndicatorMonth,
    fallen: list[str],
    is_known: bool,
) -> str:
    """What the figure rests on, or what would give one."""
    if indicator.name == "failures":
        if not is_known:
            return _("No line failures are logged for this time. Log or import them.")
        if fallen:
            words = _("In doubt: far fewer are logged than before, at %s.")
            return words % wording.first_few(fallen)
        if series["fallen_to"] is not None:
            return _("In doubt: far fewer are logged than before.")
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
        if month["failures_per_100_vehicles"] is None:
            return _("Without the line failures, the time out of service is not known.")
        return _("Record when each vehicle is back in service, or its hours of downtime.")
    if not found["has_inspections"]:
        return _("No inspections are logged. Log or import them, and enter each type's interval.")
    if not found["has_intervals"]:
        return _("No interval is known. Enter today's programme, or each type's interval.")
    return _("No service with a known interval was done or fell due in this month.")
