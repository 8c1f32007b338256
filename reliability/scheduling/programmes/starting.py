"""On its start date, a programme sets each type's interval.

Where models differ, a type takes the interval of most vehicles, and where seasons differ, the one
that gives as many inspections a year. If a limit or flag that was set meanwhile forbids the
programme, it does not start.
"""

from datetime import UTC, datetime, time

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fleet.jobs.lifecycle import JobRefusedError, Kind, run_now
from fleet.jobs.news import Queue
from fleet.models import EquipmentType, IntervalChange
from fleet.records.intervals import Decision, store_interval
from fleet.records.signals import announce_change
from fleet.values.safety import approval_problems
from reliability.history.in_force import followers, variants_in_force
from reliability.history.variants import naming
from reliability.models import Adoption, AdoptionKind, AdoptionState
from reliability.scheduling.programmes.checks import limit_problems
from reliability.scheduling.programmes.days import todays
from reliability.scheduling.programmes.moves import moves_for


def start_due() -> None:
    """For a command, which cannot count on a worker."""
    for pk in _due().values_list("pk", flat=True):
        run_now(START, pk)


def lock_intervals() -> dict[int, EquipmentType]:
    """Until the transaction ends, nobody else changes an interval or the programme."""
    return EquipmentType.objects.select_for_update().order_by("pk").in_bulk()


def start(adoption: Adoption, types: dict[int, EquipmentType]) -> None:
    """Under `lock_intervals`. A type whose interval was set after the approval keeps that."""
    following, now = followers(adoption), timezone.now()
    # Plans have followed it since its day, even if no worker ran then.
    since = min(max(adoption.made_at, datetime.combine(adoption.starts_on, time.min, UTC)), now)
    adoption.replaced = variants_in_force(keeps_empty=True)
    for move in adoption.moves:
        move["overridden"] = move["id"] not in following
        if not move["overridden"] and move["after"] != move["before"]:
            decision = Decision(
                adoption.made_by,
                adoption.reason or f"{adoption.get_kind_display()}.",
                adoption.approver if move["needs_approver"] else "",
                recommended=move["after"] if adoption.is_recommended else None,
                since=None if _is_all_along(adoption) else since,
            )
            store_interval(types[move["id"]], move["after"], decision)
    adoption.state, adoption.started_at = AdoptionState.STARTED, since
    adoption.save(update_fields=["state", "started_at", "replaced", "moves"])
    announce_change()


def _is_all_along(adoption: Adoption) -> bool:
    """Entering says how things have been, and so does taking an entry back."""
    if adoption.kind != AdoptionKind.RESTORED:
        return adoption.kind == AdoptionKind.ENTERED
    earlier = Adoption.objects.filter(state=AdoptionState.STARTED)
    undone = earlier.exclude(kind__in=[AdoptionKind.INTERVAL, AdoptionKind.RESTORED]).first()
    if undone is None or undone.kind != AdoptionKind.ENTERED:
        return False
    return not IntervalChange.objects.filter(made_at__gt=undone.made_at).exists()


def _due() -> QuerySet[Adoption]:
    return Adoption.objects.filter(state=AdoptionState.WAITING, starts_on__lte=todays()[-1])


@transaction.atomic
def _start_on_its_day(row: Adoption) -> None:
    """Limits and flags may have changed since the approval, so they are checked again."""
    types = lock_intervals()
    if (adoption := _due().filter(pk=row.pk).first()) is None:
        return
    variants = naming(adoption.variants, followers(adoption))
    if problems := list(limit_problems(variants, adoption.is_recommended)):
        raise JobRefusedError(" ".join(problems))
    approved = {move["id"] for move in adoption.moves if move["needs_approver"]}
    unapproved = [
        move["name"]
        for move in moves_for(variants)
        if move["needs_approver"] and move["id"] not in approved
    ]
    if problem := next(approval_problems(unapproved, approver="", reason=""), None):
        raise JobRefusedError(problem.message)
    try:
        start(adoption, types)
    except ValidationError as error:
        raise JobRefusedError(" ".join(error.messages)) from error


def _fail(adoption: Adoption, reason: str) -> None:
    still = Adoption.objects.filter(pk=adoption.pk, state=AdoptionState.WAITING)
    still.update(state=AdoptionState.FAILED, error=reason)


START = Kind[Adoption](
    "Programme", Queue.QUICK, rank=0, waiting=_due, work=_start_on_its_day, fail=_fail
)
