from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from fleet.merging.equipment import absorb_equipment
from fleet.merging.logs import move_logs
from fleet.merging.vehicles import absorb_vehicle
from fleet.models import Alias, EquipmentType, Vehicle
from fleet.models.change import Action
from fleet.names import name_key
from fleet.records import delete_record, note_change
from fleet.signals import announce_change
from fleet.snapshots import column_values, readable_values

Mergeable = TypeVar("Mergeable", Vehicle, EquipmentType)

# Sent with `source` and `target` while both exist. Each receiver moves what it keeps about the
# source, and returns sentences that say so.
records_merging = Signal()


@dataclass(frozen=True)
class Outcome:
    sentences: list[str]
    # The values of the record that stays, where they change.
    before: dict[str, Any]
    after: dict[str, Any]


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
    remarks: list[str] = absorb(source, target, user)
    sentences = [*move_logs(field, source, target, user), *remarks]
    for _receiver, said in records_merging.send(type(source), source=source, target=target):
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
    _leave_aliases(field, source, target)
    _keep_own_values(source, target)
    delete_record(source, user)
    announce_change()
    changed = [name for name in before if before[name] != after[name]]
    return Outcome(sentences, *({name: v[name] for name in changed} for v in (before, after)))


def _leave_aliases(field: str, source: Mergeable, target: Mergeable) -> None:
    """Files know a renamed record by its first name too."""
    source.aliases.update(**{field: target})
    first_name = (source.before_correction or {}).get(source.name_field, source.identifier)
    of_this_kind = Alias.objects.exclude(**{field: None})
    for name in (first_name, source.identifier):
        of_this_kind.update_or_create(key=name_key(name), defaults={"name": name, field: target})


def _keep_own_values(source: Mergeable, target: Mergeable) -> None:
    """The source's row in a list of the fleet now means the target, and must not overwrite it."""
    theirs = column_values(source)
    own = {name: value for name, value in column_values(target).items() if value != theirs[name]}
    target.before_correction = own | (target.before_correction or {})
    target.save(update_fields=["before_correction"])
