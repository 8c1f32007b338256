"""Approving and stopping the replacement of a type's part by age."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from fleet.records.writing import locked
from reliability.models import Analysis, Part, ReplacementAge
from reliability.scheduling.plans.replacements.following import follow_bulk_change
from reliability.scope import Scope


def advised_ages(equipment: EquipmentType) -> dict[str, float]:
    """By unit, where the study of all the records shows wear and a saving. Its choice is first."""
    run = Analysis.find_run(Scope(), Part.STUDIES)
    if not (life := run.findings("life", equipment.pk) if run else None):
        return {}
    policies = {
        unit: life[unit] and life[unit]["replacement"] for unit in (life["unit"], "days", "km")
    }
    return {
        unit: max(round(float(f"{policy['age']:.2g}")), 1)
        for unit, policy in policies.items()
        if policy and policy["decision"] == "replace"
    }


@transaction.atomic
def approve_age(
    equipment: EquipmentType, age: float, unit: str, minutes: float, who: str, reason: str = ""
) -> ReplacementAge:
    """It takes the place of the type's former age, on the schedule once that is planned again."""
    locked(equipment)
    if not (advised := advised_ages(equipment).get(unit)):
        raise ValidationError(_("The records do not show that replacing it by age pays."))
    if age != advised and not reason.strip():
        raise ValidationError({"reason": _("Give a reason, since this is not the advised age.")})
    in_force = ReplacementAge.objects.filter(equipment=equipment, ended_at=None)
    if same := in_force.filter(age=age, unit=unit, minutes=minutes).first():
        return same
    in_force.update(ended_at=timezone.now(), ended_by=who)
    return ReplacementAge.objects.create(
        equipment=equipment,
        age=age,
        unit=unit,
        minutes=minutes,
        advised=advised,
        made_by=who,
        reason=reason.strip(),
    )


@transaction.atomic
def stop_replacing(equipment: EquipmentType, who: str) -> None:
    """Its replacements leave the published schedules at once."""
    in_force = ReplacementAge.objects.filter(equipment=equipment, ended_at=None)
    in_force.update(ended_at=timezone.now(), ended_by=who)
    follow_bulk_change()
