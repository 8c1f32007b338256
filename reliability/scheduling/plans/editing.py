"""Moves, pins and waives a visit, in a draft or on the published schedule.

Each function raises `ValidationError` and stores nothing if the change is refused. `seen` is the
`visit_version` that the planner's page showed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Change, Depot
from reliability.models import Plan, Visit
from reliability.models.plan import PlanState, VisitState
from reliability.scheduling.plans import limits
from reliability.scheduling.plans.entries import read_entries, visits_of
from reliability.scheduling.plans.requests import draft_of, lock_schedule, published_plan
from reliability.scheduling.plans.verdicts import Judge, Verdict

_RECORD_TYPE = "schedule"
# The code of a refusal that the planner may overrule. The plan then states what is broken.
BREAKS_A_LIMIT = "breaks_a_limit"
CHANGED_MEANWHILE = "changed_meanwhile"
CLOSED_MEANWHILE = "closed_meanwhile"


def visit_version(visit: Visit) -> str:
    """With the draft's id, since publishing a visit leaves its `changed_at` as it was."""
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


class Moved(NamedTuple):
    """What was overruled, and what an undo needs."""

    verdict: Verdict
    old_day: date
    was_pinned: bool
    version: str


def move(
    visit: Visit,
    day: date,
    who: str,
    reason: str = "",
    anyway: bool = False,
    seen: str = "",
    pinned: bool = True,
    is_undo: bool = False,
) -> Moved:
    """A moved visit is pinned, or else planning again would move it back."""
    with _editing(visit, "moved", who, seen, reason) as (stored, plan):
        verdict = Judge(stored, plan).moves([day], is_undo)[day]
        _obey(verdict, anyway)
        before = stored.date, stored.pinned
        stored.date, stored.pinned = day, pinned
    return Moved(verdict, *before, visit_version(stored))


def pin(visit: Visit, pinned: bool, who: str, seen: str = "") -> None:
    with _editing(visit, "pinned" if pinned else "unpinned", who, seen) as (stored, _plan):
        stored.pinned = pinned


def waive(visit: Visit, who: str, reason: str, anyway: bool = False, seen: str = "") -> None:
    if not reason.strip():
        raise ValidationError(_("Give the reason for waiving this visit."))
    with _editing(visit, "waived", who, seen, reason) as (stored, plan):
        _obey(Judge(stored, plan).waiver(), anyway)
        stored.state, stored.closed_by, stored.reason = VisitState.WAIVED, who, reason


def log_change(
    depot_id: int,
    action: str,
    who: str,
    before: dict[str, Any],
    after: dict[str, Any],
    reason: str = "",
) -> None:
    Change.objects.create(
        record_type=_RECORD_TYPE,
        record_id=depot_id,
        action=action,
        made_by=who,
        before=before,
        after=after,
        reason=reason,
    )


def changes_of(depot_id: int) -> QuerySet[Change]:
    return Change.objects.filter(record_type=_RECORD_TYPE, record_id=depot_id)


def is_editable(plan: Plan) -> bool:
    return not plan.recommended and plan.state in (PlanState.DRAFT, PlanState.PUBLISHED)


def plan_to_edit(visit: Visit, seen: str) -> Plan:
    """Raises `ValidationError` unless the visit is open, as it was `seen`, and may be changed."""
    if visit.state != VisitState.PLANNED:
        raise _closed_meanwhile()
    if seen and seen != visit_version(visit):
        text = _(
            "This visit was changed while you were editing it, and is now on %s. "
            "Check it, and choose again."
        )
        raise ValidationError(text % visit.date, CHANGED_MEANWHILE)
    plan = visit.draft or published_plan(visit.vehicle.depot)
    if plan is None or not is_editable(plan):
        raise ValidationError(_("Only a finished plan from approved intervals can be edited."))
    return plan


def _closed_meanwhile() -> ValidationError:
    text = _("This visit has been done, waived or replaced meanwhile.")
    return ValidationError(text, CLOSED_MEANWHILE)


@contextmanager
def _editing(
    visit: Visit, action: str, who: str, seen: str, reason: str = ""
) -> Iterator[tuple[Visit, Plan]]:
    with transaction.atomic():
        lock_schedule(visit.vehicle.depot_id)
        if not (stored := Visit.objects.select_for_update().filter(pk=visit.pk).first()):
            raise _closed_meanwhile()
        plan, before = plan_to_edit(stored, seen), readable(stored)
        yield stored, plan
        stored.changed_at = timezone.now()
        stored.save()
        own = read_entries(visits_of(plan, [stored.vehicle_id]))
        limits.restate_breaches(plan, {stored.vehicle_id}, own)
        plan.save(update_fields=["summary"])
        log_change(plan.depot_id, action, who, before, readable(stored), reason)


def _obey(verdict: Verdict, anyway: bool) -> None:
    if verdict.refusal:
        raise ValidationError(verdict.refusal)
    if verdict.breaches and not anyway:
        raise ValidationError(verdict.text, BREAKS_A_LIMIT)


def readable(visit: Visit) -> dict[str, Any]:
    return {
        "vehicle": visit.vehicle.number,
        "date": visit.date.isoformat(),
        "state": str(visit.state),
        "pinned": visit.pinned,
        **({"done_on": visit.done_on.isoformat()} if visit.done_on else {}),
        "draft": visit.draft_id is not None,
    }
