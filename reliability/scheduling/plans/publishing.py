"""Makes the draft the published schedule, in one transaction."""

from collections import defaultdict
from datetime import date
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Depot, EquipmentType
from reliability.models import Plan, ReplacementAge, ShorterInterval, Visit
from reliability.models.plan import PlanState, VisitState
from reliability.scheduling.plans import editing, limits
from reliability.scheduling.plans.entries import (
    Entry,
    published_visits,
    read_entries,
    relevant_visits,
)
from reliability.scheduling.plans.reading import outlives_draft
from reliability.scheduling.plans.replacements.following import refit
from reliability.scheduling.plans.requests import draft_of, lock_schedule, published_plan
from reliability.scheduling.plans.summary import changed_types

_BATCH = 500
_CONTENT = [name for name in Entry._fields if name not in ("id", "uid", "vehicle_id")]


def obstacle(plan: Plan) -> str:
    """Why this draft cannot be published, if so."""
    if plan.state != PlanState.DRAFT:
        return _("There is no finished draft to publish.")
    if plan.recommended:
        return _(
            "This is a preview of the recommended intervals, and cannot be published. "
            "Approve the intervals, then plan again."
        )
    if plan.since < plan.depot.today():
        return _("This draft starts on a day that has passed. Plan again before you publish.")
    if changed_types(plan.summary):
        return _("Intervals or limits have changed since this draft. Plan again to publish.")
    if orders_changed(plan):
        return _(
            "A replacement age or a vehicle's shorter interval has changed since this draft. "
            "Plan again to publish."
        )
    if not plan.visits.filter(state=VisitState.PLANNED).exists():
        return _("This draft has no visits, so it cannot be published.")
    return ""


def orders_changed(plan: Plan) -> bool:
    if plan.drafted_at is None:
        return False
    later = Q(made_at__gt=plan.drafted_at) | Q(ended_at__gt=plan.drafted_at)
    # A stopped age has left the published schedule already.
    ages = Q(made_at__gt=plan.drafted_at, ended_at=None) if plan.is_published else later
    shorter = ShorterInterval.objects.filter(later, vehicle__depot=plan.depot_id)
    return ReplacementAge.objects.filter(ages).exists() or shorter.exists()


@transaction.atomic
def publish(depot: Depot, revision: int, who: str) -> Plan:
    """`revision` is that of the draft which the planner saw."""
    lock_schedule(depot.pk)
    plan = draft_of(depot)
    if plan is None or plan.revision != revision:
        raise ValidationError(_("The draft has been published or replaced meanwhile."))
    if problem := obstacle(plan):
        raise ValidationError(problem)
    before = _readable(published_plan(depot))
    published = read_entries(relevant_visits(plan).select_for_update(of=["self"]))
    staying = [entry for entry in published if outlives_draft(entry, plan)]
    touched = _drop_covered_work(plan, staying)
    _replace(plan, [entry for entry in published if not outlives_draft(entry, plan)])
    entries = read_entries(relevant_visits(plan).filter(vehicle__in=touched))
    limits.restate_breaches(plan, touched, entries)
    Plan.objects.filter(depot=depot, state=PlanState.PUBLISHED).update(limits={})
    plan.state, plan.published_at, plan.published_by = PlanState.PUBLISHED, timezone.now(), who
    plan.save()
    refit(depot.pk, touched)
    editing.log_change(depot.pk, "published", who, before, _readable(plan))
    return plan


@transaction.atomic
def discard(depot: Depot) -> bool:
    """Whether there was a draft."""
    lock_schedule(depot.pk)
    if plan := draft_of(depot):
        plan.delete()
    return plan is not None


def _drop_covered_work(plan: Plan, staying: list[Entry]) -> set[int]:
    """Takes out of the draft what the staying visits cover, and returns their vehicles."""
    minutes = dict(EquipmentType.objects.values_list("pk", "inspection_minutes"))
    drafted = set(plan.visits.values_list("uid", flat=True))
    touched = set()
    # A visit that was done in part is two rows on one day.
    covered: dict[tuple[int, date], set[int]] = defaultdict(set)
    for entry in staying:
        covered[entry.vehicle_id, entry.date].update(entry.equipment_ids)
    for entry in staying:
        changed_since_draft = plan.drafted_at is not None and entry.changed_at > plan.drafted_at
        if not (changed_since_draft or entry.uid in drafted):
            continue
        touched.add(entry.vehicle_id)
        if counterpart := _drafted_for(plan, entry):
            theirs = covered[entry.vehicle_id, entry.date]
            counterpart.equipment_ids = [pk for pk in counterpart.equipment_ids if pk not in theirs]
            counterpart.replacements = []  # `refit` places those that are still wanted
            counterpart.uid, counterpart.minutes = (
                uuid4(),
                sum(minutes.get(pk, 0) for pk in counterpart.equipment_ids),
            )
            if counterpart.equipment_ids:
                counterpart.save()
            else:
                counterpart.delete()
    return touched


def _drafted_for(plan: Plan, entry: Entry) -> Visit | None:
    """The draft's visit that stands for the same work as this published one."""
    own = plan.visits.filter(vehicle=entry.vehicle_id)
    if (counterpart := own.filter(uid=entry.uid).first()) or not entry.done_on:
        return counterpart
    # An overdue visit was done after all, and the draft had booked the same work afresh.
    first = own.filter(state=VisitState.PLANNED, pinned=False).order_by("date").first()
    is_near = first and abs((first.date - entry.done_on).days) <= entry.interval_days / 2
    return first if is_near and entry.date < plan.since else None


def _replace(plan: Plan, replaced: list[Entry]) -> None:
    """A visit that was published before keeps its row, so that links to it go on working."""
    drafted = {entry.uid: entry for entry in read_entries(plan.visits.all())}
    gone, changed = [], []
    for old in replaced:
        new = drafted.get(old.uid)
        gone.append(new.id if new else old.id)
        if new and new._replace(id=old.id, changed_at=old.changed_at) != old:
            changed.append(Visit(**new._replace(id=old.id, changed_at=timezone.now())._asdict()))
    Visit.objects.bulk_create(
        changed, _BATCH, update_conflicts=True, update_fields=_CONTENT, unique_fields=["id"]
    )
    for start in range(0, len(gone), _BATCH):
        Visit.objects.filter(pk__in=gone[start : start + _BATCH]).delete()
    plan.visits.update(draft=None)


def _readable(plan: Plan | None) -> dict[str, Any]:
    if plan is None:
        return {}
    return {
        "since": plan.since.isoformat(),
        "until": plan.until.isoformat(),
        "visits": published_visits(plan.depot_id).filter(state=VisitState.PLANNED).count(),
        "breaches": len(plan.summary.get("breaches", ())),
    }
