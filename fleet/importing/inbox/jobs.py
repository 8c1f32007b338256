"""The worker's part of the inbox. It examines all new files, and then imports them in turn."""

import hashlib
import logging
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.db.outages import outage_of
from fleet.importing import ImportRefusedError, import_files, kept_files
from fleet.importing.errors import BadRowsError
from fleet.importing.inbox import copies, doubts, endings
from fleet.importing.inbox.layouts import NoProfileError, recognise
from fleet.importing.inbox.traits import Traits, traits_of
from fleet.importing.profile import parse_profile, profile_text
from fleet.importing.run import STORED_ONCE, bad_rows
from fleet.importing.summary import ImportSummary
from fleet.importing.wizard.progress import reporting, seconds_until_silent
from fleet.importing.wizard.results import rejected_workbook, shown
from fleet.jobs.lifecycle import Kind
from fleet.jobs.news import Queue
from fleet.models.imports import Import, ImportState, SavedProfile
from fleet.models.inbox import UNDER_WAY, Cause, InboxFile, InboxState

logger = logging.getLogger(__name__)

MADE_BY = "Inbox"
_MOST_BAD_ROWS_REMEMBERED = 1000
_TIME_IN_TURN = slice(-20, None)


def _waiting() -> QuerySet[InboxFile]:
    """Never more than one, since each file is compared with those before it."""
    newer_profiles = SavedProfile.objects.filter(saved_at__gt=OuterRef("checked_at"))
    may_be_mended = ~Q(cause__in=(Cause.UNREADABLE, Cause.CUT, Cause.FAILED)) & Q(record=None)
    was_uploaded = Q(record__state__in=STORED_ONCE) & ~Q(cause=Cause.FAILED)
    due = InboxFile.objects.filter(
        Q(state__in=UNDER_WAY)
        | Q(state=InboxState.WAITING) & (was_uploaded | may_be_mended & Exists(newer_profiles))
    )
    stage = Case(
        When(record__isnull=False, then=0), When(state=InboxState.READY, then=2), default=1
    )
    return InboxFile.objects.filter(pk__in=due.order_by(stage, "turn", "pk").values("pk")[:1])


def _take_step(file: InboxFile) -> None:
    try:
        if file.state == InboxState.READY:
            _import(file)
        else:
            _examine(file)
    except ImportRefusedError as error:
        if error.__cause__ and outage_of(error.__cause__):
            raise error.__cause__ from None  # It is no fault of the file, so it is tried again.
        causes = {NoProfileError: Cause.NO_PROFILE, BadRowsError: Cause.BAD_ROWS}
        _hold(file, causes.get(type(error), Cause.REFUSED), str(error))


def _examine(file: InboxFile) -> None:
    upload = file.record
    with copies.on_disk(file) as path:
        data = path.read_bytes()
        is_broken_off, has_open_end = endings.is_broken_off(data), endings.has_open_end(data)
        del data
        if is_broken_off and not upload:
            cause = _("Its end is missing, so the copy was cut short. Copy it again.")
            _hold(file, Cause.CUT, cause if file.size else _("It is empty. Copy it again."))
            return
        try:
            found = recognise(path, (upload.profile_name, upload.profile) if upload else None)
            traits = traits_of(found, doubts.usual_date_order(doubts.earlier_files(found.layout)))
        except ImportRefusedError as error:
            if upload:  # The planner got it in all the same, and it has nothing to teach.
                _answer(file, state=InboxState.READY)
                return
            if has_open_end:
                error.args = (f"{error}\n{doubts.OPEN_END}",)
            raise
    traits.has_open_end = has_open_end
    # A file whose dates fit either order goes last, and can then take that of the others.
    turn = f"{traits.rank}{traits.last_day or '9999-99-99'}{file.turn[_TIME_IN_TURN]}"
    _answer(file, state=InboxState.READY, layout=found.layout, traits=asdict(traits), turn=turn)


def _import(file: InboxFile) -> None:
    traits, earlier = Traits(**file.traits), doubts.earlier_files(file.layout)
    profile = parse_profile(traits.profile)
    if len(traits.date_orders) > 1 and (usual := doubts.usual_date_order(earlier)) in (
        traits.date_orders
    ):
        profile, traits.date_orders = replace(profile, date_order=usual), [usual]
    if file.record and file.record.state in STORED_ONCE:
        _finish(file, file.record, traits)
        return
    found = doubts.doubts_about(file, earlier)
    if standing := {cause: found[cause] for cause in found if cause not in file.accepted}:
        _hold(file, next(iter(standing)), "\n".join(next(iter(standing.values()))))
        return
    if not (record := file.record or _new_import(file, profile_text(profile), traits)):
        return
    # An export of the whole log repeats its bad rows every night. A planner is asked once.
    known = {row for one in earlier for row in one.traits.bad_rows}
    skips_any = Cause.BAD_ROWS in file.accepted
    with (
        copies.on_disk(file) as path,
        reporting(record.pk) as report,
        transaction.atomic() if known and not skips_any else nullcontext(),
    ):
        summary = import_files(
            [path],
            profile,
            skip_bad_rows=skips_any or bool(known),
            on_share=lambda share, _step: report(share),
            record=record,
        )
        bad = _bad_rows(summary)
        if not (skips_any or bad <= known):
            raise bad_rows(summary)
    traits.bad_rows = sorted(bad)[:_MOST_BAD_ROWS_REMEMBERED]
    _finish(file, record, traits, rejected_workbook(summary) if summary.problems else b"")


@transaction.atomic
def _new_import(file: InboxFile, profile: str, traits: Traits) -> Import | None:
    """At revision 0, as the command's are, so that no other kind of job takes it."""
    if not _as_leased(file).select_for_update().filter(record=None).exists():
        return None
    file.record = Import.objects.create(
        state=ImportState.IMPORTING,
        file_names=kept_files.distinct_names([file.name]),
        made_by=MADE_BY,
        profile=profile,
        profile_name=traits.profile_name,
    )
    file.save(update_fields=["record"])
    return file.record


def _bad_rows(summary: ImportSummary) -> set[str]:
    cells = (
        (repr(row.cells).encode() for row in summary.rejected_rows()) if summary.problems else ()
    )
    return {hashlib.sha256(row).hexdigest()[:16] for row in cells}


@transaction.atomic
def _finish(file: InboxFile, record: Import, traits: Traits, rejected: bytes = b"") -> None:
    if not _answer(file, state=InboxState.DONE, traits=asdict(traits)):
        return
    done = Import.objects.filter(pk=record.pk, state=ImportState.DONE, revision=0)
    if done.update(summary=shown(record.summary), skip_bad_rows=bool(record.summary["rejected"])):
        kept_files.store(record, 0, copies.read(file))
        kept_files.replace_rejected(record, rejected)
    summary = ImportSummary.from_json(record.summary)
    _overtake(file, traits, is_whole_log=summary.unchanged + summary.updated > summary.added)
    file.pieces.all().delete()
    copies.drop_older(file.layout)
    if file.decided_by:  # What the planner has accepted may be all that the others wait for.
        alike = InboxFile.held().filter(layout=file.layout)
        alike.filter(cause__in=(Cause.UNLIKE, Cause.BAD_ROWS)).update(state=InboxState.ARRIVED)


def _overtake(file: InboxFile, traits: Traits, is_whole_log: bool = False, cause: str = "") -> None:
    """Ends the waiting of files that `file` holds all of. With `cause`, only of those with it."""
    waiting = InboxFile.held().exclude(cause=Cause.UNREADABLE).exclude(pk=file.pk)
    for other in waiting.filter(cause=cause) if cause else waiting:
        is_older = other.pk < file.pk
        is_in_series = is_older and doubts.series_of(other.name) == doubts.series_of(file.name)
        if other.size and copies.is_start_of(other, file):
            is_overtaken = True
        elif other.traits:
            is_overtaken = is_older and traits.repeats(Traits(**other.traits))
        else:  # Its rows are not known. Tomorrow's few orders under its name do not replace it.
            is_sent_again = other.name == file.name and other.cause == Cause.CUT
            is_overtaken = is_in_series and (is_whole_log or is_sent_again)
        if is_overtaken and waiting.filter(pk=other.pk).update(state=InboxState.OVERTAKEN):
            other.pieces.all().delete()


@transaction.atomic
def _hold(file: InboxFile, cause: Cause, reason: str) -> None:
    if not _answer(file, state=InboxState.WAITING, cause=cause, error=reason.replace("\0", "")):
        return
    logger.warning("Inbox file %d waits for a planner. The import page says why.", file.pk)
    unfinished = Import.objects.filter(pk=file.record_id or 0, state=ImportState.IMPORTING)
    for record in unfinished.filter(revision=0).select_for_update():
        record.delete()
    # While the planner is away, each night's export takes the place of the one before.
    if cause in (Cause.UNLIKE, Cause.BAD_ROWS, Cause.NO_PROFILE):
        _overtake(file, Traits(**file.traits), cause=cause)


def _as_leased(file: InboxFile) -> QuerySet[InboxFile]:
    return InboxFile.objects.filter(pk=file.pk, state=file.state, lease_key=file.lease_key)


def _answer(file: InboxFile, **changes: Any) -> bool:
    """Nothing changes if a planner or another worker has taken the file meanwhile."""
    settled = {"cause": "", "error": "", "checked_at": timezone.now()}
    return bool(_as_leased(file).update(**settled | changes))


INBOX = Kind[InboxFile](
    "Inbox file",
    Queue.LONG,
    rank=1,
    waiting=_waiting,
    work=_take_step,
    fail=lambda file, reason: _hold(file, Cause.FAILED, reason),
    seconds_until_due=lambda file: seconds_until_silent(file.record_id) if file.record_id else 0,
)
