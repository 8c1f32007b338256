"""A log's stored records as columns that compare with the rows of a file."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from django.db import connection
from django.db.models import BigIntegerField, ExpressionWrapper, F, Func, Q, TextField
from django.db.models.functions import Cast, Coalesce

from fleet.db import bulk
from fleet.importing import stamps
from fleet.importing.cells import Array, Coded
from fleet.importing.storing.merging import Columns, Stored
from fleet.importing.storing.registers import Registers
from fleet.models import LogRecord
from fleet.values.localtime import clock_time, to_instant

# For more vehicles than this, reading the whole log is as quick as picking theirs.
_FEW_VEHICLES = 500
IDENTIFYING = ("vehicle", "equipment", "reference", "sequence")
_DTYPES = {
    "FloatField": float,
    **dict.fromkeys(["BooleanField", "CharField", "TextField", "DateField"], object),
}


def time_flags(log: type[LogRecord]) -> dict[str, str]:
    """For each time, the field that says whether its time of day is known."""
    return dict(zip(log.time_fields, ("time_known", "return_time_known"), strict=False))


def read_stored(
    log: type[LogRecord], names: Collection[str], vehicle_ids: list[int], registers: Registers
) -> tuple[Stored, Columns]:
    """These fields of the vehicles' records, and every identity by which a row may find one.

    A corrected record has two identities. Originals come first, and older records before newer.
    """
    is_corrected = Q(before_correction__isnull=False)
    records = log._default_manager.all()
    if len(vehicle_ids) <= _FEW_VEHICLES:
        records = records.filter(Q(vehicle__in=[0, *vehicle_ids]) | is_corrected)
    flags = time_flags(log)
    wanted = {"id", *names, *IDENTIFYING, *flags, *flags.values()}
    fields = {field.name: field for field in log._meta.concrete_fields if field.name in wanted}
    selected = {name: _plain(field) for name, field in fields.items()}
    for name, test in (("voided", Q(voided_at__isnull=False)), ("corrected", is_corrected)):
        selected[name] = ExpressionWrapper(test, BigIntegerField())
    parts = {name: [_typed(fields.get(name), np.empty(0, object))] for name in selected}
    for columns in bulk.fetch_columns(records, selected):
        for name, column in columns.items():
            parts[name].append(_typed(fields.get(name), column))
    order = np.argsort(np.concatenate(parts["id"]))
    values = {name: np.concatenate(parts.pop(name))[order] for name in selected}
    ids, voided, corrected = (values.pop(name) for name in ("id", "voided", "corrected"))
    for name, flag in flags.items():
        packed = stamps.pack(values[name], values.pop(flag).astype(bool), True)
        values[name] = np.where(values[name] == stamps.NEVER, stamps.NEVER, packed)
    for name, register in registers.by_field.items():
        if name in values:
            values[name] = register.codes_of(values[name])
    corrections = np.full(len(ids), None)
    for batch in bulk.in_batches(log, ids[corrected]):
        for pk, before in batch.values_list("pk", "before_correction"):
            corrections[np.searchsorted(ids, pk)] = before
    stored = Stored(values, ids, voided, corrections)
    identities = _identities(log, stored, registers)
    values.pop("sequence", None)
    return stored, identities


def _plain(field: Any) -> Any:
    """In a form for which the database's driver builds no costly object."""
    kind, is_postgresql = field.get_internal_type(), connection.vendor == "postgresql"
    if kind == "DateTimeField" and is_postgresql:
        template = "(EXTRACT(EPOCH FROM %(expressions)s) * 1000000)::bigint"
        return Func(field.name, template=template, output_field=BigIntegerField())
    if kind in ("DateTimeField", "DateField"):
        return Cast(field.name, TextField())
    if kind == "BooleanField" and not is_postgresql:
        return Cast(field.name, BigIntegerField())
    if field.is_relation:
        return Coalesce(field.name, 0, output_field=BigIntegerField())
    return F(field.name)


def _typed(field: Any, column: Array) -> Array:
    if field is None:
        return column.astype(bool)
    if field.get_internal_type() == "DateTimeField":
        if connection.vendor == "postgresql":
            return np.where(pd.isna(column), stamps.NEVER, column).astype(np.int64)
        return column.astype("M8[us]").view(np.int64)
    dtype = _DTYPES.get(field.get_internal_type(), np.int64)
    # Equal texts then share one object.
    return Coded.of(column).array() if dtype is object else column.astype(dtype)


def _identities(log: type[LogRecord], stored: Stored, registers: Registers) -> Columns:
    moment, size = log.time_fields[0], len(stored.ids)
    current = identity_of(stored.values, moment, size) | {"at": np.arange(size)}
    originals, has_original = {name: v.copy() for name, v in current.items()}, np.ones(size, bool)
    corrected = np.flatnonzero(pd.notna(stored.corrections))
    for at in corrected.tolist():
        first = _before_correction(log, stored, at, registers)
        has_original[at] = first is not None
        for name, value in (first or {}).items():
            originals[name][at] = value
    return {
        name: np.concatenate([originals[name][has_original], current[name][corrected]])
        for name in current
    }


def identity_of(values: Columns, moment: str, size: int) -> Columns:
    """The same columns for every log, whichever of them it has."""
    absent = {"reference": np.full(size, "", object)}
    identity = {
        name: values.get(name, absent.get(name, np.zeros(size, int))) for name in IDENTIFYING
    }
    if "reference" in values:
        identity["reference"] = np.where(pd.isna(values["reference"]), "", values["reference"])
    return identity | {"ticks": stamps.ticks(values[moment])}


def _before_correction(
    log: type[LogRecord], stored: Stored, at: int, registers: Registers
) -> dict[str, Any] | None:
    """Where its identity differed. None if its first vehicle or equipment type is gone."""
    before, moment = stored.corrections[at], log.time_fields[0]
    first = {name: before[name] for name in ("reference", "sequence") if name in before}
    for name, register in registers.by_field.items():
        if (pk := before.get(f"{name}_id", False)) is not False:
            if pk is not None and pk not in register.by_id:
                return None
            first[name] = register.code(register.by_id.get(pk))
    vehicles, now = registers.vehicles.records, stored.values["vehicle"][at]
    zone, first_zone = (
        registers.depot_of(vehicles[c]).zone for c in (now, first.get("vehicle", now))
    )
    clock = clock_time(stamps.as_datetime(stored.values[moment][at]), zone)
    if moment in before or zone != first_zone:
        clock = datetime.fromisoformat(before[moment]) if moment in before else clock
        first["ticks"] = stamps.ticks(stamps.of(to_instant(clock, first_zone)))
    # In another zone, the file's times would be read on the clock of the wrong depot.
    for name, flag in time_flags(log).items():
        if flag in before or zone != first_zone:
            stored.corrected[name][at] = True
    return first
