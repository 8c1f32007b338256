"""What a planner can ask of an import, on the pages and through the API alike."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from fleet.importing import kept_files
from fleet.models.imports import OPEN, Import, ImportState


class WrongStateError(Exception):
    """The import has moved on, or has not come that far."""

    def __init__(self, record: Import, cause: str = "") -> None:
        usual = _("Nothing was done: the import has changed, or is at another step. Its state: %s.")
        super().__init__(cause or usual % record.get_state_display())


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
    return record


def read_again(record: Import, asked: str) -> None:
    """`asked` is a profile with a table and an encoding. The other choices start again."""
    # The list that named the codes has become another import by now.
    survey = {"asked": asked, "code_names": record.survey.get("code_names", {})}
    _move(record, OPEN, ImportState.READING, survey=survey, profile="", profile_name="", summary={})


def choose(record: Import, profile: str, profile_name: str = "") -> None:
    """An earlier check no longer counts."""
    _move(
        record, OPEN, ImportState.UPLOADED, profile=profile, profile_name=profile_name, summary={}
    )


def check(record: Import) -> None:
    _move(record, OPEN, ImportState.CHECKING, summary={})


def start(record: Import, by: str, skip_bad_rows: bool) -> None:
    """Only what has been checked is imported."""
    if record.state == ImportState.CHECKED and record.summary["rejected"] and not skip_bad_rows:
        cause = _("Some rows are rejected. Correct them, or choose to skip them.")
        raise WrongStateError(record, cause)
    checked = [ImportState.CHECKED]
    _move(record, checked, ImportState.IMPORTING, made_by=by, skip_bad_rows=skip_bad_rows)


def undo(record: Import, by: str) -> None:
    _move(record, [ImportState.DONE], ImportState.UNDOING, asked_by=by)


def discard(record: Import) -> None:
    unstored = [*OPEN, ImportState.READING, ImportState.CHECKING]
    with transaction.atomic():
        if record.state not in unstored or not _as_seen(record).select_for_update().first():
            raise WrongStateError(record)
        record.delete()


def _move(record: Import, allowed: Collection[str], state: str, **changes: Any) -> None:
    fresh = {"revision": F("revision") + 1, "claimed_until": None, "claims": 0, "error": ""}
    if record.state not in allowed or not _as_seen(record).update(state=state, **fresh, **changes):
        raise WrongStateError(record)
    record.refresh_from_db()


def _as_seen(record: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=record.pk, state=record.state, revision=record.revision)
