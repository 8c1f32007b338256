"""Takes an import back as a whole, and loses nobody's later work."""

from collections.abc import Collection
from copy import copy
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from django.apps import apps
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import DO_NOTHING, F, ForeignObjectRel, Model, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.db.bulk import Ids, in_batches
from fleet.importing.errors import ImportRefusedError, listed
from fleet.importing.storing.journal import from_runs, records_of
from fleet.importing.storing.load import one_import_at_a_time
from fleet.models import (
    LOGS,
    Depot,
    EquipmentType,
    Event,
    Import,
    IntervalChange,
    JournalPage,
    LogRecord,
    NamedRecord,
    Photo,
    Record,
    Vehicle,
    VehicleModel,
)
from fleet.models.imports import ImportState
from fleet.records.intervals import note_flag_taken_off
from fleet.records.rezoning import keep_clock_times
from fleet.records.signals import announce_change, imports_taken_back
from fleet.records.snapshots import column_values
from fleet.values.localtime import to_instant
from fleet.values.safety import needs_approver

Pages = dict[type[Model], JournalPage]

# Each may refer to those after it.
_NAMED = (EquipmentType, Vehicle, VehicleModel, Depot)
# These rows refer to a record but are nobody's work: they are worked out again, or are part of it.
_NO_USE = {
    ("reliability.advice", "depot"): Q(pk__isnull=False),
    ("reliability.advice", "vehicle_model"): Q(pk__isnull=False),
    ("reliability.plan", "depot"): Q(pk__isnull=False),
    ("reliability.visit", "vehicle"): Q(draft__isnull=False),
    ("fleet.formernumber", "vehicle"): Q(pk__isnull=False),
    ("fleet.equipmenttype_vehicle_models", "equipmenttype"): Q(pk__isnull=False),
}


@dataclass
class UndoSummary:
    removed: int = 0
    restored: int = 0
    kept: int = 0
    notes: list[str] = field(default_factory=list)  # what was kept, and why

    def keep(self, model: type[Model], count: int, note: str) -> None:
        if count:
            self.kept += count
            name = model._meta.verbose_name if count == 1 else model._meta.verbose_name_plural
            self.notes.append(note % {"records": f"{count:,} {name}"})


def undo_import(record: Import, user: User | None = None) -> UndoSummary:
    """Undoes all of it or, raising `ImportRefusedError`, nothing. A second call changes nothing.

    The outcome is kept in `record.summary["undo"]`.
    """
    with one_import_at_a_time(_("Nothing was undone")):
        stored = Import.objects.select_for_update().get(pk=record.pk)
        if stored.state in (ImportState.DONE, ImportState.UNDOING):
            vehicle_ids = vehicles_in(pages_of(stored))
            stored.summary["undo"] = asdict(_undo(stored)) | {
                "made_by": user.get_username() if user else "",
                "made_at": timezone.now().isoformat(),
            }
            stored.state = ImportState.UNDONE
            stored.save(update_fields=["state", "summary"])
            stored.journal.all().delete()
            imports_taken_back.send(None, vehicle_ids=vehicle_ids)
            announce_change()
        elif stored.state != ImportState.UNDONE:
            raise ImportRefusedError(
                _("This import has stored nothing, so there is nothing to undo.")
            )
    record.state, record.summary = stored.state, stored.summary
    return UndoSummary(**{name: stored.summary["undo"][name] for name in asdict(UndoSummary())})


def pages_of(record: Import) -> Pages:
    return {apps.get_model("fleet", page.record_type): page for page in record.journal.all()}


def vehicles_in(*imports: Pages) -> set[int]:
    """Those whose logs the imports added to or changed."""
    found: set[int] = set()
    for log, page in (item for pages in imports for item in pages.items() if item[0] in LOGS):
        updated = np.array([pk for pk, *_values in page.updated], np.int64)
        for batch in in_batches(log, np.sort(np.append(from_runs(page.added), updated))):
            found.update(batch.order_by().values_list("vehicle", flat=True).distinct())
    return found


def _undo(record: Import) -> UndoSummary:
    pages, summary = pages_of(record), UndoSummary()
    _refuse_if_built_on(pages)
    take_back_logs(pages, summary)
    _take_back_updates(_NAMED, pages, summary)
    if history := pages.get(IntervalChange):
        steps = IntervalChange.objects.filter(pk__in=from_runs(history.added).tolist())
        kept = Q(equipment__safety_critical=True, equipment__interval_days=F("after_days"))
        steps.exclude(kept).delete()
    remove_unused_names(pages, summary)
    return summary


def take_back_logs(pages: Pages, summary: UndoSummary) -> None:
    for log in (log for log in LOGS if log in pages):
        removed, kept = _remove_log_records(log, from_runs(pages[log].added))
        summary.removed += removed
        note = _("Kept %(records)s that someone has corrected or voided since.")
        if log is Event and Photo.objects.exists():
            note = _("Kept %(records)s that someone has corrected, voided or photographed since.")
        summary.keep(log, kept, note)
    _take_back_updates(LOGS, pages, summary)


def _take_back_updates(
    models: Collection[type[Record]], pages: Pages, summary: UndoSummary
) -> None:
    for model in (model for model in models if model in pages):
        restored, kept = _put_back(model, pages[model].updated)
        summary.restored += restored
        summary.keep(
            model, kept, _("Kept %(records)s with newer values, because of later changes.")
        )


def remove_unused_names(
    pages: Pages, summary: UndoSummary, spared: Collection[type[Model]] = ()
) -> None:
    note = _("Kept %(records)s that other records use, or that someone has edited since.")
    for named in (named for named in _NAMED if named in pages and named not in spared):
        listed_later = [pk for page in _later(pages[named]) for pk in from_runs(page.matched)]
        removed, kept = _remove_unused(named, from_runs(pages[named].added), set(listed_later))
        summary.removed += removed
        summary.keep(named, kept, note)


def _refuse_if_built_on(pages: Pages) -> None:
    """Otherwise a later import would be left without some of its own rows or values."""
    blocking: dict[Import, None] = {}
    for model, page in pages.items():
        own: Ids = np.array([pk for pk, *_values in page.updated], dtype=np.int64)
        if issubclass(model, LogRecord):
            own = np.append(own, from_runs(page.added))
        for later in _later(page):
            if np.isin(from_runs(later.matched), own).any():
                blocking[later.source] = None
    if blocking:
        cause = _(
            "Nothing was undone, because some of the same records were imported again later, from "
            "%s. Undo the later imports first, starting with the newest."
        )
        raise ImportRefusedError(cause % listed(map(str, blocking)))


def _later(page: JournalPage) -> list[JournalPage]:
    """Pages are written under the import lock, so their ids follow the order of storing."""
    later = JournalPage.objects.filter(record_type=page.record_type, pk__gt=page.pk)
    return list(later.defer("added", "updated").order_by("-pk"))


def _remove_log_records(log: type[LogRecord], ids: Ids) -> tuple[int, int]:
    """Returns how many records were removed, and how many kept."""
    removed = kept = 0
    for batch in in_batches(log, ids):
        untouched = batch.filter(before_correction__isnull=True, voided_at=None)
        if log is Event:
            untouched = untouched.exclude(pk__in=Photo.objects.values("event"))
        removed += untouched.delete()[0]
        kept += batch.count()
    return removed, kept


def _remove_unused(model: type[NamedRecord], ids: Ids, wanted: Collection[int]) -> tuple[int, int]:
    """Returns how many records were removed, and how many kept."""
    removed = kept = 0
    for batch in in_batches(model, ids):
        corrections = dict(batch.select_for_update().values_list("pk", "before_correction"))
        unused = {pk for pk, before in corrections.items() if not before and pk not in wanted}
        for link in model._meta.get_fields(include_hidden=True):
            if isinstance(link, ForeignObjectRel) and link.on_delete not in (None, DO_NOTHING):
                unused -= _used_through(link, unused)
        batch.filter(pk__in=unused).delete()
        removed, kept = removed + len(unused), kept + len(corrections) - len(unused)
    return removed, kept


def _used_through(link: ForeignObjectRel, ids: set[int]) -> set[int]:
    users, name = link.field.model, link.field.name
    rows = users._base_manager.filter(**{f"{name}__in": ids})
    rows = rows.exclude(_NO_USE.get((users._meta.label_lower, name), Q()))
    return set(rows.order_by().values_list(name, flat=True).distinct())


def _put_back(model: type[Record], updates: list[list[Any]]) -> tuple[int, int]:
    """How many records have all of their old values again, and how many do not."""
    by_id = {pk: (before, after) for pk, before, after in updates}
    restored = kept = 0
    for record in records_of(model, sorted(by_id), lock=True):
        before, after = by_id[record.pk]
        now = column_values(record)
        stay = {name for name in after if now.get(name) != after[name]}
        # A return and its flags make sense only together.
        if isinstance(record, LogRecord) and stay & set(record.time_fields):
            stay |= {*record.time_fields, "time_known", "return_time_known", "tracks_return"}
        if _restore(record, {name: before[name] for name in before.keys() - stay}) and not stay:
            restored += 1
        else:
            kept += 1
    return restored, kept


def _restore(record: Record, values: dict[str, Any]) -> bool:
    """False if the old values break a rule by now, or refer to something that is gone."""
    members = {f.name: values.pop(f.name) for f in record._meta.many_to_many if f.name in values}
    zone = record.zone if isinstance(record, LogRecord | Vehicle) else None
    stored: Any = copy(record)
    for name, plain in values.items():
        field: Any = record._meta.get_field(name)
        value = None if plain is None else field.to_python(plain)
        if field.is_relation and value and not field.related_model.objects.filter(pk=value):
            return False
        if zone and isinstance(value, datetime):
            value = to_instant(value, zone)
        setattr(record, name, value)
    # Where the import itself set the flag, the type only becomes what it was.
    if (
        isinstance(record, EquipmentType)
        and record.safety_critical
        and needs_approver(stored, record)
    ):
        return False
    for name, ids in members.items():
        if getattr(record, name).model.objects.filter(pk__in=ids).count() < len(ids):
            return False
    try:
        with transaction.atomic():
            record.clean()
            record.save(update_fields=list(values))
            if getattr(stored, "safety_critical", False) and values.get("safety_critical") is False:
                note_flag_taken_off(stored, _("An import was undone."))
            for name, ids in members.items():
                getattr(record, name).set(ids)
            if isinstance(record, Vehicle) and zone and "depot_id" in values:
                moved = Vehicle.objects.filter(pk=record.pk)
                keep_clock_times(moved, zone, Depot.objects.get(pk=record.depot_id).zone)
    except (ValidationError, IntegrityError):
        return False
    return True
