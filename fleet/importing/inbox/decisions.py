"""What a planner can do with a file that waits."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.importing.inbox import copies
from fleet.importing.inbox.traits import Traits
from fleet.importing.wizard import service
from fleet.jobs.news import Queue, announce
from fleet.models import Import, InboxFile
from fleet.models.inbox import InboxState
from fleet.models.jobs import NEW_REQUEST


class NotWaitingError(Exception):
    def __init__(self) -> None:
        super().__init__(_("Nothing was done: that file no longer waits, or not for that reason."))


def accept(file: InboxFile, by: str) -> None:
    """Overrules the reason that was shown, and no other."""
    if not file.can_be_accepted:
        raise NotWaitingError
    accepted = [*file.accepted, file.cause]
    _decide(file, state=InboxState.ARRIVED, accepted=accepted, decided_by=by)


def check_again(file: InboxFile) -> None:
    if not file.has_copy:
        raise NotWaitingError
    _decide(file, state=InboxState.ARRIVED)


@transaction.atomic
def dismiss(file: InboxFile, by: str) -> None:
    _decide(file, state=InboxState.DISMISSED, decided_by=by)
    file.pieces.all().delete()


@transaction.atomic
def open_in_wizard(file: InboxFile, by: str) -> Import:
    """If the upload is discarded, the file waits again."""
    if not file.has_copy:
        raise NotWaitingError
    _decide(file, decided_by=by)
    traits = Traits(**file.traits)
    with copies.on_disk(file) as path, path.open("rb") as copy:
        record = service.upload(
            [UploadedFile(copy, path.name)], by, traits.profile, traits.profile_name
        )
    InboxFile.objects.filter(pk=file.pk).update(record=record)
    return record


def _decide(file: InboxFile, **changes: Any) -> None:
    if not InboxFile.held().filter(pk=file.pk, cause=file.cause).update(**NEW_REQUEST, **changes):
        raise NotWaitingError
    announce(Queue.LONG)
