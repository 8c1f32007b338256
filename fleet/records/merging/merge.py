"""Merges two records, and gives the one that stays what it lacks from the one that goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import uuid4

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import (
    LOGS,
    Alias,
    Change,
    EquipmentType,
    Exclusion,
    IntervalChange,
    Merge,
    Vehicle,
    VehicleModel,
)
from fleet.models.change import Action
from fleet.records.intervals import Decision, move_history, store_interval
from fleet.records.merging.journal import Journal
from fleet.records.merging.logs import move_logs
from fleet.records.numbering import Succession, tenures_of
from fleet.records.rezoning import keep_clock_times
from fleet.records.signals import announce_change
from fleet.records.snapshots import column_values, readable_values
from fleet.records.writing import correct_record, delete_record, note_change
from fleet.values.names import name_key
from fleet.values.safety import needs_approver

_MANDATORY = ("max_interval_days", "max_interval_km")
# They share a unit, which the other type's costs may not.
_COSTS = [field.name for field in EquipmentType._meta.fields if field.name.endswith("_cost")]
Mergeable = TypeVar("Mergeable", Vehicle, EquipmentType)
# Sent with `source`, `target` and `journal` while both exist. Each receiver has the journal watch
# what it keeps about the source, moves that, and returns sentences that say so.
records_merging = Signal()


@dataclass(frozen=True)
class Outcome:
    sentences: list[str]
    merge: Merge
    # The values of the record that stays, where they change.
    before: dict[str, Any]
    after: dict[str, Any]

    @classmethod
    def of(
        cls, sentences: list[str], merge: Merge, before: dict[str, Any], after: dict[str, Any]
    ) -> "Outcome":
        changed = [name for name in before if before[name] != after[name]]
        was, now = ({name: values[name] for name in changed} for values in (before, after))
        return cls(sentences, merge, was, now)


def merge(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    """`target` takes over the records and the name of `source`, which is deleted."""
    if source.pk == target.pk:
        raise ValidationError(_("These are the same. Choose two different ones."))
    try:
        with transaction.atomic():
            both = type(source).objects.select_for_update().order_by("pk")
            stored = both.in_bulk([source.pk, target.pk])
            if len(stored) < 2:
                raise ValidationError(_("One of the two has just been merged or deleted."))
            return _merge(stored[source.pk], stored[target.pk], user)
    except IntegrityError as error:
        raise ValidationError(_("A record was saved meanwhile. Try again.")) from error


def preview(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    """A merge that is rolled back, so that the preview shows exactly what would happen."""
    with transaction.atomic():
        outcome = merge(source, target, user)
        transaction.set_rollback(True)
    return outcome


def _merge(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    is_vehicle = isinstance(source, Vehicle)
    field: str = "vehicle" if is_vehicle else "equipment"
    absorb: Callable[..., list[str]] = _absorb_vehicle if is_vehicle else _absorb_equipment
    merged, before = readable_values(source), readable_values(target)
    record = Merge(
        kind=field,
        source_id=source.pk,
        target_id=target.pk,
        source_name=source.unique_name,
        target_name=target.unique_name,
        source_depot=getattr(source, "depot", None),
        made_by=user.get_username(),
    )
    journal: Journal = Journal(source, target)
    remarks: list[str] = absorb(source, target, user, journal)
    sentences = [*move_logs(field, source, target, user, journal), *remarks]
    told = {"source": source, "target": target, "journal": journal}
    for _receiver, said in records_merging.send(type(source), **told):
        sentences += said or []
    after = readable_values(target)
    note_change(
        target,
        Action.MERGED,
        user,
        before={source.name_field: source.identifier, "merged": merged, "kept": before},
        after={source.name_field: target.identifier, "kept": after},
        reason=" ".join(sentences),
    )
    _keep_own_values(source, target)
    delete_record(source, user)
    record.journal = journal.closed()
    record.save()
    announce_change()
    return Outcome.of(sentences, record, before, after)


def _keep_own_values(source: Mergeable, target: Mergeable) -> None:
    """The source's row in a list of the fleet now means the target, and must not overwrite it."""
    theirs = column_values(source)
    own = {name: value for name, value in column_values(target).items() if value != theirs[name]}
    target.before_correction = own | (target.before_correction or {})
    target.save(update_fields=["before_correction"])


def _absorb_equipment(
    source: EquipmentType, target: EquipmentType, user: User, journal: Journal
) -> list[str]:
    """Empty values are filled in, and of two mandatory limits the stricter holds.

    So does the shorter interval, if the type that goes is safety-critical.
    """
    target.safety_critical |= source.safety_critical
    has_costs = any(getattr(target, name) is not None for name in _COSTS)
    for field in target._meta.concrete_fields:
        is_empty = field.editable and getattr(target, field.name) in (None, "")
        if is_empty and not (has_costs and field.name in _COSTS):
            setattr(target, field.name, getattr(source, field.name))
    for name in _MANDATORY:
        if limit := getattr(source, name):
            setattr(target, name, min(limit, getattr(target, name)))
    related = {"vehicle_models": _carriers(source, target)}
    correct_record(target, user, related, _("Merged with “%s”.") % source)
    journal.watch(IntervalChange.objects.filter(equipment=source))
    with journal.adding(Change.of(target)):
        remarks = move_history(source, target)
    if source.safety_critical and needs_approver(source, target):
        remarks.append(
            _("“%(code)s” is safety-critical, so its shorter interval holds: %(days)s days.")
            % {"code": source, "days": source.interval_days}
        )
        with journal.adding(IntervalChange.objects.filter(equipment=target)):
            decision = Decision(user.get_username(), remarks[-1], since=timezone.now())
            store_interval(target, source.interval_days, decision)
    _leave_equipment_aliases(source, target, journal)
    excluded = Exclusion.objects.filter(equipment__in=[source, target])
    journal.watch(excluded)
    if (ids := set(excluded.values_list("equipment", flat=True))) == {source.pk}:
        remarks.append(_("“%s” is left out of the analysis. Its events will count.") % source)
    elif ids:
        remarks.append(_("“%s” is left out of the analysis, so these events are too.") % target)
    return remarks


def _leave_equipment_aliases(
    source: EquipmentType, target: EquipmentType, journal: Journal
) -> None:
    """Files know a renamed type by its first code too."""
    aliases = Alias.objects.exclude(equipment=None)
    journal.watch(aliases)
    with journal.adding(aliases):
        source.aliases.update(equipment=target)
        for code in ((source.before_correction or {}).get("code", source.code), source.code):
            values = {"name": code, "equipment": target}
            aliases.update_or_create(key=name_key(code), defaults=values)


def _carriers(source: EquipmentType, target: EquipmentType) -> list[VehicleModel]:
    """A mistyped code names no carriers, which must not put the type on every vehicle."""
    if not (own := target.carrier_ids()):
        return []
    logged_on = source.events.live().values("vehicle__model")
    return list(
        VehicleModel.objects.filter(Q(pk__in=own | source.carrier_ids()) | Q(pk__in=logged_on))
    )


def _absorb_vehicle(source: Vehicle, target: Vehicle, user: User, journal: Journal) -> list[str]:
    remarks = []
    _leave_vehicle_aliases(source, target, journal)
    target.model = target.model or source.model
    target.km_per_day = target.km_per_day or source.km_per_day
    target.factors = target.factors or source.factors
    _cover_service(source, target)
    correct_record(target, user, reason=_("Merged with “%s”.") % source.number)
    if source.depot != target.depot:
        text = _("They move from %(old)s to %(new)s, and keep their dates and clock times.")
        remarks.append(text % {"old": source.depot, "new": target.depot})
        moving = Vehicle.objects.filter(pk=source.pk)
        for log in LOGS if source.zone != target.zone else ():
            journal.watch(log.objects.filter(vehicle=source))
        keep_clock_times(moving, source.zone, target.zone)
        moving.update(depot=target.depot)
    if target.model:
        carried = EquipmentType.objects.filter(EquipmentType.carried_by(target.model))
        if strays := source.events.live().exclude(equipment__in=carried).count():
            text = _("Events that will not count, as %(model)s lacks their equipment: %(count)s.")
            remarks.append(text % {"model": target.model, "count": strays})
    return remarks


def _leave_vehicle_aliases(source: Vehicle, target: Vehicle, journal: Journal) -> None:
    """Each of the source's numbers means the target, on the days when it meant the source."""
    formers, today = source.former_numbers.all(), source.depot.today()
    journal.watch([*formers, *source.aliases.all()])
    numbers = {former.key: former.number for former in formers} | {source.key: source.number}
    source.aliases.update(vehicle=target)
    with journal.adding(target.aliases.all()):
        for key, number in numbers.items():
            turns = Succession(tenures_of(key))
            for tenure, handover in zip(turns.tenures, [None, *turns.handovers], strict=True):
                if tenure.vehicle == source:
                    since, free_from = handover or tenure.start, tenure.end or today
                    target.aliases.create(key=key, name=number, since=since, free_from=free_from)
    # The two may share a number, which the target's wider dates must not clash with.
    formers.delete()
    Vehicle.objects.filter(pk=source.pk).update(key=uuid4().hex)


def _cover_service(source: Vehicle, target: Vehicle) -> None:
    """The dates widen to hold both. An empty one holds everything already."""
    first, last = source.record_span()
    if target.in_service:
        joined = min(day for day in (target.in_service, source.in_service, first) if day)
        if joined != target.in_service:
            target.joined_new = source.joined_new and joined == source.in_service
            target.in_service = joined
    if target.retired and source.in_service and not source.retired:
        target.retired = None
    elif target.retired:
        target.retired = max(day for day in (target.retired, source.retired, last) if day)
