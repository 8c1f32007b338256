"""The copies of inbox files in the database: reading them, and keeping their bulk down."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db.models import Exists, OuterRef, QuerySet

from fleet.importing import kept_files
from fleet.importing.reading.limits import MEGABYTE
from fleet.models.imports import FilePiece
from fleet.models.inbox import InboxFile, InboxState

# For each layout. Years of daily files fit, and the newest is kept whatever its size.
KEPT_BYTES = 50 * MEGABYTE


def read(file: InboxFile) -> Iterator[bytes]:
    if file.state == InboxState.DONE and file.record:
        yield from kept_files.read(file.record, 0)
        return
    for pk in list(file.pieces.values_list("pk", flat=True)):
        yield bytes(file.pieces.get(pk=pk).content)


@contextmanager
def on_disk(file: InboxFile) -> Iterator[Path]:
    with TemporaryDirectory(prefix="depotcast-inbox-") as folder:
        path = Path(folder, *kept_files.distinct_names([file.name]))
        with path.open("wb") as copy:
            copy.writelines(read(file))
        yield path


def is_start_of(part: InboxFile, whole: InboxFile) -> bool:
    """Whether `whole` holds the same bytes, and then more."""
    return part.size < whole.size and _digest_of_start(read(whole), part.size) == part.digest


def _digest_of_start(pieces: Iterable[bytes], size: int) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece[:size])
        if (size := size - len(piece)) <= 0:
            break
    return digest.hexdigest()


def still_kept(layout: str) -> QuerySet[InboxFile]:
    """The imported files of a layout whose bytes are there, the latest first."""
    pieces = FilePiece.objects.filter(record=OuterRef("record"), file_number=0)
    files = InboxFile.objects.filter(Exists(pieces), layout=layout, state=InboxState.DONE)
    return files.defer("traits").order_by("-checked_at")


def drop_older(layout: str) -> None:
    """Their imports can still be undone."""
    total = 0
    for at, (record_id, size) in enumerate(list(still_kept(layout).values_list("record", "size"))):
        total += size
        if at and total > KEPT_BYTES:
            FilePiece.objects.filter(record=record_id).exclude(file_number=None).delete()
