"""What other apps' pages show of the notes."""

from typing import Any

from django import template
from django.conf import settings
from django.contrib.auth.models import User

from depotcast.notes import readers
from depotcast.notes.forms import ChoicesForm
from fleet.access import allowed_depots

register = template.Library()


@register.simple_tag(takes_context=True)
def unread_notes(context: template.Context) -> int:
    """None on a page that a phone keeps, where the count would soon be wrong."""
    if context.get("kept_page"):
        return 0
    parts = readers.visible_parts(context["user"], allowed_depots())
    return parts.filter(note__read_at=None).values("note").distinct().count()


@register.inclusion_tag("notes/choices_form.html")
def note_choices(user: User, form: ChoicesForm | None = None) -> dict[str, Any]:
    return {"form": form or ChoicesForm(user=user), "sends_mail": bool(settings.EMAIL_HOST)}
