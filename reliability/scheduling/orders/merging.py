"""Keeps the orders when two vehicles or two equipment types are merged."""

from typing import Any

from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import EquipmentType, Vehicle
from fleet.records.merging import records_merging
from fleet.records.merging.journal import Journal
from reliability.models import ReplacementAge, ShorterInterval


@receiver(records_merging, sender=Vehicle)
def follow_vehicle(source: Vehicle, target: Vehicle, journal: Journal, **signal: Any) -> None:
    orders = ShorterInterval.objects.filter(vehicle=source)
    journal.watch(orders)
    orders.update(vehicle=target)


@receiver(records_merging, sender=EquipmentType)
def follow_equipment(
    source: EquipmentType, target: EquipmentType, journal: Journal, **signal: Any
) -> list[str]:
    for order in ShorterInterval.objects.all():
        if source.pk in order.equipment_ids:
            journal.watch([order])
            order.equipment_ids = sorted({*order.equipment_ids, target.pk} - {source.pk})
            order.save()
    ages = ReplacementAge.objects.filter(equipment=source)
    journal.watch(ages)
    # The age was found for the source's events alone.
    stopped = ages.filter(ended_at=None).update(ended_at=timezone.now())
    ages.update(equipment=target)
    text = _("Replacing “%s” by age stops. Approve an age for the merged type.")
    return [text % source] if stopped else []
