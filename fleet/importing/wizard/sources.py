"""An upload is parsed once. Until it is imported, the parsed form is kept beside its files."""

from collections.abc import Callable

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.importing import kept_files
from fleet.importing.errors import ImportRefusedError, quoted
from fleet.importing.profile import Profile
from fleet.importing.reading.files import Source, dump_sources, load_sources, read_file
from fleet.models.imports import PARSED, FilePiece, Import


def sources_by_file(
    record: Import, profile: Profile, report: Callable[[float], None]
) -> list[list[Source]]:
    """A zip archive gives several, but not those that have become another import."""
    found = [_kept(record, number, profile) for number in range(len(record.file_names))]
    if not all(found):
        if not record.has_files:
            cause = _("The files of %s are no longer kept. Undo that import, and upload them anew.")
            raise ImportRefusedError(cause % quoted(str(record)))
        with kept_files.on_disk(record) as paths:
            for number, path in enumerate(paths):
                report(number / len(paths))
                if not found[number]:
                    found[number] = read_file(path, path.name, profile)
                    _keep(record, number, profile, found[number])
    elsewhere = record.survey.get("elsewhere", [])
    return [[one for one in sources if one.name not in elsewhere] for sources in found]


def parsed_forms() -> QuerySet[FilePiece]:
    return FilePiece.objects.filter(file_number__gte=PARSED)


def copy_files(giver: Import, taker: Import, numbers: list[int]) -> None:
    for new, old in enumerate(numbers):
        for offset in (0, PARSED):
            kept_files.store(taker, offset + new, kept_files.read(giver, offset + old))
    Import.objects.filter(pk=taker.pk).update(file_names=[giver.file_names[n] for n in numbers])


def keep_only(record: Import, numbers: list[int]) -> None:
    """`numbers` are in rising order."""
    record.pieces.exclude(file_number__in=[*numbers, *(PARSED + n for n in numbers)]).delete()
    for new, old in enumerate(numbers):
        for offset in (0, PARSED):
            record.pieces.filter(file_number=offset + old).update(file_number=offset + new)
    Import.objects.filter(pk=record.pk).update(file_names=[record.file_names[n] for n in numbers])


def _kept(record: Import, number: int, profile: Profile) -> list[Source]:
    """Empty if they were parsed by another release, or in another encoding."""
    encoding, _newline, form = b"".join(kept_files.read(record, PARSED + number)).partition(b"\n")
    try:
        return load_sources(form) if form and encoding.decode() == profile.encoding else []
    except ValueError:
        return []


def _keep(record: Import, number: int, profile: Profile, sources: list[Source]) -> None:
    form, size = (
        b"\n".join([profile.encoding.encode(), dump_sources(sources)]),
        kept_files.PIECE_BYTES,
    )
    with transaction.atomic():
        # It may have been discarded meanwhile.
        if Import.objects.select_for_update().filter(pk=record.pk).exists():
            record.pieces.filter(file_number=PARSED + number).delete()
            pieces = (form[start : start + size] for start in range(0, len(form), size))
            kept_files.store(record, PARSED + number, pieces)
