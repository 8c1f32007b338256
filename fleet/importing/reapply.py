"""Applies changed rules to what was imported, and loses nobody's corrections."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from django.db import IntegrityError, transaction
from django.db.models import Count
from django.utils.translation import gettext as _

from fleet.db.bulk import Ids, in_batches
from fleet.importing import kept_files
from fleet.importing.errors import ImportRefusedError, Place, listed
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.profile import Profile, parse_profile, profile_text
from fleet.importing.progress import Progress
from fleet.importing.reading.files import Source, tables_of
from fleet.importing.run import bad_rows
from fleet.importing.storing.journal import Journal, from_runs
from fleet.importing.storing.load import Loading, one_import_at_a_time
from fleet.importing.storing.logs import LogLoader
from fleet.importing.summary import ImportSummary
from fleet.importing.undo import (
    Pages,
    UndoSummary,
    pages_of,
    remove_unused_names,
    take_back_logs,
    vehicles_in,
)
from fleet.models import (
    LOGS,
    Event,
    Import,
    InboxFile,
    Inspection,
    JournalPage,
    LogRecord,
    OdometerReading,
)
from fleet.models.event import Kind
from fleet.models.imports import ImportState
from fleet.records.signals import announce_change, imports_taken_back

Kept = dict[type[LogRecord], list[int]]
Origins = dict[type[LogRecord], dict[Place, set[int]]]
_MOST_TYPES_NAMED = 30


def imports_to_redo(record: Import) -> list[Import]:
    """This one, and those that share its saved profile or its records, oldest first."""
    chosen = {record.pk}
    if record.profile_name:
        alike = Import.objects.filter(state=ImportState.DONE, profile_name=record.profile_name)
        chosen |= {one.pk for one in alike.only("pk") if kept_files.has_files(one)}
    pages = JournalPage.objects.filter(record_type__in=[log._meta.model_name for log in LOGS])
    held = [(page, from_runs(page.added + page.matched)) for page in pages.defer("updated")]
    unseen = set(chosen)
    while unseen:
        own = [(page.record_type, ids) for page, ids in held if page.source_id in unseen]
        unseen = {
            page.source_id
            for page, ids in held
            if page.source_id not in chosen
            and any(kind == page.record_type and np.isin(ids, other).any() for kind, other in own)
        }
        chosen |= unseen
    order = {page.source_id: page.pk for page, _ids in held}
    found = Import.objects.filter(pk__in=chosen).defer("survey")
    return sorted(found, key=lambda one: (order.get(one.pk, np.inf), one.pk))


def repeated_by_others(imports: Collection[Import]) -> set[Import]:
    """The inbox drops its older copies. One is not missed if kept files hold all its records."""
    keeping = {record.pk for record in imports if kept_files.has_files(record)}
    dropped = InboxFile.objects.filter(record__in={record.pk for record in imports} - keeping)
    repeated = set(dropped.values_list("record", flat=True))
    for log in LOGS if repeated else ():
        pages = JournalPage.objects.filter(record_type=log._meta.model_name).defer("updated")
        held = [from_runs(page.added + page.matched) for page in pages.filter(source__in=keeping)]
        # An import notes no voided record, and new rules leave those as they are.
        voided = log._base_manager.exclude(voided_at=None).order_by().values_list("pk", flat=True)
        ids = np.concatenate([np.fromiter(voided, np.int64), *held])
        for page in pages.filter(source__in=repeated):
            if not np.isin(from_runs(page.added + page.matched), ids).all():
                repeated.discard(page.source_id)
    return {record for record in imports if record.pk in repeated}


@collector_paused()
def apply_again(
    imports: Mapping[Import, Sequence[Source]],
    profile: Profile,
    *,
    changed: Import | None = None,
    dry_run: bool = False,
    skip_bad_rows: bool = False,
    on_share: Callable[[float, str], None] | None = None,
) -> ImportSummary:
    """Replaces the imports' records by those that `profile` gives: all of them, or none.

    `imports` is what `imports_to_redo` gave for `changed`, with the sources of each. One that
    merely shares records with `changed`, under other choices, keeps its own profile.
    """
    total, undone, progress = ImportSummary(), UndoSummary(), Progress(on_share=on_share)
    with one_import_at_a_time(_("Nothing was changed")):
        records = _locked(imports)
        changed = next((one for one in records if one == changed), None)
        profiles = [
            profile if follows(one, changed) else parse_profile(one.profile) for one in records
        ]
        before, pages = _counts(), [pages_of(record) for record in records]
        vehicle_ids = vehicles_in(*pages)
        for own in reversed(pages):
            take_back_logs(own, undone)
        total.removed, kept = undone.removed, [_kept(own) for own in pages]
        every: Kept = {log: [pk for own in kept for pk in own[log]] for log in LOGS}
        origins = [_rows_of(every, imports[record], record) for record in records]
        for at, record in enumerate(records):
            part = progress.part(at / len(records), (at + 1) / len(records))
            summary = _load(
                record,
                imports[record],
                profiles[at],
                _journal(pages[at], kept[at]),
                origins[at],
                part,
            )
            if summary.rejected and not (skip_bad_rows or record.skip_bad_rows):
                raise bad_rows(summary)
            total.include(summary)
        listed_by = {record: _listed(imports[record], record) for record in records}
        for record, own in zip(records, pages, strict=True):
            # A record that came from a list of vehicles or equipment stays, even if unused.
            names = listed_by[record] or set().union(*listed_by.values())
            lists = [model for model in own if model.__name__ in names]
            remove_unused_names(own, UndoSummary(), spared=lists)
        total.notes = [*_differences(before, _counts()), *undone.notes, *total.notes]
        if dry_run:
            transaction.set_rollback(True)
        else:
            imports_taken_back.send(None, vehicle_ids=vehicle_ids)
            announce_change()
    return total


def _locked(imports: Mapping[Import, Sequence[Source]]) -> list[Import]:
    unneeded = repeated_by_others(imports)
    if lost := [str(one) for one, sources in imports.items() if not (sources or one in unneeded)]:
        cause = _(
            "Nothing was changed, because some of the same records came from %s, whose files are "
            "not kept. Undo the imports instead, and import the files with the new rules."
        )
        raise ImportRefusedError(cause % listed(lost))
    stored = Import.objects.select_for_update().in_bulk([record.pk for record in imports])
    is_whole = all(other in imports for other in imports_to_redo(next(iter(imports))))
    if not is_whole or any(one.state == ImportState.UNDONE for one in stored.values()):
        raise ImportRefusedError(_("Nothing was changed: the imports have changed. Try again."))
    return [stored[record.pk] for record in imports]


def follows(record: Import, changed: Import | None) -> bool:
    """Whether it gets the new rules of `changed`, having had the same ones."""
    if changed is None or record.profile == changed.profile:
        return True
    return bool(record.profile_name) and record.profile_name == changed.profile_name


def _kept(pages: Pages) -> Kept:
    """The import's records that are left once it is taken back: the corrected and the voided."""
    added: dict[type[LogRecord], Ids] = {
        log: from_runs(pages[log].added if log in pages else []) for log in LOGS
    }
    return {
        log: [pk for batch in in_batches(log, ids) for pk in batch.values_list("pk", flat=True)]
        for log, ids in added.items()
    }


def _loading(
    sources: Sequence[Source], profile: Profile, journal: Journal | None = None
) -> Loading:
    """Of the logs alone. The lists that came with them have nothing to do with rules."""
    summary = ImportSummary()
    files = [tables_of(source, profile, summary) for source in sources]
    logs = [[table for table in tables if table.layout.definition.moment] for tables in files]
    return Loading(logs, profile, summary, journal)


def _listed(sources: Sequence[Source], record: Import) -> set[str]:
    profile, unused = parse_profile(record.profile), ImportSummary()
    tables = (table for source in sources for table in tables_of(source, profile, unused))
    return {table.layout.definition.model.__name__ for table in tables}


def _rows_of(kept: Kept, sources: Sequence[Source], record: Import) -> Origins:
    """Which row of the import's files, under its old rules, stands for which of these records."""
    origins: Origins = defaultdict(lambda: defaultdict(set))
    for loader in (
        _loading(sources, parse_profile(record.profile)).matched() if any(kept.values()) else ()
    ):
        ids = np.append(loader.stored.ids, 0)[loader.stored_at]
        for row in np.flatnonzero(np.isin(ids, kept[loader.log])).tolist():
            origins[loader.log][loader.ledger.place(loader.rows.lines[row])].add(int(ids[row]))
    return origins


def _follow_rules(origins: Origins, loader: LogLoader) -> None:
    """Gives each corrected or voided record the identity that its row has under the new rules.

    Otherwise the row would come back beside what people made of it, now or with the next file.
    """
    ledger, types = loader.ledger, loader.registers.equipment
    if not (places := origins[loader.log]) or loader.log is OdometerReading:
        return
    wanted: dict[Place, dict[int | None, int]] = defaultdict(dict)
    for row in np.flatnonzero(loader.counts & np.isin(loader.rows.lines, ledger.lines_at(places))):
        types.store_new([equipment := types.records[loader.identity["equipment"][row]]])
        sequence = int(loader.identity["sequence"][row])
        wanted[ledger.place(loader.rows.lines[row])][equipment and equipment.pk] = sequence
    moves = []
    for place, sequences in wanted.items():
        records = loader.log._default_manager.filter(pk__in=places[place]).order_by("pk")
        by_type = {_as_imported(record, "equipment_id"): record for record in records}
        free = (pk for pk in sequences if pk not in by_type)
        for old, record in by_type.items():
            if (new := old if old in sequences else next(free, 0)) != 0:
                moves.append((record, new, sequences[new]))
    # Two may swap places, so a move that finds its place taken is tried once more.
    for move in [move for move in moves if not _moved(*move)]:
        _moved(*move)


def _as_imported(record: Any, column: str) -> Any:
    return (record.before_correction or {}).get(column, getattr(record, column))


def _moved(record: Any, equipment_id: int | None, sequence: int) -> bool:
    """A corrected value stays, and only the note of what the file had said changes."""
    before, values = record.before_correction or {}, {"equipment_id": equipment_id}
    if isinstance(record, Event) and not _as_imported(record, "reference"):
        values["sequence"] = sequence
    changes: dict[str, Any] = {name: value for name, value in values.items() if name not in before}
    if "equipment_id" in before:
        changes = {"before_correction": before | values}
    elif "sequence" in before:
        changes["before_correction"] = before | {"sequence": sequence}
    try:
        with transaction.atomic():
            return bool(type(record).objects.filter(pk=record.pk).update(**changes))
    except IntegrityError:
        return False


def _journal(pages: Pages, kept: Kept) -> Journal:
    """What the import did to the lists still holds."""
    journal = Journal({model: page for model, page in pages.items() if model not in LOGS})
    for log in LOGS:
        if log in pages:
            pages[log].delete()
        journal.added(log, kept[log])
    return journal


def _load(
    record: Import,
    sources: Sequence[Source],
    profile: Profile,
    journal: Journal,
    origins: Origins,
    progress: Progress,
) -> ImportSummary:
    loading = _loading(sources, profile, journal)
    loading.load(progress, will_stay=lambda: True, before_matching=partial(_follow_rules, origins))
    journal.save(record)
    record.profile, record.summary = profile_text(profile), loading.summary.as_json()
    record.save(update_fields=["profile", "summary"])
    return loading.summary


def _counts() -> tuple[Counter[str], Counter[str]]:
    """The live records of each kind, and the events of each equipment type."""
    kinds, types = Counter({_("Inspection"): Inspection.objects.live().count()}), Counter[str]()
    groups = Event.objects.live().order_by().values_list("kind", "equipment__code")
    for kind, code, count in groups.annotate(Count("pk")):
        kinds[str(Kind(kind).label)] += count
        types[code] += count
    return kinds, types


def _differences(before: Sequence[Counter[str]], after: Sequence[Counter[str]]) -> Iterator[str]:
    if before == after:
        yield _("The number of records of each kind and equipment type stays the same.")
    sentence = _("%(name)s: %(before)s records before, and %(after)s with these rules.")
    for old, new in zip(before, after, strict=True):
        names = sorted(
            (name for name in old | new if old[name] != new[name]),
            key=lambda name: -abs(new[name] - old[name]),
        )
        for name in names[:_MOST_TYPES_NAMED]:
            yield sentence % {"name": name, "before": f"{old[name]:,}", "after": f"{new[name]:,}"}
