"""An import's files, into the database and out again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from django.db.models import QuerySet

from fleet.models.imports import FilePiece, Import

PIECE_BYTES = 2**21
_LONGEST_STEM_BYTES = 180


def distinct_names(names: Iterable[str]) -> list[str]:
    """Names that can stand side by side in a folder on any system."""
    taken: dict[str, str] = {}
    for given in names:
        path = PurePath("".join("_" if char in '<>:"/\\|?*' else char for char in given))
        stem = path.stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
        name, copy = f"{stem}{path.suffix[:10]}", 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem} ({copy}){path.suffix[:10]}"
        taken[name.casefold()] = name
    return list(taken.values())


def store(record: Import, file_number: int | None, pieces: Iterable[bytes]) -> None:
    for piece in pieces:
        record.pieces.create(file_number=file_number, content=piece)


def keep(record: Import, paths: Iterable[Path]) -> None:
    for number, path in enumerate(paths):
        with path.open("rb") as file:
            store(record, number, iter(partial(file.read, PIECE_BYTES), b""))


def has_files(record: Import) -> bool:
    return record.pieces.exclude(file_number=None).exists()


def read(record: Import, file_number: int | None) -> Iterator[bytes]:
    pieces = record.pieces.filter(file_number=file_number)
    for pk in list(pieces.values_list("pk", flat=True)):
        yield bytes(pieces.get(pk=pk).content)


def rejected_file(record: Import) -> QuerySet[FilePiece]:
    return record.pieces.filter(file_number=None)


def replace_rejected(record: Import, content: bytes) -> None:
    rejected_file(record).delete()
    starts = range(0, len(content), PIECE_BYTES)
    store(record, None, (content[start : start + PIECE_BYTES] for start in starts))


@contextmanager
def on_disk(record: Import) -> Iterator[list[Path]]:
    with TemporaryDirectory(prefix="depotcast-upload-") as folder:
        paths = [Path(folder, name) for name in distinct_names(record.file_names)]
        for number, path in enumerate(paths):
            with path.open("wb") as file:
                file.writelines(read(record, number))
        yield paths
