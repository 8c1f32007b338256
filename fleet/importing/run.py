"""One import, from its files to one transaction. It serves the command, browser and API."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.db.sqlite import keys_unchecked
from fleet.importing import kept_files
from fleet.importing.errors import BadRowsError, ImportRefusedError
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.profile import WORK_ORDERS, Profile, profile_text
from fleet.importing.progress import Progress
from fleet.importing.reading.files import Source, read_file, tables_of
from fleet.importing.storing.load import Loading, one_import_at_a_time
from fleet.importing.summary import ImportSummary
from fleet.models import Import
from fleet.models.imports import ImportState
from fleet.records.signals import announce_change

STORED_ONCE = (ImportState.DONE, ImportState.UNDOING, ImportState.UNDONE)
# The shares of the whole at which reading, checking and loading end.
_READ, _CHECKED, _LOADED = 0.15, 0.25, 0.95


@collector_paused()
def import_files(
    paths: Iterable[str | Path],
    profile: Profile | None = None,
    *,
    dry_run: bool = False,
    skip_bad_rows: bool = False,
    on_step: Callable[[str], None] | None = None,
    on_share: Callable[[float, str], None] | None = None,
    record: Import | None = None,
) -> ImportSummary:
    """Stores all of the files or, raising `ImportRefusedError`, nothing.

    `on_step` is called with a few words as each step starts, and `on_share` more often, with the
    share that is done too. `record` becomes done in the transaction that stores the rows, and is
    never stored twice. Without it, an import that changes anything makes its own.
    """
    files, profile, progress = (
        list(map(Path, paths)),
        profile or Profile(),
        Progress(on_step, on_share),
    )
    sources = []
    for at, path in enumerate(files):
        name = path.name if record else str(path)
        progress.part(_READ * at / len(files), _READ, f"Reading {name}")
        sources += read_file(path, name, profile)
    return _import(sources, profile, progress, dry_run, skip_bad_rows, record, files)


@collector_paused()
def import_sources(
    sources: Sequence[Source],
    profile: Profile | None = None,
    *,
    dry_run: bool = False,
    skip_bad_rows: bool = False,
    on_step: Callable[[str], None] | None = None,
    on_share: Callable[[float, str], None] | None = None,
    record: Import | None = None,
) -> ImportSummary:
    """As `import_files`, for files that have been read already."""
    progress = Progress(on_step, on_share)
    return _import(sources, profile or Profile(), progress, dry_run, skip_bad_rows, record)


def _import(
    sources: Sequence[Source],
    profile: Profile,
    progress: Progress,
    dry_run: bool,
    skip_bad_rows: bool,
    record: Import | None,
    files: Sequence[Path] = (),
) -> ImportSummary:
    summary, checking = ImportSummary(), progress.part(_READ, _CHECKED, "Checking the rows")
    loading = Loading([tables_of(source, profile, summary) for source in sources], profile, summary)
    loading.check(checking)
    with keys_unchecked(), one_import_at_a_time(_("Nothing was stored")):
        if record and not dry_run:
            stored = Import.objects.select_for_update().get(pk=record.pk)
            if stored.state in STORED_ONCE:
                record.state, record.summary = stored.state, stored.summary
                return ImportSummary.from_json(stored.summary)
        loading.load(
            progress.part(_CHECKED, _LOADED),
            will_stay=lambda: not dry_run and (skip_bad_rows or not loading.ledger.has_rejected),
        )
        if summary.rejected and not skip_bad_rows:
            raise bad_rows(summary)
        if dry_run:
            transaction.set_rollback(True)
        elif record or summary.added or summary.updated:
            record = record or _own_record(sources, files, profile, skip_bad_rows)
            record.state, record.summary = ImportState.DONE, summary.as_json()
            record.save(update_fields=["state", "summary"])
            loading.journal.save(record)
            if summary.added or summary.updated:
                announce_change()
    if progress.on_share:
        progress.on_share(1, "Done")
    return summary


def _own_record(
    sources: Sequence[Source], files: Sequence[Path], profile: Profile, skip_bad_rows: bool
) -> Import:
    """Files that rules were applied to are kept, so that other rules can be applied later."""
    record = Import.objects.create(
        file_names=[path.name for path in files] or [source.name for source in sources],
        profile=profile_text(profile),
        skip_bad_rows=skip_bad_rows,
    )
    if profile.rules or profile.table == WORK_ORDERS:
        kept_files.keep(record, files)
    return record


def bad_rows(summary: ImportSummary) -> ImportRefusedError:
    cause = ngettext(
        "Nothing was stored, because %s row is bad.",
        "Nothing was stored, because %s rows are bad.",
        summary.rejected,
    )
    return BadRowsError(
        "\n".join([cause % f"{summary.rejected:,}", *summary.problem_lines]),
        "Correct the file, or load the other rows with --skip-bad-rows.",
    )
