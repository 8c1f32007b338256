"""A record's values in forms that JSON can keep."""

from datetime import date, datetime
from typing import Any

from django.db.models import Field

from fleet.models import LogRecord, Record
from fleet.values.localtime import clock_time

BOOKKEEPING = frozenset({"id", "key", "before_correction", "voided_at", "logged_by", "submission"})


def column_values(record: Record) -> dict[str, Any]:
    """By column name, with related records as ids and times on the depot's clock."""
    return {field.attname: _plain(record, field.attname) for field in _fields(record)} | {
        field.name: sorted(related.pk for related in getattr(record, field.name).all())
        for field in record._meta.many_to_many
    }


def repeats_original(sent: LogRecord, first: LogRecord) -> bool:
    """Compares with the first record as it was made, since it may have been corrected since."""
    sent.prepare_to_save()
    original = column_values(first) | (first.before_correction or {})
    return column_values(sent) | {"sequence": 0} == original | {"sequence": 0}


def readable_values(record: Record) -> dict[str, Any]:
    """By field name, with related records by name."""
    return {field.name: _plain(record, field.name) for field in _fields(record)} | {
        field.name: [str(related) for related in getattr(record, field.name).all()]
        for field in record._meta.many_to_many
    }


def _fields(record: Record) -> list["Field[Any, Any]"]:
    return [field for field in record._meta.concrete_fields if field.name not in BOOKKEEPING]


def _plain(record: Record, attribute: str) -> Any:
    value = getattr(record, attribute)
    if isinstance(value, datetime) and isinstance(record, LogRecord):
        return clock_time(value, record.zone).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if isinstance(value, Record) else value
