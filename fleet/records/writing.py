"""The one way in which pages and the API write a record: check, store, keep history, announce.

Each function raises `ValidationError` and stores nothing if the record breaks a rule.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import PROTECT, Model
from django.utils import timezone
from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from fleet.models import (
    Change,
    Depot,
    EquipmentType,
    Exclusion,
    LogRecord,
    NamedRecord,
    Record,
    Vehicle,
)
from fleet.models.change import Action
from fleet.records.renumbering import keep_former_number
from fleet.records.rezoning import keep_clock_times
from fleet.records.signals import announce_change, record_amended
from fleet.records.snapshots import column_values, readable_values
from fleet.values.rules import refuse
from fleet.values.safety import approval_problems, needs_approver

AnyRecord = TypeVar("AnyRecord", bound=Record)
Related = Mapping[str, Iterable[Model]]


def create_record(
    record: AnyRecord, user: User | None = None, related: Related | None = None
) -> AnyRecord:
    """Returns the stored record: the earlier one, if this submission was sent before."""
    if isinstance(record, LogRecord):
        record.logged_by = user
    try:
        with _writing():
            _store(record, related)
            _announce(record)
    except ValidationError:
        if earlier := find_submission(record):
            return earlier
        raise
    return record


def find_submission(record: AnyRecord) -> AnyRecord | None:
    submission = getattr(record, "submission", None)
    return record.others().filter(submission=submission).first() if submission else None


def correct_record(
    record: AnyRecord,
    user: User | str | None = None,
    related: Related | None = None,
    reason: str = "",
    approver: str = "",
    alone: bool = False,
) -> AnyRecord:
    """Stores the changed values of `record`. From now on they win over imported files.

    To change an inspection interval, use `fleet.records.intervals`, which keeps its history too.
    """
    with _writing():
        stored = locked(record)
        if isinstance(stored, LogRecord) and stored.voided_at:
            raise ValidationError(_("This record is voided. Restore it before you correct it."))
        old_columns, before = column_values(stored), readable_values(stored)
        _store(record, related)
        reason = _with_approval(stored, record, reason, approver)
        replaced = _differing(old_columns, column_values(record))
        renumbering = _follow_number(stored, record)
        if not (replaced or renumbering):
            return record
        record.before_correction = (replaced | (stored.before_correction or {})) or None
        record.save(update_fields=["before_correction"])
        _follow_zone(stored, record)
        after = readable_values(record)
        changed = _differing(before, after), _differing(after, before)
        reason = f"{reason} {renumbering}".strip()
        note_change(record, Action.CORRECTED, user, *changed, reason)
        if not alone:
            _tell_followers(stored, record, user, reason)
        _announce(stored, record)
    return record


def void_record(
    record: LogRecord, user: User | None = None, reason: str = "", alone: bool = False
) -> None:
    """Takes the record out of every figure. It stays in the log, and imports leave it voided."""
    with _writing():
        stored = locked(record)
        if not stored.voided_at:
            before, stored.voided_at = copy(stored), timezone.now()
            stored.save(update_fields=["voided_at"])
            note_change(stored, Action.VOIDED, user, readable_values(stored), {}, reason)
            if not alone:
                _tell_followers(before, stored, user, reason)
            _announce(stored)
    record.voided_at = stored.voided_at


def restore_record(record: LogRecord, user: User | None = None, alone: bool = False) -> None:
    with _writing():
        stored = locked(record)
        if stored.voided_at:
            before, stored.voided_at = copy(stored), None
            _store(stored)
            note_change(stored, Action.RESTORED, user, {}, readable_values(stored))
            if not alone:
                _tell_followers(before, stored, user, "")
            _announce(stored)
    record.voided_at = None


def delete_record(record: NamedRecord | Exclusion, user: User | None = None) -> None:
    with _writing():
        if refusal := refusal_to_delete(record):
            raise ValidationError(refusal)
        note_change(record, Action.DELETED, user, readable_values(record), {})
        _announce(record)
        record.delete()


def refusal_to_delete(record: Record) -> str:
    """Names the kinds of record that still need this one. Empty if there are none."""
    kinds = [
        str(relation.related_model._meta.verbose_name_plural)
        for relation in record._meta.related_objects
        # Losing its only carrier would turn a type into one that every vehicle carries.
        if (relation.on_delete is PROTECT or relation.related_model is EquipmentType)
        and relation.related_model._base_manager.filter(**{relation.field.name: record}).exists()
    ]
    message = _("“%(name)s” cannot be deleted, because it has %(kinds)s.")
    return message % {"name": record, "kinds": get_text_list(kinds, _("and"))} if kinds else ""


@contextmanager
def _writing() -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError as error:
        raise ValidationError(
            _("This would clash with another record, which may have been saved just now.")
        ) from error


def locked(record: AnyRecord) -> AnyRecord:
    """The record as it is stored, which nobody else can change until the transaction ends."""
    stored = type(record)._default_manager.select_for_update(of=["self"]).filter(pk=record.pk)
    if found := stored.first():
        return found
    raise ValidationError(_("This record was deleted just now."))


def _store(record: Record, related: Related | None = None) -> None:
    hidden = [field.name for field in record._meta.concrete_fields if not field.editable]
    # In two steps, so that the rules between values see only values of the right type.
    record.clean_fields(exclude=hidden)
    record.clean()
    record.prepare_to_save()
    record.save()
    for name, members in (related or {}).items():
        getattr(record, name).set(members)


def _with_approval(stored: Record, record: Record, reason: str, approver: str) -> str:
    """The reason to keep. It names the approver, where the change needs one."""
    if not (isinstance(stored, EquipmentType) and isinstance(record, EquipmentType)):
        return reason
    if needs_approver(stored, record):
        refuse(approval_problems([stored.title], approver, reason))
    return f"{reason} {_('Approver: %s.') % approver.strip()}" if approver.strip() else reason


def _differing(values: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if other[name] != value}


def _follow_zone(stored: Record, record: Record) -> None:
    if isinstance(stored, Depot) and isinstance(record, Depot):
        keep_clock_times(record.vehicles.all(), stored.zone, record.zone)
    elif isinstance(stored, Vehicle) and isinstance(record, Vehicle):
        keep_clock_times(Vehicle.objects.filter(pk=record.pk), stored.zone, record.zone)


def _follow_number(stored: Record, record: Record) -> str:
    if isinstance(stored, Vehicle) and isinstance(record, Vehicle):
        return keep_former_number(stored, record)
    return ""


def note_change(
    record: Record,
    action: Action,
    user: User | str | None,
    before: dict[str, Any],
    after: dict[str, Any],
    reason: str = "",
) -> None:
    Change.objects.create(
        record_type=str(record._meta.model_name),
        record_id=record.pk,
        action=action,
        made_by=user if isinstance(user, str) else user.get_username() if user else "",
        before=before,
        after=after,
        reason=reason,
    )


def _tell_followers(before: Record, after: Record, user: User | str | None, reason: str) -> None:
    record_amended.send(type(after), before=before, after=after, user=user, reason=reason)


def _announce(*records: Record) -> None:
    depot_ids = [record.affected_depot_id() for record in records]
    vehicle_ids = [record.vehicle_id for record in records if isinstance(record, LogRecord)]
    announce_change(None if None in depot_ids else filter(None, depot_ids), vehicle_ids)
