"""The worker's part. A task may come twice, late, or after a worker has died in it."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from fleet.claims import MOST_CLAIMS
from fleet.importing import ImportRefusedError, ImportSummary, import_files, kept_files
from fleet.importing.profile import parse_profile
from fleet.importing.undo import undo_import
from fleet.importing.wizard import intake, queue
from fleet.importing.wizard.progress import reporting
from fleet.importing.wizard.results import rejected_workbook, shown
from fleet.models.imports import WAITING, Import, ImportState

logger = logging.getLogger(__name__)

Report = Callable[[float], None]


def run(import_id: int, revision: int) -> None:
    """A failure is stored, not raised."""
    if (record := queue.begin(import_id, revision)) is None:
        return
    try:
        if record.claims > MOST_CLAIMS:
            raise ImportRefusedError(
                _("The worker stopped several times during this step. It may lack memory.")
            )
        with kept_files.on_disk(record) as paths, reporting(import_id) as report:
            try:
                _STEPS[record.state](record, paths, report)
            except ImportRefusedError as error:
                folder = f"{paths[0].parent}{os.sep}" if paths else ""
                raise error.with_replaced(folder, "") from error
    except ImportRefusedError as error:
        logger.warning(
            "Import %d was refused while %s. Its page says why.", import_id, record.state
        )
        _fail(record, str(error))
    except Exception as error:
        logger.exception("Import %d failed", import_id)
        _fail(record, f"{type(error).__name__}: {error}")


def _read(record: Import, paths: list[Path], report: Report) -> None:
    changes, other_tables = intake.read(record, paths, report)
    with transaction.atomic():
        if _answer(record, **changes) and other_tables:
            intake.split_off(record, other_tables)


def _check(record: Import, paths: list[Path], report: Report) -> None:
    profile = parse_profile(record.profile)
    summary = import_files(
        paths,
        profile,
        dry_run=True,
        skip_bad_rows=True,
        on_share=lambda share, _step: report(0.8 * share),
        record=record,
    )
    found = shown(summary.as_json())
    rejected = _rejected(summary)
    with transaction.atomic():
        if _answer(record, state=ImportState.CHECKED, summary=found):
            kept_files.replace_rejected(record, rejected)


def _import(record: Import, paths: list[Path], report: Report) -> None:
    summary = import_files(
        paths,
        parse_profile(record.profile),
        skip_bad_rows=record.skip_bad_rows,
        on_share=lambda share, _step: report(share),
        record=record,
    )
    rejected = _rejected(summary)
    with transaction.atomic():
        done = Import.objects.filter(pk=record.pk, state=ImportState.DONE)
        # A second run of the task gets the totals without the rows.
        is_whole = bool(summary.problems) == bool(summary.rejected)
        if done.update(survey={}, summary=shown(record.summary)) and is_whole:
            kept_files.replace_rejected(record, rejected)
        record.pieces.exclude(file_number=None).delete()


def _undo(record: Import, _paths: list[Path], _report: Report) -> None:
    undo_import(record, User.objects.filter(username=record.asked_by).first())
    record.pieces.all().delete()


def _rejected(summary: ImportSummary) -> bytes:
    return rejected_workbook(summary) if summary.problems else b""


def _fail(record: Import, cause: str) -> None:
    state = ImportState.DONE if record.state == ImportState.UNDOING else ImportState.FAILED
    _answer(record, state=state, error=cause.replace("\0", ""))


def _answer(record: Import, **changes: Any) -> bool:
    """Only the first answer to the latest request counts."""
    asked = Import.objects.filter(pk=record.pk, revision=record.revision, state__in=WAITING)
    return bool(asked.update(revision=F("revision") + 1, claimed_until=None, claims=0, **changes))


_STEPS: dict[str, Callable[[Import, list[Path], Report], None]] = {
    ImportState.READING: _read,
    ImportState.CHECKING: _check,
    ImportState.IMPORTING: _import,
    ImportState.UNDOING: _undo,
}
