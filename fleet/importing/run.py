"""One import, from its files to one transaction."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.importing.errors import ImportRefusedError
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.profile import Profile
from fleet.importing.progress import Progress
from fleet.importing.sources import read_source
from fleet.importing.storing.batches import checked_batches
from fleet.importing.storing.journal import Journal
from fleet.importing.storing.transactions import one_import_at_a_time
from fleet.importing.summary import ImportSummary
from fleet.models import Import
from fleet.models.imports import ImportState
from fleet.signals import announce_change

_STORED_ONCE = (ImportState.DONE, ImportState.UNDOING, ImportState.UNDONE)
# The shares of the whole at which reading, checking and loading end.
_READ, _CHECKED, _LOADED = 0.2, 0.35, 0.95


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
    summary, journal, whole = ImportSummary(), Journal(), Progress(on_step, on_share)
    sources, files = list(map(Path, paths)), []
    for at, path in enumerate(sources):
        name = path.name if record else str(path)
        whole.part(_READ * at / len(sources), _READ, f"Reading {name}")
        files.append(read_source(path, name, profile or Profile(), summary))
    batches = checked_batches(files, whole.part(_READ, _CHECKED, "Checking the rows"))
    with one_import_at_a_time(_("Nothing was stored")):
        if record and not dry_run:
            stored = Import.objects.select_for_update().get(pk=record.pk)
            if stored.state in _STORED_ONCE:
                record.state, record.summary = stored.state, stored.summary
                return ImportSummary.from_json(stored.summary)
        loading, done = replace(whole, start=_CHECKED, end=_LOADED), 0.0
        for batch in batches:
            share = batch.size / sum(other.size for other in batches)
            part = loading.part(done, done + share, f"Loading {batch.definition.name}")
            batch.load(
                summary,
                journal,
                part,
                will_stay=lambda: not dry_run and (skip_bad_rows or not summary.rejected),
            )
            done += share
        if summary.rejected and not skip_bad_rows:
            raise _bad_rows(summary)
        if dry_run:
            transaction.set_rollback(True)
        elif record or summary.added or summary.updated:
            _finish(record or Import(file_names=[path.name for path in sources]), summary, journal)
    if on_share:
        on_share(1, "Done")
    return summary


def _finish(record: Import, summary: ImportSummary, journal: Journal) -> None:
    record.state, record.summary = ImportState.DONE, summary.as_json()
    record.save(update_fields=["state", "summary"] if record.pk else None)
    journal.save(record)
    if summary.added or summary.updated:
        announce_change()


def _bad_rows(summary: ImportSummary) -> ImportRefusedError:
    cause = ngettext(
        "Nothing was stored, because %s row is bad.",
        "Nothing was stored, because %s rows are bad.",
        summary.rejected,
    )
    return ImportRefusedError(
        "\n".join([cause % f"{summary.rejected:,}", *summary.problem_lines]),
        "Correct the file, or load the other rows with --skip-bad-rows.",
    )
