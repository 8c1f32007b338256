"""Changing the interval at which an equipment type is inspected, and keeping its history."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.models import Change, EquipmentType, IntervalChange
from fleet.models.change import Action
from fleet.records.writing import Related, correct_record, locked
from fleet.values.rules import Problem, refuse


@transaction.atomic
def set_interval(
    equipment: EquipmentType,
    days: int,
    user: User,
    reason: str = "",
    recommended: int | None = None,
    all_along: bool = False,
) -> EquipmentType:
    """From now on, or `all_along` if the stored interval was wrong or missing.

    Any interval but the `recommended` one needs a reason. It is refused if someone changed the
    interval after `equipment` was read.
    """
    stored = EquipmentType.objects.select_for_update().get(pk=equipment.pk)
    before = stored.interval_days
    if before == days:
        return stored
    if before != equipment.interval_days:
        message = _("Someone has just changed this interval, to %s days. Look again first.")
        refuse([Problem("days", message % before)])
    refuse(_problems(stored, days, reason, recommended))
    stored.interval_days = days
    correct_record(stored, user, reason=reason or _("Approved as recommended."))
    history = IntervalChange.objects.filter(equipment=stored)
    if not all_along:
        history.create(
            equipment=stored,
            made_by=user.get_username(),
            before_days=before,
            after_days=days,
            recommended_days=recommended,
            reason=reason,
        )
    elif latest := history.first():
        history.filter(pk=latest.pk).update(after_days=days)
    return stored


@transaction.atomic
def correct_equipment(equipment: EquipmentType, user: User, related: Related) -> EquipmentType:
    """As `correct_record`. A changed interval holds from now on."""
    before = locked(equipment).interval_days
    correct_record(equipment, user, related)
    IntervalChange.note_edit(equipment, before, equipment.interval_days, user.get_username())
    return equipment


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
            reason=_("Made to “%(code)s”. %(reason)s") % {"code": source, "reason": step.reason},
        )
        for step in steps.reverse()
    )
    text = _("Changes of interval kept on record only, as “%(code)s” has its own: %(count)s.")
    return [text % {"code": target.code, "count": count}]


def _problems(
    equipment: EquipmentType, days: int, reason: str, recommended: int | None
) -> Iterator[Problem]:
    longest, shortest = equipment.max_interval_days, equipment.min_interval_days
    if longest and days > longest:
        yield Problem("days", _("The mandatory maximum is %d days.") % longest)
    # A mandatory limit in km may set the advice below the minimum.
    elif shortest and days < shortest and days != recommended:
        yield Problem("days", _("The minimum interval is %d days.") % shortest)
    if days != recommended and not reason:
        yield Problem("reason", _("Give a reason, since this is not the recommended interval."))
