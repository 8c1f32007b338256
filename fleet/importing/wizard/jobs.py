"""The worker's part of an import: reading, checking, storing and undoing."""

import logging
from collections.abc import Callable
from dataclasses import asdict
from datetime import timedelta
from itertools import chain
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.importing import ImportRefusedError, ImportSummary, kept_files
from fleet.importing.profile import Profile, parse_profile, profile_text
from fleet.importing.reading.files import Source
from fleet.importing.reapply import apply_again, follows, imports_to_redo, repeated_by_others
from fleet.importing.run import import_sources
from fleet.importing.undo import undo_import
from fleet.importing.wizard import counts
from fleet.importing.wizard.profiles import (
    fitting_profiles,
    holds_other_choices,
    profile_of,
    save_profile,
)
from fleet.importing.wizard.progress import reporting, seconds_until_silent
from fleet.importing.wizard.results import rejected_workbook, shown
from fleet.importing.wizard.sources import copy_files, keep_only, parsed_forms, sources_by_file
from fleet.importing.wizard.survey import (
    LASTING,
    Examined,
    Survey,
    are_standard,
    by_table,
    surveyed,
)
from fleet.jobs.lifecycle import Kind
from fleet.jobs.news import Queue
from fleet.models.imports import OPEN, WAITING, FilePiece, Import, ImportState
from fleet.models.jobs import NEW_REQUEST

logger = logging.getLogger(__name__)

KEPT_UNUSED = timedelta(days=7)

Report = Callable[[float], None]
Sources = dict[Import, list[Source]]


def remove_abandoned() -> None:
    """Also removes what a worker did not live to remove, or a discarded change of rules left."""
    old = Import.objects.filter(state__in=OPEN, made_at__lt=timezone.now() - KEPT_UNUSED)
    left = [FilePiece.objects.filter(record__state=ImportState.UNDONE)]
    if not any(one.reapplies for one in Import.listed().filter(state__in=[*OPEN, *WAITING])):
        left.append(parsed_forms().filter(record__state=ImportState.DONE))
    for unwanted in (old, *left):
        if unwanted.exists():  # on SQLite, even an empty deletion waits for a running import
            unwanted.delete()


def _waiting() -> QuerySet[Import]:
    # Revision 0 is an import by the command, which needs no worker.
    return Import.objects.filter(state__in=WAITING, revision__gt=0).only("pk").order_by("pk")


def _take_step(record: Import) -> None:
    try:
        with reporting(record.pk) as report:
            _STEPS[record.state](record, report)
    except ImportRefusedError as error:
        logger.warning(
            "Import %d was refused while %s. Its page says why.", record.pk, record.state
        )
        _fail(record, str(error), error.offer)


def _read(record: Import, report: Report) -> None:
    """The first time it surveys the files. After that it counts what the rules catch."""
    survey = Survey(**record.survey)
    if survey.layouts:
        _count(record, survey, report)
    elif record.reapplies:
        _survey_again(record, survey, report)
    else:
        _survey(record, survey, report)


def _survey(record: Import, earlier: Survey, report: Report) -> None:
    given = parse_profile(record.profile or earlier.asked)
    lead, *others = by_table(sources_by_file(record, given, report), given)
    survey = surveyed(earlier, lead, chain(*others))
    # Only files in the standard layout can come along with those that a profile is for.
    apart = [group for group in others if not (record.profile or are_standard(group))]
    names = [one.name for one in chain(*apart)]
    survey.set_aside, survey.elsewhere = earlier.set_aside + names, earlier.elsewhere + names
    changes: dict[str, Any] = {"state": ImportState.CHECKING}
    if not (record.profile or earlier.asked) and (saved := fitting_profiles(survey.headers)):
        changes |= {"profile": saved[0].text, "profile_name": saved[0].name}
    elif not record.profile and (earlier.asked or not are_standard(lead)):
        changes |= {"profile": survey.proposal, "state": ImportState.UPLOADED}
    with transaction.atomic():
        if _answer(record, survey=asdict(survey), **changes) and apart:
            staying = [one for group in (lead, *others) if group not in apart for one in group]
            _split(record, staying, apart)


def _split(record: Import, staying: list[Examined], apart: list[list[Examined]]) -> None:
    """Each group becomes an import of its own. An archive goes to all that have a file in it."""
    every = [*staying, *chain(*apart)]
    for group in apart:
        numbers = {one.number for one in group}
        others = [one.name for one in every if one.number in numbers and one not in group]
        own = Import.objects.create(
            state=ImportState.READING,
            revision=1,
            made_by=record.made_by,
            survey={"elsewhere": others},
        )
        copy_files(record, own, sorted(numbers))
    keep_only(record, sorted({one.number for one in staying}))


def _survey_again(record: Import, earlier: Survey, report: Report) -> None:
    text = record.profile or ("" if earlier.asked else _original(record).profile)
    given = parse_profile(text or earlier.asked)
    files = [*_following(record, _sources(record, given, report)).values()]
    survey = surveyed(earlier, by_table(files, given)[0], [])
    survey.job_columns = None if earlier.asked else []
    state = ImportState.CHECKING if record.profile else ImportState.UPLOADED
    _answer(record, state=state, survey=asdict(survey), profile=text or survey.proposal)


def _count(record: Import, survey: Survey, report: Report) -> None:
    profile, text = profile_of(record), record.profile
    sources = [*chain(*_following(record, _sources(record, profile, report)).values())]
    if survey.wants_words and survey.is_at_words:
        profile = counts.with_proposed_words(counts.Rows(sources, profile), survey)
        text, survey.wants_words = profile_text(profile), False
    rows = counts.Rows(sources, profile)
    found = counts.count(rows, survey.job_columns or [], survey.text_column)
    survey.counts = found | {"of": survey.counted(text)}
    _answer(record, state=ImportState.UPLOADED, survey=asdict(survey), profile=text)


def _check(record: Import, report: Report) -> None:
    profile = parse_profile(record.profile)
    sources = _sources(record, profile, report)
    summary = _load(record, sources, profile, report, dry_run=True, skip_bad_rows=True)
    found, following = shown(summary.as_json()), _following(record, sources)
    if profile.rules or profile.kind or record.reapplies:
        found["outcome"] = counts.outcome((own, profile) for own in following.values())
    if record.reapplies:
        before = [(own, parse_profile(one.profile)) for one, own in following.items()]
        found |= {"before": counts.outcome(before), "imports": list(map(str, following))}
    rejected = _rejected(summary)
    with transaction.atomic():
        if _answer(record, state=ImportState.CHECKED, summary=found):
            kept_files.replace_rejected(record, rejected)


def _import(record: Import, report: Report) -> None:
    profile, survey = parse_profile(record.profile), Survey(**record.survey)
    sources = _sources(record, profile, report)
    named = [one.pk for one in _following(record, sources)]
    if record.reapplies:
        with transaction.atomic():
            summary = _load(record, sources, profile, report, skip_bad_rows=record.skip_bad_rows)
            record.summary = summary.as_json()
            transaction.set_rollback(not _answer(record, state=ImportState.DONE))
    else:
        summary = _load(record, sources, profile, report, skip_bad_rows=record.skip_bad_rows)
    rejected = _rejected(summary)
    lasting = {key: value for key in LASTING if (value := record.survey.get(key))}
    with transaction.atomic():
        done = Import.objects.filter(pk=record.pk, state=ImportState.DONE)
        # A second run of the task gets the totals without the rows.
        is_whole = bool(summary.problems) == bool(summary.rejected)
        if done.update(survey=lasting, summary=shown(record.summary)) and is_whole:
            for holder in {record, *sources}:
                kept_files.replace_rejected(holder, rejected if holder == record else b"")
        if survey.save_as:
            save_profile(survey.save_as, record.profile, survey.headers)
            Import.objects.filter(pk__in=named).update(profile_name=survey.save_as)
        elif holds_other_choices(record.profile_name, record.profile):
            # Unlink the saved profile, or its later changes would seem to apply to this import.
            done.update(profile_name="")
        parsed_forms().filter(record__in=sources).delete()


def _undo(record: Import, _report: Report) -> None:
    undo_import(record, User.objects.filter(username=record.asked_by).first())
    record.pieces.all().delete()


def _original(record: Import) -> Import:
    if original := Import.objects.filter(pk=record.reapplies or 0, state=ImportState.DONE).first():
        return original
    raise ImportRefusedError(_("The import that was to get these rules has been undone."))


def _sources(record: Import, profile: Profile, report: Report) -> Sources:
    """New rules load again all the imports that share records with theirs."""
    owners = imports_to_redo(_original(record)) if record.reapplies else [record]
    sources: Sources = {owner: [] for owner in owners}
    following = _following(record, sources)
    unneeded = repeated_by_others(owners) if record.reapplies else ()
    for owner in (owner for owner in owners if owner not in unneeded):
        own = profile if owner in following else parse_profile(owner.profile)
        sources[owner] = [*chain(*sources_by_file(owner, own, lambda share: report(0.1 * share)))]
    return sources


def _following(record: Import, sources: Sources) -> Sources:
    """Those that get the record's profile. The others keep their own."""
    original = _original(record) if record.reapplies else None
    return {owner: own for owner, own in sources.items() if follows(owner, original)}


def _load(
    record: Import,
    sources: Sources,
    profile: Profile,
    report: Report,
    **how: Any,
) -> ImportSummary:
    how["on_share"] = lambda share, _step: report(0.1 + 0.9 * share)
    if record.reapplies:
        return apply_again(sources, profile, changed=_original(record), **how)
    return import_sources(sources[record], profile, record=record, **how)


def _rejected(summary: ImportSummary) -> bytes:
    return rejected_workbook(summary) if summary.problems else b""


def _fail(record: Import, cause: str, offer: dict[str, Any] | None = None) -> None:
    if record.state == ImportState.UNDOING:
        changes: dict[str, Any] = {"state": ImportState.DONE}
    else:
        changes = {"state": ImportState.FAILED, "survey": record.survey | {"offer": offer or {}}}
    _answer(record, error=cause.replace("\0", ""), **changes)


def _answer(record: Import, **changes: Any) -> bool:
    """Only the first answer to the latest request counts."""
    asked = Import.objects.filter(pk=record.pk, revision=record.revision, state__in=WAITING)
    return bool(asked.update(revision=F("revision") + 1, **NEW_REQUEST, **changes))


_STEPS: dict[str, Callable[[Import, Report], None]] = {
    ImportState.READING: _read,
    ImportState.CHECKING: _check,
    ImportState.IMPORTING: _import,
    ImportState.UNDOING: _undo,
}
IMPORT = Kind[Import](
    "Import",
    Queue.LONG,
    rank=1,
    waiting=_waiting,
    work=_take_step,
    fail=_fail,
    seconds_until_due=lambda record: seconds_until_silent(record.pk),
)
