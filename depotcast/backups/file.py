"""The file: gzip, with one JSON value on each line.

First comes the header. Each table follows as an object that names it, then lists of its rows.
The last line counts the rows.
"""

import gzip
import json
import os
import zlib
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import mkstemp
from typing import Any
from uuid import UUID

from django.utils import timezone
from django.utils.duration import duration_iso_string

from depotcast import __version__

FORMAT_VERSION = 1
_START = b'{"format":"depotcast-backup",'
_GZIP = b"\x1f\x8b"


class BackupError(Exception):
    """Says why, in words for the person at the terminal."""


def header(migrations: list[tuple[str, str]]) -> dict[str, Any]:
    return {
        "format": "depotcast-backup",
        "version": FORMAT_VERSION,
        "release": __version__,
        "made_at": timezone.now().replace(microsecond=0),
        "migrations": migrations,
    }


@contextmanager
def writing(path: Path) -> Iterator[Callable[[Any], object]]:
    """Gives the function that adds a line. `path` changes only once the whole file is on disk."""
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    try:
        if path.exists() and not _may_be_replaced(path):
            raise BackupError(f"{path} exists and is not a backup. Choose another name.")
        # Only its owner can read a temporary file.
        descriptor, partial = mkstemp(prefix=".depotcast-", suffix=".partial", dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed:
                    yield lambda line: packed.write(f"{encode(line)}\n".encode())
                file.flush()
                os.fsync(file.fileno())
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        raise BackupError(f"Cannot write {path}: {error.strerror}.") from error


def read_header(path: Path) -> dict[str, Any]:
    """Unpacks the whole file too, so that damage is found before the database is touched."""
    with _reading(path) as file:
        if file.read(len(_START)) != _START:
            file.seek(0, os.SEEK_END)  # Reports damage, if that is the cause.
            raise BackupError(f"{path} is not a Depotcast backup.")
        found: dict[str, Any] = json.loads(_START + file.readline())
        file.seek(0, os.SEEK_END)
    if found.get("version") != FORMAT_VERSION:
        raise newer(path, found)
    return found


def newer(path: Path, found: dict[str, Any]) -> BackupError:
    return BackupError(
        f"{path} was made by a newer Depotcast ({found.get('release')}) than this one "
        f"({__version__}). Upgrade, then restore it."
    )


def read_body(path: Path) -> Iterator[Any]:
    with _reading(path) as file:
        file.readline()
        yield from map(json.loads, file)


@contextmanager
def _reading(path: Path) -> Iterator[gzip.GzipFile]:
    try:
        with path.open("rb") as file:
            if not file.peek().startswith(_GZIP):
                raise BackupError(f"{path} is not a Depotcast backup.")
            yield gzip.GzipFile(fileobj=file)
    except EOFError as error:
        raise BackupError(f"{path} is cut short: its end is missing.") from error
    except (gzip.BadGzipFile, zlib.error, ValueError) as error:
        raise BackupError(f"{path} is damaged: {error}.") from error
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from error


def _may_be_replaced(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with _reading(path) as file:
            return file.read(len(_START)) == _START
    except BackupError:
        return path.stat().st_size == 0


def _as_text(value: object) -> str:
    """In the forms that each field's `to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, UUID | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")
