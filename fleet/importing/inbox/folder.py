"""Looks at the folder, and copies the files that have stopped growing. It only ever reads there."""

import hashlib
import os
import re
from contextlib import suppress
from datetime import timedelta
from functools import partial
from math import inf
from pathlib import Path
from stat import S_ISREG
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.importing.errors import ImportRefusedError, Place
from fleet.importing.kept_files import PIECE_BYTES
from fleet.importing.reading.limits import check_file_size
from fleet.jobs.news import Queue, announce
from fleet.models.inbox import Cause, InboxFile, InboxSighting, InboxState

_TEMPORARY = re.compile(
    r"^[.~]|~$|\.(part|partial|filepart|tmp|temp|crdownload|download|swp|lock)$"
    r"|^(thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
# Not at once, since another server may see files that this one does not.
_FORGOTTEN_AFTER = timedelta(hours=1)
_scanned_at = -inf


class _Entry(NamedTuple):
    path: Path
    size: int
    modified_ns: int
    # Unlike the time above, no copying program can set this one back.
    changed_ns: int

    @classmethod
    def at(cls, path: Path) -> "_Entry | None":
        """None unless it is a plain file."""
        with suppress(FileNotFoundError):
            if S_ISREG((found := path.stat()).st_mode):
                return cls(path, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
        return None

    @property
    def signature(self) -> str:
        return _digest(repr(self))


def scan_if_due() -> None:
    """For each task of the long queue, which beat sends every few seconds."""
    global _scanned_at
    if settings.INBOX and monotonic() - _scanned_at >= settings.SWEEP_SECONDS / 2:
        _scanned_at = monotonic()
        scan(settings.INBOX)


def scan(folder: Path) -> None:
    """Safe in any number of workers at once. With nothing new, it writes nothing."""
    problems: dict[Path, str] = {}
    try:
        paths = sorted(path for path in folder.iterdir() if not _TEMPORARY.search(path.name))
    except OSError as error:
        cause = _(
            "The inbox folder cannot be read: %s. Check DEPOTCAST_INBOX, and who may read it."
        )
        problems[folder] = cause % error.strerror
    else:
        entries: list[_Entry] = []
        for path in paths:
            try:
                entries += filter(None, [_Entry.at(path)])
            except OSError as error:
                problems[path] = _unreadable(error)
        if settled := _settled(entries):
            problems |= _take(settled)
    _tell(problems)


def _settled(entries: list[_Entry]) -> list[_Entry]:
    """They wait a little for files that are still arriving, which they may depend on."""
    now, pause = timezone.now(), timedelta(seconds=settings.INBOX_SECONDS)
    present = {entry.signature: entry for entry in entries}
    rows = InboxSighting.objects.values_list("signature", "since", "is_taken")
    known = {signature: (since, is_taken) for signature, since, is_taken in rows}
    if new := sorted(present.keys() - known.keys()):
        sightings = [InboxSighting(signature=signature, since=now) for signature in new]
        InboxSighting.objects.bulk_create(sightings, ignore_conflicts=True)
    gone = [key for key in known.keys() - present.keys() if now - known[key][0] > _FORGOTTEN_AFTER]
    if gone:
        InboxSighting.objects.filter(pk__in=gone[:500]).delete()
    ages = {key: now - known[key][0] for key in present if key in known and not known[key][1]}
    settled = [key for key, age in ages.items() if age >= pause]
    are_more_coming = new or len(settled) < len(ages)
    if are_more_coming and all(age < 2 * pause for age in ages.values()):
        return []
    return [present[key] for key in settled]


def _take(entries: list[_Entry]) -> dict[Path, str]:
    """All in one transaction, so that they can be put in order. Gives the unreadable ones."""
    problems, copies = {}, {}
    with TemporaryDirectory(prefix="depotcast-inbox-") as folder:
        for entry in entries:
            copy = Path(folder, entry.signature)
            try:
                check_file_size(Place(_shown(entry.path.name)), entry.size)
                digest = _copy(entry.path, copy)
                if _Entry.at(entry.path) == entry and copy.stat().st_size == entry.size:
                    copies[entry] = copy, digest
            except FileNotFoundError:
                continue
            except OSError as error:
                problems[entry.path] = _unreadable(error)
            except ImportRefusedError as error:
                problems[entry.path] = str(error)
        if copies:
            with transaction.atomic():
                for entry, (copy, digest) in copies.items():
                    _store(entry, copy, digest)
                announce(Queue.LONG)
    return problems


def _copy(source: Path, target: Path) -> str:
    digest = hashlib.sha256()
    with source.open("rb") as reading, target.open("wb") as writing:
        for piece in iter(partial(reading.read, PIECE_BYTES), b""):
            digest.update(piece)
            writing.write(piece)
    return digest.hexdigest()


def _store(entry: _Entry, copy: Path, digest: str) -> None:
    if not InboxSighting.objects.filter(pk=entry.signature, is_taken=False).update(is_taken=True):
        return
    facts = {
        "name": _shown(entry.path.name),
        "size": entry.size,
        "turn": f"{max(entry.modified_ns, 0):020}",
    }
    file, is_new = InboxFile.objects.get_or_create(facts, digest=digest)
    if is_new:
        with copy.open("rb") as reading:
            for piece in iter(partial(reading.read, PIECE_BYTES), b""):
                file.pieces.create(content=piece)


def _tell(problems: dict[Path, str]) -> None:
    """Each waits like a refused file, for as long as it lasts."""
    current = {_digest(f"unreadable {path!r}"): path for path in problems}
    rows = InboxFile.objects.filter(
        state__in=(InboxState.WAITING, InboxState.DISMISSED), cause=Cause.UNREADABLE
    )
    now, pause = timezone.now(), timedelta(seconds=settings.INBOX_SECONDS)
    told = dict(rows.values_list("digest", "checked_at"))
    # It ends only after a while, or a share that comes and goes would be told of each time.
    if over := [key for key in told.keys() - current.keys() if now - told[key] >= 4 * pause]:
        rows.filter(digest__in=over).delete()
    if lasting := [key for key in told.keys() & current.keys() if now - told[key] >= pause]:
        rows.filter(digest__in=lasting).update(checked_at=now)
    for digest in sorted(current.keys() - told.keys()):
        facts = {"name": _shown(str(current[digest])), "error": problems[current[digest]]}
        facts |= {"state": InboxState.WAITING, "cause": Cause.UNREADABLE}
        InboxFile.objects.get_or_create(facts, digest=digest)


def _unreadable(error: OSError) -> str:
    return _("It cannot be copied: %s. It is tried again by itself.") % error.strerror


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _shown(name: str) -> str:
    """A name on disk may be in any encoding."""
    text = os.fsencode(name).decode(errors="replace")
    return "".join(char if char.isprintable() else "_" for char in text)[-255:]
