"""Changing the interval at which an equipment type is inspected, and keeping its history."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Change, EquipmentType, IntervalChange
from fleet.models.change import Action
from fleet.records.writing import Related, correct_record, locked, note_change
from fleet.values.rules import Problem, refuse
from fleet.values.safety import approval_problems, needs_approver


@dataclass(frozen=True)
class Decision:
    """With no `since`, the interval has held all along, and the stored one was wrong or missing."""

    made_by: str
    reason: str = ""
    approver: str = ""
    recommended: int | None = None
    since: datetime | None = None


@transaction.atomic
def set_interval(
    equipment: EquipmentType,
    days: int,
    user: User,
    reason: str = "",
    recommended: int | None = None,
    all_along: bool = False,
    *,
    approver: str = "",
    usual: int | None = None,
) -> EquipmentType:
    """From now on, or `all_along` if the stored interval was wrong or missing.

    Any interval but the `recommended` one needs a reason. It is refused if someone changed the
    interval after `equipment` was read. Where none is set, `usual` is what the records show.
    """
    stored = EquipmentType.objects.select_for_update().get(pk=equipment.pk)
    before = stored.interval_days
    if before == days:
        return stored
    if before != equipment.interval_days:
        message = _("Someone has just changed this interval, to %s days. Look again first.")
        refuse([Problem("days", message % before)])
    problems = list(_limit_problems(stored, days, recommended))
    if is_critical := lengthens_critical(stored, days, usual):
        problems += approval_problems([stored.title], approver, reason)
    elif days != recommended and not reason:
        text = _("Give a reason, since this is not the recommended interval.")
        problems.append(Problem("reason", text))
    refuse(problems)
    since = None if all_along else timezone.now()
    approver = approver.strip() if is_critical else ""
    store_interval(
        stored, days, Decision(user.get_username(), reason, approver, recommended, since)
    )
    return stored


def lengthens_critical(equipment: EquipmentType, days: int, usual: int | None = None) -> bool:
    before, after = copy(equipment), copy(equipment)
    before.interval_days, after.interval_days = equipment.interval_days or usual, days
    return needs_approver(before, after)


def store_interval(stored: EquipmentType, days: int | None, decision: Decision) -> None:
    """For a locked type, whose limits the caller has checked."""
    before, stored.interval_days = stored.interval_days, days
    reason = decision.reason or _("Approved as recommended.")
    correct_record(stored, decision.made_by, reason=reason, approver=decision.approver)
    history = IntervalChange.objects.filter(equipment=stored)
    if decision.since:
        history.create(
            equipment=stored,
            made_at=decision.since,
            made_by=decision.made_by,
            before_days=before,
            after_days=days,
            recommended_days=decision.recommended,
            reason=decision.reason,
            approver=decision.approver,
        )
    elif latest := history.first():
        history.filter(pk=latest.pk).update(after_days=days)


@transaction.atomic
def correct_equipment(
    equipment: EquipmentType, user: User, related: Related, reason: str = "", approver: str = ""
) -> EquipmentType:
    """As `correct_record`. A changed interval holds from now on."""
    before = locked(equipment).interval_days
    correct_record(equipment, user, related, reason, approver)
    told = {"made_by": user.get_username(), "reason": reason, "approver": approver}
    IntervalChange.note_edit(equipment, before, equipment.interval_days, **told)
    return equipment


def note_flag_taken_off(equipment: EquipmentType, reason: str, user: User | None = None) -> None:
    """For the ways in that write in bulk, and so keep no history of their own."""
    before, after = {"safety_critical": True}, {"safety_critical": False}
    note_change(equipment, Action.CORRECTED, user, before, after, reason)


def move_history(source: EquipmentType, target: EquipmentType) -> list[str]:
    """For a merge. The analysis reads one line of steps, so two lines must not be mixed."""
    steps = IntervalChange.objects.filter(equipment=source)
    if not (count := steps.count()):
        return []
    has_own = IntervalChange.objects.filter(equipment=target).exists()
    if not has_own and source.interval_days == target.interval_days:
        steps.update(equipment=target)
        return [_("Changes of interval that move: %s.") % count]
    Change.objects.bulk_create(
        Change(
            record_type="equipmenttype",
            record_id=target.pk,
            action=Action.MERGED,
            made_at=step.made_at,
            made_by=step.made_by,
            before={"interval_days": step.before_days},
            after={"interval_days": step.after_days},
            reason=_("Made to “%(code)s”. %(reason)s") % {"code": source, "reason": step.reason}
            + (" " + _("Approver: %s.") % step.approver if step.approver else ""),
        )
        for step in steps.reverse()
    )
    text = _("Changes of interval kept on record only, as “%(code)s” has its own: %(count)s.")
    return [text % {"code": target.code, "count": count}]


def _limit_problems(
    equipment: EquipmentType, days: int, recommended: int | None
) -> Iterator[Problem]:
    longest, shortest = equipment.max_interval_days, equipment.min_interval_days
    if longest and days > longest:
        yield Problem("days", _("The mandatory maximum is %d days.") % longest)
    # A mandatory limit in km may set the advice below the minimum.
    elif shortest and days < shortest and days != recommended:
        yield Problem("days", _("The minimum interval is %d days.") % shortest)
