"""Moves, pins and waives a visit, in a draft or on the published schedule.

Each function raises `ValidationError` and stores nothing if the change is refused. `seen` is the
`visit_version` that the planner's page showed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Change, Depot, EquipmentType
from reliability.models import Plan, Visit
from reliability.models.plan import PlanState, VisitState
from reliability.scheduling.plans import limits
from reliability.scheduling.plans.calendar import load_by_day
from reliability.scheduling.plans.entries import Entry, read_entries, visits_of
from reliability.scheduling.plans.requests import draft_of, lock_schedule, published_plan

_RECORD_TYPE = "schedule"
# The code of a refusal that the planner may overrule. The plan then states what is broken.
BREAKS_A_LIMIT = "breaks_a_limit"
CHANGED_MEANWHILE = "changed_meanwhile"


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


def move(
    visit: Visit, day: date, who: str, reason: str = "", anyway: bool = False, seen: str = ""
) -> None:
    """A moved visit is pinned, or else planning again would move it back."""
    with _editing(visit, "moved", who, seen, reason, anyway) as (stored, plan):
        if problem := _day_problem(stored, plan, day):
            raise ValidationError(problem)
        load = load_by_day(visits_of(plan)).get(day)
        excess = stored.minutes + (load.minutes if load else 0) - (plan.minutes_per_day or 0)
        if plan.minutes_per_day and round(excess, 6) > 0 and not anyway:
            text = _("%(day)s would be %(minutes)g minutes over its capacity.")
            raise ValidationError(text % {"day": day, "minutes": excess}, BREAKS_A_LIMIT)
        stored.date, stored.pinned = day, True


def pin(visit: Visit, pinned: bool, who: str, seen: str = "") -> None:
    with _editing(visit, "pinned" if pinned else "unpinned", who, seen) as (stored, _plan):
        stored.pinned = pinned


def waive(visit: Visit, who: str, reason: str, anyway: bool = False, seen: str = "") -> None:
    if not reason.strip():
        raise ValidationError(_("Give the reason for waiving this visit."))
    with _editing(visit, "waived", who, seen, reason, anyway) as (stored, _plan):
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


@contextmanager
def _editing(
    visit: Visit, action: str, who: str, seen: str, reason: str = "", anyway: bool = False
) -> Iterator[tuple[Visit, Plan]]:
    with transaction.atomic():
        lock_schedule(visit.vehicle.depot_id)
        stored = Visit.objects.select_for_update().filter(pk=visit.pk).first()
        if stored is None or stored.state != VisitState.PLANNED:
            raise ValidationError(_("This visit has been done, waived or replaced meanwhile."))
        if seen and seen != visit_version(stored):
            text = _(
                "This visit was changed while you were editing it, and is now on %s. "
                "Check it, and choose again."
            )
            raise ValidationError(text % stored.date, CHANGED_MEANWHILE)
        plan = stored.draft or published_plan(stored.vehicle.depot)
        if plan is None or plan.recommended or plan.state in (PlanState.WAITING, PlanState.FAILED):
            raise ValidationError(_("Only a finished plan from approved intervals can be edited."))
        own = visits_of(plan).filter(vehicle=stored.vehicle_id)
        before, old = readable(stored), read_entries(own)
        yield stored, plan
        stored.changed_at = timezone.now()
        stored.save()
        new = read_entries(own)
        if not anyway:
            _refuse_new_lapses(plan, stored.vehicle_id, old, new)
        limits.restate_breaches(plan, {stored.vehicle_id}, new)
        plan.save(update_fields=["summary"])
        log_change(plan.depot_id, action, who, before, readable(stored), reason)


def _day_problem(visit: Visit, plan: Plan, day: date) -> str:
    vehicle, today = visit.vehicle, plan.depot.today()
    first = today if plan.is_published else max(today, plan.since)
    if not first <= day <= plan.until:
        return _("Choose a day from %(first)s to %(last)s.") % {"first": first, "last": plan.until}
    if not plan.depot.works_on(day):
        return _("The depot is closed on %s.") % day
    if not (vehicle.in_service or day) <= day <= (vehicle.retired or day):
        return _("The vehicle is not in the fleet on %s.") % day
    if visits_of(plan).filter(vehicle=vehicle, date=day, state=VisitState.PLANNED).exists():
        return _("The vehicle has a visit on %s already.") % day
    return ""


def _refuse_new_lapses(plan: Plan, vehicle_id: int, old: list[Entry], new: list[Entry]) -> None:
    before, after = (
        list(limits.lapses(plan, vehicle_id, limits.counted(plan, each))) for each in (old, new)
    )

    def days_over(lapses: list[limits.Lapse], check: int) -> int:
        return sum(lapse.days for lapse in lapses if lapse.limit.check == check)

    worse = [
        lapse
        for lapse in after
        if lapse not in before
        and days_over(after, lapse.limit.check) > days_over(before, lapse.limit.check)
    ]
    if worse:
        types = EquipmentType.objects.filter(pk__in=[lapse.limit.check for lapse in worse])
        text = _("%(equipment)s would pass a mandatory limit after %(day)s.") % {
            "equipment": ", ".join(item.title for item in types),
            "day": plan.date_of(min(lapse.deadline for lapse in worse)),
        }
        raise ValidationError(text, BREAKS_A_LIMIT)


def readable(visit: Visit) -> dict[str, Any]:
    return {
        "vehicle": visit.vehicle.number,
        "date": visit.date.isoformat(),
        "state": str(visit.state),
        "pinned": visit.pinned,
        **({"done_on": visit.done_on.isoformat()} if visit.done_on else {}),
        "draft": visit.draft_id is not None,
    }
