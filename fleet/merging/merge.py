from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from fleet.merging.equipment import absorb_equipment
from fleet.merging.journal import Journal
from fleet.merging.logs import move_logs
from fleet.merging.vehicles import absorb_vehicle
from fleet.models import EquipmentType, Merge, Vehicle
from fleet.models.change import Action
from fleet.records import delete_record, note_change
from fleet.signals import announce_change
from fleet.snapshots import column_values, readable_values

Mergeable = TypeVar("Mergeable", Vehicle, EquipmentType)

# Sent with `source`, `target` and `journal` while both exist. Each receiver has the journal watch
# what it keeps about the source, moves that, and returns sentences that say so.
records_merging = Signal()


@dataclass(frozen=True)
class Outcome:
    sentences: list[str]
    merge: Merge
    # The values of the record that stays, where they change.
    before: dict[str, Any]
    after: dict[str, Any]

    @classmethod
    def of(
        cls, sentences: list[str], merge: Merge, before: dict[str, Any], after: dict[str, Any]
    ) -> "Outcome":
        changed = [name for name in before if before[name] != after[name]]
        was, now = ({name: values[name] for name in changed} for values in (before, after))
        return cls(sentences, merge, was, now)


def merge(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    """`target` takes over the records and the name of `source`, which is deleted."""
    if source.pk == target.pk:
        raise ValidationError(_("These are the same. Choose two different ones."))
    try:
        with transaction.atomic():
            both = type(source).objects.select_for_update().order_by("pk")
            stored = both.in_bulk([source.pk, target.pk])
            if len(stored) < 2:
                raise ValidationError(_("One of the two has just been merged or deleted."))
            return _merge(stored[source.pk], stored[target.pk], user)
    except IntegrityError as error:
        raise ValidationError(_("A record was saved meanwhile. Try again.")) from error


def preview(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    """A merge that is rolled back, so that the confirmation cannot differ from the deed."""
    with transaction.atomic():
        outcome = merge(source, target, user)
        transaction.set_rollback(True)
    return outcome


def _merge(source: Mergeable, target: Mergeable, user: User) -> Outcome:
    is_vehicle = isinstance(source, Vehicle)
    field: str = "vehicle" if is_vehicle else "equipment"
    absorb: Callable[..., list[str]] = absorb_vehicle if is_vehicle else absorb_equipment
    merged, before = readable_values(source), readable_values(target)
    record = Merge(
        kind=field,
        source_id=source.pk,
        target_id=target.pk,
        source_name=source.unique_name,
        target_name=target.unique_name,
        source_depot=getattr(source, "depot", None),
        made_by=user.get_username(),
    )
    journal: Journal = Journal(source, target)
    remarks: list[str] = absorb(source, target, user, journal)
    sentences = [*move_logs(field, source, target, user, journal), *remarks]
    told = {"source": source, "target": target, "journal": journal}
    for _receiver, said in records_merging.send(type(source), **told):
        sentences += said or []
    after = readable_values(target)
    note_change(
        target,
        Action.MERGED,
        user,
        before={source.name_field: source.identifier, "merged": merged, "kept": before},
        after={source.name_field: target.identifier, "kept": after},
        reason=" ".join(sentences),
    )
    _keep_own_values(source, target)
    delete_record(source, user)
    record.journal = journal.closed()
    record.save()
    announce_change()
    return Outcome.of(sentences, record, before, after)


def _keep_own_values(source: Mergeable, target: Mergeable) -> None:
    """The source's row in a list of the fleet now means the target, and must not overwrite it."""
    theirs = column_values(source)
    own = {name: value for name, value in column_values(target).items() if value != theirs[name]}
    target.before_correction = own | (target.before_correction or {})
    target.save(update_fields=["before_correction"])
