"""Putting one vehicle on a shorter interval for a time."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import EquipmentType, Vehicle
from reliability import wording
from reliability.history.in_force import variants_in_force
from reliability.history.variants import services_by_type
from reliability.models import ShorterInterval
from reliability.scheduling.plans.requests import lock_schedule
from reliability.scheduling.visits.published import Catalogue

# Stands for the interval of a vehicle that has none.
_UNSET_DAYS = 56


def usual_intervals(vehicle: Vehicle) -> dict[EquipmentType, int | None]:
    """The days between inspections of each type that it carries, in this month."""
    month = vehicle.depot.today().month
    services = services_by_type(variants_in_force(), vehicle.model_id, month)
    return {
        each: services[each.pk]["every_days"]
        if each.pk in services
        else each.interval_days or each.max_interval_days
        for each in Catalogue().carried_by(vehicle)
    }


def offered_intervals(usual: dict[EquipmentType, int | None]) -> dict[int, bool]:
    """Longest first, with whether each divides one of the vehicle's intervals and so shares visits.

    An odd interval, such as a week, has no divisor near its half, so that half is offered too.
    """
    services = set(filter(None, usual.values())) or {_UNSET_DAYS}
    halves = {(service + 1) // 2 for service in services}
    days = range(max(services) - (None not in usual.values()), 0, -1)
    shares = {each: any(service % each == 0 for service in services) for each in days}
    return {each: is_shared for each, is_shared in shares.items() if is_shared or each in halves}


@transaction.atomic
def shorten(
    vehicle: Vehicle,
    equipment: Sequence[EquipmentType],
    every_days: int,
    until: date,
    reason: str,
    who: str,
) -> ShorterInterval:
    lock_schedule(vehicle.depot_id)
    today, usual = vehicle.depot.today(), usual_intervals(vehicle)
    if not vehicle.is_in_service_on(today):
        raise ValidationError(_("This vehicle is not in the fleet."))
    if (until - today).days < every_days:
        raise ValidationError({"until": _("Choose a day at least one interval from today.")})
    for each in equipment:
        if (days := usual.get(each)) and every_days >= days:
            text = _("%(name)s is inspected %(every)s already. Choose a shorter interval.")
            said = text % {"name": each.title, "every": wording.every(days)}
            raise ValidationError({"every_days": said})
        if every_days < (each.min_interval_days or 0):
            text = _("%(name)s has a minimum interval of %(days)s.")
            said = text % {"name": each.title, "days": wording.days(each.min_interval_days or 0)}
            raise ValidationError({"every_days": said})
    ids = sorted(each.pk for each in equipment)
    asked = {"vehicle": vehicle, "every_days": every_days, "until": until}
    alike = ShorterInterval.objects.filter(ended_at=None, **asked)
    if same := next((each for each in alike if each.equipment_ids == ids), None):
        return same
    return ShorterInterval.objects.create(
        equipment_ids=ids, since=today, reason=reason, made_by=who, **asked
    )


def end_early(order: ShorterInterval, who: str) -> None:
    running = ShorterInterval.objects.filter(pk=order.pk, ended_at=None)
    running.update(ended_at=timezone.now(), ended_by=who)
