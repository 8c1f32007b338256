"""Keeps visits in step when two vehicles or two equipment types are merged."""

from typing import Any

from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.merging import records_merging
from fleet.models import EquipmentType, Vehicle
from reliability.models.plan import Visit, VisitState


@receiver(records_merging, sender=Vehicle)
def follow_vehicle(source: Vehicle, target: Vehicle, **signal: Any) -> list[str]:
    visits = Visit.objects.filter(vehicle=source)
    # Another depot's draft could not be published with this vehicle in it.
    visits.filter(draft__isnull=False).exclude(draft__depot=target.depot).delete()
    count = visits.filter(draft=None).count()
    minutes = dict(EquipmentType.objects.values_list("pk", "inspection_minutes"))
    theirs = Visit.objects.filter(vehicle=target, state=VisitState.PLANNED)
    by_day = {(visit.draft_id, visit.date): visit for visit in theirs}
    for visit in visits.filter(state=VisitState.PLANNED):
        if kept := by_day.get((visit.draft_id, visit.date)):
            added = [pk for pk in visit.equipment_ids if pk not in kept.equipment_ids]
            kept.equipment_ids += added
            kept.minutes += sum(minutes.get(pk, 0) for pk in added)
            kept.due, kept.pinned = min(kept.due, visit.due), kept.pinned or visit.pinned
            kept.interval_days = min(kept.interval_days, visit.interval_days)
            kept.changed_at = timezone.now()
            kept.save()
            visit.delete()
    visits.update(vehicle=target)
    return _said(count)


@receiver(records_merging, sender=EquipmentType)
def follow_equipment(source: EquipmentType, target: EquipmentType, **signal: Any) -> list[str]:
    visits = [visit for visit in Visit.objects.order_by() if source.pk in visit.equipment_ids]
    for visit in visits:
        visit.equipment_ids.remove(source.pk)
        visit.minutes -= source.inspection_minutes
        if target.pk not in visit.equipment_ids:
            visit.equipment_ids.append(target.pk)
            visit.minutes += target.inspection_minutes
        visit.minutes = max(visit.minutes, target.inspection_minutes)
    Visit.objects.bulk_update(visits, ["equipment_ids", "minutes"], batch_size=200)
    return _said(sum(visit.draft_id is None for visit in visits))


def _said(count: int) -> list[str]:
    text = _("Visits on the schedule that follow: %s. Plan again to fit them in.")
    return [text % f"{count:,}"] if count else []
