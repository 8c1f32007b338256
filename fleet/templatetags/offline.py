"""The parts of every page that serve work with no connection."""

from typing import Any

from django import template
from django.conf import settings
from django.utils import timezone

register = template.Library()

_LISTS = {"today", "out-of-service"}
_FORMS = {"event-add", "inspection-add", "reading-add", "visit-complete"}


def _route(context: template.Context) -> str:
    """An error page may be drawn with no request."""
    match = getattr(context.get("request"), "resolver_match", None)
    return match.url_name if match else ""


@register.inclusion_tag("fleet/parts/outbox.html", takes_context=True)
def outbox(context: template.Context) -> dict[str, Any]:
    request, user, route = context.get("request"), context.get("user"), _route(context)
    needs_clock = context.get("kept_page") or route in _LISTS | _FORMS
    return {
        "account": user.get_username() if user else "",
        "now": timezone.now().isoformat(timespec="seconds") if needs_clock else "",
        "shows_list": route in _LISTS,
        "depot": context.get("depot"),
        "corrects": request.POST.get("outbox_entry", "") if request and route in _FORMS else "",
        "logout_cookie": settings.LOGOUT_COOKIE_NAME,
    }


@register.inclusion_tag("offline/readiness.html", takes_context=True)
def offline_readiness(context: template.Context) -> dict[str, bool]:
    return {"is_wanted": _route(context) in {*_LISTS, *_FORMS, "labels"}}
