"""Keeps visits in step when two vehicles or two equipment types are merged, or parted."""

from typing import Any

from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import EquipmentType, Merge, Vehicle
from fleet.records.merging import merge_undone, records_merging
from fleet.records.merging.journal import Journal
from reliability.models.plan import PlanState, Visit, VisitState

# A visit that was done or waived since the merge stays as it is, beside its inspections.
_CLOSED = "state"


@receiver(records_merging, sender=Vehicle)
def follow_vehicle(source: Vehicle, target: Vehicle, journal: Journal, **signal: Any) -> list[str]:
    visits = Visit.objects.filter(vehicle=source)
    # Visits in drafts that this account cannot see go with the vehicle, so they are watched too.
    journal.watch(Visit._base_manager.filter(vehicle__in=[source, target]), unless=_CLOSED)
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
            kept.replacements += visit.replacements
            kept.minutes += sum(job["minutes"] for job in visit.replacements)
            kept.due, kept.pinned = min(kept.due, visit.due), kept.pinned or visit.pinned
            kept.interval_days = min(kept.interval_days, visit.interval_days)
            kept.changed_at = timezone.now()
            kept.save()
            visit.delete()
    visits.update(vehicle=target)
    return _moved_visits_notice(count)


@receiver(records_merging, sender=EquipmentType)
def follow_equipment(
    source: EquipmentType, target: EquipmentType, journal: Journal, **signal: Any
) -> list[str]:
    visits = [visit for visit in Visit.objects.order_by() if source.pk in visit.equipment_ids]
    journal.watch(visits, unless=_CLOSED)
    for visit in visits:
        visit.equipment_ids.remove(source.pk)
        visit.minutes -= source.inspection_minutes
        if target.pk not in visit.equipment_ids:
            visit.equipment_ids.append(target.pk)
            visit.minutes += target.inspection_minutes
        visit.minutes = max(visit.minutes, target.inspection_minutes)
    Visit.objects.bulk_update(visits, ["equipment_ids", "minutes"], batch_size=200)
    return _moved_visits_notice(sum(visit.draft_id is None for visit in visits))


@receiver(merge_undone)
def settle_returned(merge: Merge, tables: set[str], **signal: Any) -> list[str]:
    """Visits that come back may belong to a draft, or name equipment, that has gone since."""
    if Visit._meta.label_lower not in tables:
        return []
    if merge.merged_model is Vehicle:
        own = Visit._base_manager.filter(vehicle=merge.source_id)
        is_over = Q(draft__state=PlanState.PUBLISHED) | Q(draft__drafted_at__gt=merge.made_at)
        own.filter(is_over).delete()
        known = set(EquipmentType.objects.values_list("pk", flat=True))
        for visit in own.filter(state=VisitState.PLANNED):
            kept = [pk for pk in visit.equipment_ids if pk in known]
            if not (kept or visit.replacements):
                visit.delete()
            elif kept != visit.equipment_ids:
                own.filter(pk=visit.pk).update(equipment_ids=kept)
    return [_("Visits on the schedule go back too. Plan again to fit them in.")]


def _moved_visits_notice(count: int) -> list[str]:
    text = _("Visits on the schedule that follow: %s. Plan again to fit them in.")
    return [text % f"{count:,}"] if count else []
