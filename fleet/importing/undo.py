"""Takes an import back as a whole, and loses nobody's later work."""

from dataclasses import asdict, dataclass, field

import numpy as np
from django.apps import apps
from django.contrib.auth.models import User
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.importing.errors import ImportRefusedError, listed
from fleet.importing.storing.journal import Ids, from_runs
from fleet.importing.storing.reverting import put_back, remove_log_records, remove_unused
from fleet.importing.storing.transactions import one_import_at_a_time
from fleet.models import (
    LOGS,
    Depot,
    EquipmentType,
    Import,
    IntervalChange,
    JournalPage,
    LogRecord,
    Record,
    Vehicle,
    VehicleModel,
)
from fleet.models.imports import ImportState
from fleet.signals import announce_change

# Each may refer to those after it.
_NAMED = (EquipmentType, Vehicle, VehicleModel, Depot)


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
            stored.summary["undo"] = asdict(_undo(stored)) | {
                "made_by": user.get_username() if user else "",
                "made_at": timezone.now().isoformat(),
            }
            stored.state = ImportState.UNDONE
            stored.save(update_fields=["state", "summary"])
            stored.journal.all().delete()
            announce_change()
        elif stored.state != ImportState.UNDONE:
            raise ImportRefusedError(
                _("This import has stored nothing, so there is nothing to undo.")
            )
    record.state, record.summary = stored.state, stored.summary
    return UndoSummary(**{name: stored.summary["undo"][name] for name in asdict(UndoSummary())})


def _undo(record: Import) -> UndoSummary:
    pages = {apps.get_model("fleet", page.record_type): page for page in record.journal.all()}
    _refuse_if_built_on(pages)
    summary = UndoSummary()
    for log in (log for log in LOGS if log in pages):
        removed, kept = remove_log_records(log, from_runs(pages[log].added))
        summary.removed += removed
        summary.keep(log, kept, _("Kept %(records)s that someone has corrected or voided since."))
    changed: tuple[type[Record], ...] = (*LOGS, *_NAMED)
    for model in (model for model in changed if model in pages):
        restored, kept = put_back(model, pages[model].updated)
        summary.restored += restored
        summary.keep(
            model, kept, _("Kept %(records)s with newer values, because of later changes.")
        )
    if history := pages.get(IntervalChange):
        IntervalChange.objects.filter(pk__in=from_runs(history.added).tolist()).delete()
    for named in (named for named in _NAMED if named in pages):
        added = from_runs(pages[named].added)
        listed_later = [pk for page in _later(pages[named]) for pk in from_runs(page.matched)]
        removed, kept = remove_unused(named, added, set(listed_later))
        summary.removed += removed
        summary.keep(
            named,
            kept,
            _("Kept %(records)s that other records use, or that someone has edited since."),
        )
    return summary


def _refuse_if_built_on(pages: dict[type[Model], JournalPage]) -> None:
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
