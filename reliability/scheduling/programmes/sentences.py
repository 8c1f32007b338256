"""A promise in words."""

from operator import itemgetter

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from reliability import money, wording
from reliability.results import Promise


def effect_on_whole(promise: Promise, rounded: list[tuple[str, int]]) -> str:
    """`rounded` are the types that would come round sooner than set, with their days."""
    today, proposed = promise["today"], promise["proposed"]
    said = _(
        "The whole programme then takes %(hours)s hours and %(visits)s visits a year, against "
        "%(old_hours)s and %(old_visits)s before."
    ) % {
        "hours": f"{proposed['hours']:,.0f}",
        "visits": f"{proposed['visits']:,.0f}",
        "old_hours": f"{today['hours']:,.0f}",
        "old_visits": f"{today['visits']:,.0f}",
    }
    if rounded:
        text = _("That includes types which then come round sooner, to share visits: %s.")
        said += " " + text % wording.first_few(
            [f"{name} ({wording.days(days)})" for name, days in sorted(rounded, key=itemgetter(1))]
        )
    if promise.get("unpriced"):
        return f"{said} {unpriced_note(promise)}"
    failures = wording.change_in_failures(promise["change"]["line_failures"])
    said += " " + _("Expected: %s a year.") % failures
    cost, unit = promise["change"]["cost"], promise["cost_unit"]
    if cost["value"] and not money.why_not_money(unit):
        said += " " + _("In all, it costs about %s a year.") % money.money_change(cost, unit)
    return said


def unpriced_note(promise: Promise) -> str:
    names = promise.get("unpriced")
    text = _("There is not enough data to say what it does to the failures of %s.")
    return text % get_text_list(list(names), _("and")) if names else ""
