"""The filters and tags that put stored results into words and numbers."""

from typing import Any

from django import template
from django.utils.dates import MONTHS
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from reliability import money, wording
from reliability.results import Limits
from reliability.studies.readiness import sentences

register = template.Library()
for _filter in (
    money.money,
    money.money_change,
    money.price,
    money.unit_name,
    money.unit_of,
    money.why_not_money,
    sentences.mission_length,
    wording.amount,
    wording.basis_label,
    wording.best_days,
    wording.chance,
    wording.change_in_failures,
    wording.change_of,
    wording.days,
    wording.days_to,
    wording.due,
    wording.every,
    wording.is_horizon,
    wording.is_unclear,
    wording.is_unclear_beyond_limits,
    wording.is_unsure_fall,
    wording.moves_with_programme,
    wording.placing,
    wording.quarter,
    wording.weekly,
    wording.whole_range,
    wording.percent,
    wording.range_of,
    wording.rounded,
    wording.range_in_days,
    wording.value_in_days,
    wording.value_of,
    wording.wider_range,
    wording.work,
):
    register.filter(_filter.__name__, _filter)
register.simple_tag(money.price_of)

_HANDBOOK_FACTORS = {
    "setting": _("Vibration and shock"),
    "humidity": _("Humidity and air temperature"),
    "altitude": _("Altitude"),
    "load": _("Winding temperature and load"),
    "by_hand": _("Entered by hand, for what the tables do not cover"),
}


@register.filter
def factor_label(name: str) -> str:
    return str(_HANDBOOK_FACTORS[name])


@register.filter
def grouped(number: float) -> str:
    return f"{number:,.0f}"


@register.filter
def with_limits(estimate: Any) -> str:
    if not estimate:
        return _muted(_("not known"))
    if estimate["value"] is None:
        return wording.range_of(estimate)
    return _bold_with_range(wording.value_of(estimate), wording.range_of(estimate))


@register.filter
def count_with_limits(count: Limits | None) -> str:
    if not count:
        return "–"
    value, limits = grouped(count["value"]), wording.whole_range(count)
    return _bold_with_range(value, "" if limits == value else limits)


@register.filter
def change_with_limits(change: Limits, noun: str) -> str:
    return _bold_with_range(wording.change_of(change, noun), wording.change_range(change, noun))


@register.filter
def money_with_limits(change: Limits, unit: str) -> str:
    return _bold_with_range(money.money_change(change, unit), money.money_range(change, unit))


@register.filter
def share_with_limits(share: Limits | None) -> str:
    if not share:
        return _muted(_("not enough data"))
    return _bold_with_range(wording.share_of(share), wording.share_range(share))


def _bold_with_range(value: str, limits: str) -> str:
    if not limits:
        return format_html("<strong>{}</strong>", value)
    return format_html('<strong>{}</strong> <span class="muted range">({})</span>', value, limits)


def _muted(text: object) -> str:
    return format_html('<span class="muted">{}</span>', text)


@register.filter
def in_percent(share: Limits) -> Limits:
    return {
        "value": 100 * share["value"],
        "lower": 100 * share["lower"],
        "upper": 100 * share["upper"],
    }


@register.filter
def month_name(number: int) -> str:
    return str(MONTHS[number])


@register.simple_tag
def published_rows(*columns: dict[str, float | None]) -> list[tuple[str, list[str]]]:
    """Each formula's name, and its interval in each column."""
    return [
        (str(name), [wording.days(days) if (days := each[key]) else "–" for each in columns])
        for key, name in wording.PUBLISHED_NAMES.items()
    ]
