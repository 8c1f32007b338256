"""A promise in words."""

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from reliability import wording
from reliability.results import Promise


def effect_on_whole(promise: Promise) -> str:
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
    if promise.get("unpriced"):
        return f"{said} {unpriced_note(promise)}"
    failures = wording.change_in_failures(promise["change"]["line_failures"])
    return f"{said} {_('Expected: %s a year.') % failures}"


def unpriced_note(promise: Promise) -> str:
    names = promise.get("unpriced")
    text = _("There is not enough data to say what it does to the failures of %s.")
    return text % get_text_list(list(names), _("and")) if names else ""
