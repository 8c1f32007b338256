"""Which imports wait for the worker. As for analyses, the queue is the table."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from fleet.importing.wizard.progress import progress_of
from fleet.importing.wizard.sources import parsed_forms
from fleet.jobs.claims import claim, claim_end, claim_length, unclaimed
from fleet.models.imports import OPEN, WAITING, FilePiece, Import, ImportState

KEPT_UNUSED = timedelta(days=7)


def claim_due() -> list[tuple[int, int]]:
    """The id and revision of each import to work on. Nobody else gets it until its claim ends."""
    due = Import.objects.filter(
        unclaimed(),
        state__in=WAITING,
        revision__gt=0,  # the command does its own work
    )
    return [
        (pk, revision)
        for pk, revision in list(due.values_list("pk", "revision"))
        if not _is_advancing(pk) and claim(due, pk)
    ]


def begin(import_id: int, revision: int) -> Import | None:
    """None if that request has been answered or replaced, or another worker is at it."""
    if _is_advancing(import_id):
        return None
    waiting = Import.objects.filter(pk=import_id, revision=revision, state__in=WAITING)
    waiting.update(claimed_until=claim_end(), claims=F("claims") + 1)
    return waiting.first()


def remove_abandoned() -> None:
    """Also removes what a worker did not live to remove, or a discarded change of rules left."""
    old = Import.objects.filter(state__in=OPEN, made_at__lt=timezone.now() - KEPT_UNUSED)
    left = [FilePiece.objects.filter(record__state=ImportState.UNDONE)]
    if not any(one.reapplies for one in Import.listed().filter(state__in=[*OPEN, *WAITING])):
        left.append(parsed_forms().filter(record__state=ImportState.DONE))
    for unwanted in (old, *left):
        if unwanted.exists():  # on SQLite, even an empty deletion waits for a running import
            unwanted.delete()


def _is_advancing(import_id: int) -> bool:
    """A long import cannot renew its claim from inside its transaction."""
    progress = progress_of(import_id)
    return progress is not None and timezone.now() - progress.noted_at < claim_length()
