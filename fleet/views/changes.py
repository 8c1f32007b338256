"""A record's history of changes, in the words of its form."""

from dataclasses import dataclass
from typing import Any

from django.db.models import DateTimeField, Field
from django.utils.translation import gettext as _

from fleet.access import is_limited
from fleet.models import Change, Depot, Record, Vehicle
from fleet.models.base import ENTERED
from fleet.models.factors import factor_lines
from fleet.templatetags.records import amount


@dataclass(frozen=True)
class WordedChange:
    change: Change
    when: str
    # Label, value before, value after.
    differences: list[tuple[str, str, str]]


def history_of(record: Record) -> list[WordedChange]:
    # Equipment types and models belong to no depot, and take the oldest one's clock.
    zone = getattr(record, "zone", None) or Depot.oldest().zone
    return [
        WordedChange(
            change,
            f"{change.made_at.astimezone(zone):%Y-%m-%d %H:%M}",
            differences_of(record, change),
        )
        for change in Change.of(record)
    ]


def differences_of(record: Record, change: Change) -> list[tuple[str, str, str]]:
    return [
        (str(field.verbose_name), _worded(field, change.before), _worded(field, change.after))
        for field in (*record._meta.concrete_fields, *record._meta.many_to_many)
        if field.editable and field.name in change.before and field.name in change.after
    ] + [
        (str(field.verbose_name), _origin(change.before[flag]), _origin(change.after[flag]))
        for field in record._meta.concrete_fields
        if (flag := field.name + ENTERED) in change.before.keys() & change.after.keys()
        and field.name not in change.before
    ]


def _origin(entered: bool) -> str:
    return _("entered") if entered else _("assumed")


def _is_elsewhere(field: "Field[Any, Any]", name: str) -> bool:
    model: Any = field.related_model
    return model in (Depot, Vehicle) and is_limited() and model.named(name) is None


def _worded(field: "Field[Any, Any]", values: dict[str, Any]) -> str:
    value = values[field.name]
    if isinstance(value, dict):
        value = factor_lines(value)
    if value in (None, "", []):
        return _("(empty)")
    if _is_elsewhere(field, value):
        return _("(not in your depots)")
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return amount(value)
    if isinstance(field, DateTimeField):
        return str(value).replace("T", " ").removesuffix(":00")
    return str(dict(field.flatchoices).get(value, value))
