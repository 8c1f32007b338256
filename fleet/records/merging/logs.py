"""Moves events, inspections and readings to another vehicle or type, and loses none.

Events at one time both stay. So do events with one reference, and the moved one gains its former
name: `WO1 (110)`. Of two inspections or readings at one time, one is voided, and one with an
odometer value or a new odometer is preferred.
"""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from fleet.models import Event, Inspection, LogRecord, NamedRecord, OdometerReading
from fleet.records.merging.journal import Journal
from fleet.records.snapshots import column_values
from fleet.records.writing import void_record

_IDENTIFYING = {"vehicle", "equipment", "reference"}


def move_logs(
    field: str, source: NamedRecord, target: NamedRecord, user: User, journal: Journal
) -> list[str]:
    """`field` is "vehicle" or "equipment". The sentences say what happened."""
    logs: list[Any] = [Event, Inspection, *([OdometerReading] if field == "vehicle" else [])]
    moved, renamed, voided = [], 0, 0
    for log in logs:
        own = log.objects.filter(**{field: source})
        first = f"before_correction__{field}_id"
        journal.watch(log.objects.filter(**{first: source.pk}))
        for record, twins in _clashes(own, field, target):
            journal.watch([record, *twins])
            live = [twin for twin in twins if not (twin.voided_at or record.voided_at)]
            for each in (record, *twins):
                _keep_from_imports(each)
            if log is Event:
                renamed += _tell_apart(record, twins, bool(live), source)
            elif live:
                reason = _("A copy, found when “%s” was merged.") % source.identifier
                void_record(max(record, live[0], key=_holds_less_data), user, reason, alone=True)
                voided += 1
        journal.moves(own, first_theirs=own.filter(**{first: target.pk}))
        moved.append((log, own.update(**{field: target})))
        _follow_corrections(log, f"{field}_id", source, target)
    sentences = [_("Records that move: %s.") % (counted(moved) or _("none"))]
    if renamed:
        text = _("Events whose reference is taken, and gains “(%(name)s)”: %(count)s.")
        sentences.append(text % {"name": source.identifier, "count": renamed})
    if voided:
        text = _("Inspections and readings that both have: %s. One of each pair is voided.")
        sentences.append(text % voided)
    return sentences


def counted(counts: list[tuple[Any, int]]) -> str:
    """Such as "3 events, 1 inspection"."""
    return ", ".join(
        f"{count:,} {log._meta.verbose_name if count == 1 else log._meta.verbose_name_plural}"
        for log, count in counts
        if count
    )


def _clashes(own: QuerySet[Any], field: str, target: NamedRecord) -> list[tuple[Any, list[Any]]]:
    """Each record that an import could not tell from some of the target's, and those."""
    log, moment = own.model, own.model.time_fields[0]
    other = "equipment" if field == "vehicle" else "vehicle"
    # An inspection of all the equipment has none, and NULL equals nothing.
    partner = (
        Value(0)
        if log is OdometerReading
        else Coalesce(f"{other}_id", 0, output_field=log._meta.pk)
    )
    theirs = log.objects.filter(**{field: target}).annotate(partner=partner)
    own = own.annotate(partner=partner).order_by("pk")
    kinds = [(Q(), moment)]
    if log is Event:
        kinds = [(Q(reference=""), moment), (~Q(reference=""), "reference")]
    shared = ["partner"] if field == "vehicle" else ["vehicle_id"]
    clashes = []
    for which, column in kinds:
        names = [*shared, column]
        alike = theirs.filter(which, **{name: OuterRef(name) for name in names})
        for record in own.filter(which, Exists(alike)):
            twins = theirs.filter(which, **{name: getattr(record, name) for name in names})
            clashes.append((record, list(twins)))
    return sorted(clashes, key=lambda clash: -getattr(clash[0], "sequence", 0))


def _keep_from_imports(record: LogRecord) -> None:
    """Rows of both now look alike, so the row of one must not overwrite the other's record."""
    values = column_values(record)
    kept = {
        field.attname: values[field.attname]
        for field in record._meta.concrete_fields
        if field.editable and field.attname in values and field.name not in _IDENTIFYING
    }
    record.before_correction = kept | (record.before_correction or {})
    _store(record, "before_correction")


def _tell_apart(event: Event, twins: list[Event], both_live: bool, source: NamedRecord) -> bool:
    """Whether its reference had to change."""
    if not event.reference:
        event.sequence += max(twin.sequence for twin in twins) + 1
        _store(event, "sequence")
    elif both_live:
        suffix = f" ({source.identifier[:50]})"
        event.before_correction = {"reference": event.reference} | (event.before_correction or {})
        event.reference = event.reference[: 100 - len(suffix)] + suffix
        _store(event, "reference", "before_correction")
        return True
    return False


def _holds_less_data(record: Any) -> tuple[bool, bool]:
    return not getattr(record, "new_odometer", False), record.odometer_km is None


def _follow_corrections(log: Any, column: str, source: NamedRecord, target: NamedRecord) -> None:
    """A record that was corrected away from the source is still found by the row that made it."""
    for record in log.objects.filter(**{f"before_correction__{column}": source.pk}):
        record.before_correction[column] = target.pk
        _store(record, "before_correction")


def _store(record: LogRecord, *names: str) -> None:
    # Not `save`, whose receivers would act on a merge that is half done.
    stored = type(record)._default_manager.filter(pk=record.pk)
    stored.update(**{name: getattr(record, name) for name in names})
