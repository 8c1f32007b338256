"""What a planner's page showed of a draft or a visit, to tell whether it has changed since."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from fleet.models import Depot
from reliability.models import Plan, Visit
from reliability.schedule.queue import draft_of, lock_schedule


def visit_version(visit: Visit) -> str:
    """A draft's visit keeps its time of change when it is published."""
    return f"{visit.draft_id}/{visit.changed_at.timestamp()}"


def draft_version(draft: Plan | None) -> str:
    """With the id, since each new draft counts its revisions from 1."""
    if draft is None:
        return "none"
    edits = draft.visits.filter(changed_at__gt=draft.drafted_at or draft.asked_at)
    last = edits.aggregate(last=Max("changed_at"))["last"]
    return f"{draft.pk}/{draft.revision}/{last and last.timestamp()}"


@contextmanager
def unchanged_draft(depot: Depot, seen: str | None) -> Iterator[None]:
    """Locks the schedule. Raises `ValidationError` if it has a draft other than the one `seen`."""
    with transaction.atomic():
        lock_schedule(depot.pk)
        if seen and (draft := draft_of(depot)) and draft_version(draft) != seen:
            raise ValidationError(
                _(
                    "Nothing was done: the draft was changed or replaced while your page was open. "
                    "Look it over, and choose again."
                )
            )
        yield
