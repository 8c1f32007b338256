"""What a planner can ask of an import, on the pages and through the API alike."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from fleet.importing import kept_files
from fleet.importing.reading.limits import MEGABYTE, MOST_FILE_BYTES
from fleet.importing.wizard.survey import LASTING
from fleet.jobs.news import Queue, announce
from fleet.models.imports import OPEN, Import, ImportState
from fleet.models.jobs import NEW_REQUEST

MOST_FILES = 50
MOST_BYTES = MOST_FILE_BYTES
MOST_MEGABYTES = MOST_BYTES // MEGABYTE
_UNSTORED = (*OPEN, ImportState.READING, ImportState.CHECKING)


class WrongStateError(Exception):
    """The import has moved on, or has not come that far."""

    def __init__(self, record: Import, cause: str = "") -> None:
        usual = _("Nothing was done: the import has changed, or is at another step. Its state: %s.")
        super().__init__(cause or usual % record.get_state_display())


def check_uploads(uploads: Sequence["UploadedFile[Any]"]) -> None:
    if len(uploads) > MOST_FILES:
        raise ValidationError(_("Upload at most %d files at a time.") % MOST_FILES)
    if sum(upload.size or 0 for upload in uploads) > MOST_BYTES:
        raise ValidationError(too_large())


def too_large() -> str:
    return _("The files come to more than %d MB. Upload fewer at a time.") % MOST_MEGABYTES


@transaction.atomic
def upload(
    uploads: Sequence["UploadedFile[Any]"], by: str, profile: str = "", profile_name: str = ""
) -> Import:
    record = Import.objects.create(
        state=ImportState.READING,
        revision=1,
        file_names=kept_files.distinct_names(upload.name or "file" for upload in uploads),
        made_by=by,
        profile=profile,
        profile_name=profile_name,
    )
    for number, file in enumerate(uploads):
        file.seek(0)
        kept_files.store(record, number, iter(partial(file.read, kept_files.PIECE_BYTES), b""))
    announce(Queue.LONG)
    return record


@transaction.atomic
def reapply(original: Import, by: str, profile: str = "") -> Import:
    """A record of its own takes the steps, so that the original is untouched until the last."""
    _require_own_records(original)
    if not original.has_files:
        cause = _("Its files are not kept. Undo the import, and upload them anew.")
        raise WrongStateError(original, cause)
    announce(Queue.LONG)
    return Import.objects.create(
        state=ImportState.READING,
        revision=1,
        file_names=original.file_names,
        made_by=by,
        profile=profile,
        survey={"reapplies": original.pk},
    )


def read_again(record: Import, asked: str) -> None:
    """`asked` is a profile with a table and an encoding. The other choices start again."""
    # `code_names` cannot be read again: their list has become a separate import.
    lasting = ("code_names", "set_aside", *LASTING)
    survey = {key: record.survey[key] for key in lasting if key in record.survey} | {"asked": asked}
    _revise(record, ImportState.READING, survey=survey, profile="", profile_name="")


def choose(record: Import, profile: str, state: str = ImportState.UPLOADED, **survey: Any) -> None:
    """An earlier check no longer counts. With `READING`, a worker counts what the rules catch."""
    if not record.can_choose:
        raise WrongStateError(record)
    _revise(record, state, profile=profile, survey=record.survey | survey)


def check(record: Import, **profile: str) -> None:
    """Takes another `profile`, and the `profile_name` if that is a saved one."""
    changes = {"profile_name": ""} | profile if profile else {}
    _move(record, OPEN, ImportState.CHECKING, summary={}, **changes)


def start(record: Import, by: str, skip_bad_rows: bool, save_as: str = "") -> None:
    """Only what has been checked is imported."""
    if record.state == ImportState.CHECKED and record.summary["rejected"] and not skip_bad_rows:
        cause = _("Some rows are rejected. Correct them, or choose to skip them.")
        raise WrongStateError(record, cause)
    changes = {"made_by": by, "survey": record.survey | {"save_as": save_as}}
    _move(
        record, [ImportState.CHECKED], ImportState.IMPORTING, skip_bad_rows=skip_bad_rows, **changes
    )


def undo(record: Import, by: str) -> None:
    _require_own_records(record)
    _move(record, [ImportState.DONE], ImportState.UNDOING, asked_by=by)


def remove_files(record: Import) -> None:
    _require_own_records(record)
    record.pieces.exclude(file_number=None).delete()


def discard(record: Import) -> None:
    with transaction.atomic():
        if record.state not in _UNSTORED or not _as_seen(record).select_for_update().first():
            raise WrongStateError(record)
        record.delete()


def _require_own_records(record: Import) -> None:
    if record.state != ImportState.DONE:
        raise WrongStateError(record)
    if record.reapplies:
        cause = _("This only gave new rules to import %d, which holds the records and the files.")
        raise WrongStateError(record, cause % record.reapplies)


def _revise(record: Import, state: str, **changes: Any) -> None:
    """The latest choices win, even if a worker has just answered earlier ones."""
    unstored = Import.objects.filter(pk=record.pk, state__in=_UNSTORED)
    _update(record, unstored, state=state, summary={}, **changes)


def _move(record: Import, allowed: Collection[str], state: str, **changes: Any) -> None:
    _update(record, _as_seen(record).filter(state__in=allowed), state=state, **changes)


def _update(record: Import, row: QuerySet[Import], **changes: Any) -> None:
    if not row.update(revision=F("revision") + 1, error="", **NEW_REQUEST, **changes):
        raise WrongStateError(record)
    announce(Queue.LONG)
    record.refresh_from_db()


def _as_seen(record: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=record.pk, state=record.state, revision=record.revision)
