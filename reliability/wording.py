"""Numbers as people read them, with no more digits than their limits support."""

import math
from collections.abc import Sequence
from datetime import date

from django.utils.dateformat import format as format_date
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.values.units import KM_PER_MILE
from reliability.results import Costs, Doubt, Fall, Limits, OpenLimits, Recommendation, Service

_MOST_NAMES = 5
_MOST_MINUTES = 120
PUBLISHED_NAMES = {
    "two_stage": gettext_lazy("Two-stage (eq. 19)"),
    "balance": gettext_lazy("Balance (eq. 22)"),
    "peak": gettext_lazy("Peak (eq. 27)"),
    "peak_time": gettext_lazy("Peak time (eq. 20)"),
}
_BASES = {
    "fitted": gettext_lazy("From your inspections"),
    "assumed": gettext_lazy("From the share of faults"),
    "target": gettext_lazy("From failure counts only"),
    "too_few_events": gettext_lazy("Not enough data"),
}
_LIMITS = {
    "mandatory_days": gettext_lazy("mandatory maximum"),
    "mandatory_km": gettext_lazy("mandatory maximum in km"),
    "minimum": gettext_lazy("minimum interval"),
    "reliability_target": gettext_lazy("reliability target"),
    "step": gettext_lazy("at most double at a time"),
    "depot_maximum": gettext_lazy("the depot's maximum"),
    "safety_critical": gettext_lazy("safety-critical"),
    "programme": gettext_lazy("with the programme"),
    "current": gettext_lazy("no longer than now"),
}
# Notices that say how to get more from the records, and cast no doubt on a figure.
HINTS = {
    "no_distance": gettext_lazy(
        "For rates by distance, add odometer readings or each vehicle's km per day."
    ),
    "only_codes": gettext_lazy(
        "The equipment has only codes. Add each type's name and current interval on its page, "
        "or import a file with the columns code, name and interval_days."
    ),
}


def is_unclear(row: Recommendation) -> bool:
    """Another interval looks better than today's, but the records do not show that it is."""
    is_other = row["action"] in {"shorten", "lengthen"}
    stands_alone = row["limited_by"] != "programme"
    return is_other and stands_alone and not row["clear_change"] and not is_horizon(row)


def moves_with_programme(row: Recommendation) -> bool:
    """Its change pays as a part of the programme, and should not be adopted alone."""
    return row["limited_by"] == "programme" and row["action"] != "keep"


def is_unclear_beyond_limits(row: Recommendation) -> bool:
    """The limits of the best interval leave out today's, which a reader takes for proof."""
    best, today = row["optimal_interval_days"], row["current_interval_days"]
    if not (best and today) or row["clear_change"] or row["doubts"] or row["alone"]:
        return False
    is_held_by_limit = row["action"] == "keep" and row["limited_by"]
    return not (best["lower"] <= today <= best["upper"] or is_held_by_limit)


def is_horizon(row: Recommendation) -> bool:
    """Its interval follows from no cost, and no planner's target or limit calls for a change."""
    return row["basis"] == "target" and not (row["clear_change"] or moves_with_programme(row))


def placing(row: Recommendation) -> str:
    """Such as "service A, with the programme"."""
    service = row["service"] and _("service %s") % row["service"]
    return ", ".join(filter(None, [service, limit_label(row["limited_by"])]))


def limit_label(limit: str | None) -> str:
    return str(_LIMITS[limit]) if limit else ""


def basis_label(basis: str) -> str:
    return str(_BASES[basis])


def rounded(value: float, digits: int = 2) -> str:
    """To so many significant digits."""
    return _fixed(value, digits - 1 - _magnitude(value)) if value else "0"


def amount(value: float) -> str:
    """A number that someone chose, such as a cost."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 1 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{share * 100:.4g}%"


def days(count: float) -> str:
    return ngettext("%s day", "%s days", 1 if count == 1 else 2) % _whole_or_rounded(count)


def work(minutes: float) -> str:
    """A workload: in hours, once minutes are too many to picture."""
    if minutes < _MOST_MINUTES:
        return _("%s minutes") % f"{minutes:.1f}".removesuffix(".0")
    return _("%s hours") % f"{minutes / 60:,.1f}".removesuffix(".0")


def days_to(first: date, last: date) -> str:
    """The year is said once, unless there are two."""
    start = format_date(first, "j M" if first.year == last.year else "j M Y")
    return _span(start, format_date(last, "j M Y"))


def days_of_records(since: str, until: str) -> int:
    """Both days count."""
    return (date.fromisoformat(until) - date.fromisoformat(since)).days + 1


def period(since: str, until: str) -> str:
    """How long records run, such as "3 years"."""
    count = days_of_records(since, until)
    months = round(count * 12 / 365.25)
    if months < 3:
        return days(count)
    if months < 24:
        return _("%d months") % months
    return _("%s years") % f"{round(months / 12, 1):g}"


def best_days(count: float, costs: Costs | None) -> str:
    """At the end of the search, the best interval may be any longer."""
    if costs and count >= costs["longest_days_tried"]:
        return _("%s or more") % days(count)
    return days(count)


def every(count: float) -> str:
    return _("every day") if count == 1 else _("every %s") % days(count)


def due(service: Service) -> str:
    """Such as "every 19,000 km or 90 days, whichever comes first"."""
    if service["due"] == "days" or not service["every_km"]:
        return every(service["every_days"])
    distance = _("every %s km") % f"{service['every_km']:,.0f}"
    if service.get("in_miles"):
        distance = _("every %s miles") % f"{service['every_km'] / KM_PER_MILE:,.0f}"
    if longest := service["at_most_days"]:
        text = _("%(distance)s or %(days)s, whichever comes first")
        return text % {"distance": distance, "days": days(longest)}
    return distance


def weekly(yearly: float) -> str:
    return _("%s a week") % _whole_or_rounded(yearly * 7 / 365.25)


def some_types(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        return _("%d equipment types") % len(names)
    return ", ".join(names)


def first_few(names: list[str]) -> str:
    """Such as "1001, 1002, 1003, 1004 and 12 more"."""
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    shown = names[: _MOST_NAMES - 1]
    values = {"names": ", ".join(shown), "count": f"{len(names) - len(shown):,}"}
    return _("%(names)s and %(count)s more") % values


def fall_in_failures(fall: Fall) -> str:
    return ngettext(
        "%(count)s line failures in the last whole month, against %(usual)s at the earlier rate.",
        "%(count)s line failures in the last %(months)d whole months, against %(usual)s at the "
        "earlier rate.",
        fall["months"],
    ) % {
        "count": f"{fall['failures']:,}",
        "months": fall["months"],
        "usual": f"{fall['expected_failures']:,.0f}",
    }


def falls_by_depot(falls: list[Fall]) -> str:
    said = [f"{fall['depot']}: {fall_in_failures(fall)}" for fall in falls[:_MOST_NAMES]]
    if rest := falls[_MOST_NAMES:]:
        said.append(_("Also: %s.") % first_few([fall["depot"] for fall in rest]))
    return " ".join(said)


def forecast_doubt(falls: list[Fall], doubts: Sequence[Doubt] = ()) -> str:
    """What must go with a forecast that follows a fall in doubt. Empty for any other."""
    if falls:
        return _(
            "The line failures expected follow a steep fall in those logged at %s. If they are no "
            "longer all logged, expect far more."
        ) % first_few([fall["depot"] for fall in falls])
    if any(doubt["code"] == "failures_fell" for doubt in doubts):
        return _(
            "The line failures expected follow a steep fall in those logged. If they are no longer "
            "all logged, expect more."
        )
    return ""


def is_unsure_fall(change: Limits) -> bool:
    """A rise in failures is named even if it is unsure, but a fall is not."""
    return change["value"] < 0 < change["upper"]


def change_in_failures(limits: Limits) -> str:
    change = limits["value"]
    if abs(change) < 0.5 or is_unsure_fall(limits):
        return _("about as many line failures")
    count = max(1, round(abs(change)))
    text = (
        ngettext("about %s fewer line failure", "about %s fewer line failures", count)
        if change < 0
        else ngettext("about %s more line failure", "about %s more line failures", count)
    )
    return text % about(count)


def value_of(limits: Limits | OpenLimits) -> str:
    value = limits["value"]
    return "–" if value is None else _within(value, limits)


def value_in_days(limits: Limits) -> str:
    shown = value_of(limits)
    return ngettext("%s day", "%s days", 1 if shown == "1" else 2) % shown


def range_in_days(limits: Limits) -> str:
    """For whole days."""
    return ngettext("%s day", "%s days", round(limits["upper"])) % whole_range(limits)


def range_of(limits: Limits | OpenLimits) -> str:
    lower, upper = limits["lower"], limits["upper"]
    if upper is None:
        return _("at least %s") % rounded(lower)
    return _range(lower, upper, limits)


def wider_range(exact: Limits, wider: Limits | None) -> str:
    """To the digits of the exact limits. Empty if at those digits there is no difference."""
    if wider is None:
        return ""
    shown = _range(wider["lower"], wider["upper"], exact)
    return "" if shown == range_of(exact) else shown


def whole_range(limits: Limits) -> str:
    """For counts and whole days."""
    lower, upper = f"{round(limits['lower']):,}", f"{round(limits['upper']):,}"
    return lower if lower == upper else _span(lower, upper)


def change_of(change: Limits | float, noun: str = "count", pattern: str = "%s") -> str:
    """Such as "130 fewer". A minus sign is too easy to miss. `pattern` adds a currency's sign."""
    value = change["value"] if isinstance(change, dict) else change
    return _directed(value, pattern % about(abs(value)), noun) if value else _("no change")


def change_range(change: Limits, noun: str = "count", pattern: str = "%s") -> str:
    lower, upper = round(change["lower"], 6), round(change["upper"], 6)
    low, high = pattern % about(abs(lower)), pattern % about(abs(upper))
    if low == high and lower * upper >= 0:
        return ""
    if upper <= 0:
        return _directed(lower, _span(high, low), noun)
    return _span(_directed(lower, low, noun) if lower < 0 else low, _directed(upper, high, noun))


def chance(share: float) -> str:
    """Never rounded up to a certainty."""
    return _("over 99.9%") if share > 0.999 else f"{share:.1%}"


def share_of(share: Limits) -> str:
    return _share_within(share["value"], share)


def share_range(share: Limits) -> str:
    lower, upper = _share_within(share["lower"], share), _share_within(share["upper"], share)
    return (
        lower if lower == upper else _("%(lower)s to %(upper)s") % {"lower": lower, "upper": upper}
    )


def _share_within(value: float, like: Limits) -> str:
    """To the digits that the limits support, and never rounded up to a certainty."""
    if value == 1 and like["lower"] < 1:
        return percent(1)  # Every one that was counted
    width = 100 * (like["upper"] - like["lower"])
    decimals = 0 if width >= 3 else 1 if width >= 0.3 else 2
    shown = round(100 * value, decimals)
    return chance(value) if shown >= 100 else f"{shown:.{decimals}f}%"


def quarter(name: str) -> str:
    """2025-Q1 is January to March 2025."""
    year, last = name[:-3], 3 * int(name[-1])
    return f"{_span(str(MONTHS[last - 2]), str(MONTHS[last]))} {year}"


def about(count: float) -> str:
    return rounded(round(count)) if count >= 9.5 else rounded(count, 1)


def _directed(value: float, size: str, noun: str) -> str:
    if value > 0:
        return _("%s more") % size
    return (_("%s fewer") if noun == "count" else _("%s less")) % size


def _span(lower: str, upper: str) -> str:
    return _("%(lower)s to %(upper)s") % {"lower": lower, "upper": upper}


def _range(lower: float, upper: float, like: Limits | OpenLimits) -> str:
    return _span(_within(lower, like), _within(upper, like))


def _whole_or_rounded(value: float) -> str:
    return f"{value:,.0f}" if value == round(value) or value >= 10 else rounded(value)


def _within(value: float, limits: Limits | OpenLimits) -> str:
    width = (limits["upper"] or 0) - limits["lower"]
    if width <= 0 or not value:
        return _whole_or_rounded(value)
    # Never so few digits that a small limit reads as 0.
    return _fixed(value, max(-_magnitude(width / 3), -_magnitude(value)))


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"
