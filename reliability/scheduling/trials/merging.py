"""Keeps a vehicle's place in its trials when it is merged with another."""

from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext as _

from fleet.models import Vehicle
from fleet.records.merging import records_merging
from fleet.records.merging.journal import Journal
from reliability.models import TrialState, TrialVehicle


@receiver(records_merging, sender=Vehicle)
def follow_vehicle(source: Vehicle, target: Vehicle, journal: Journal, **signal: Any) -> list[str]:
    """If both are in running trials, the one vehicle has had two treatments, and leaves both."""
    members = TrialVehicle.objects.filter(vehicle__in=[source, target])
    journal.watch(members)
    busy = members.filter(trial__state=TrialState.RUNNING)
    if has_clash := busy.count() > 1:
        busy.update(vehicle=None)
    members.update(vehicle=target)
    return [_("Both are in running trials, so their pairs no longer count.")] * has_clash
