"""A log's stored records as columns that compare with the rows of a file."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import Q

from fleet.db import bulk
from fleet.db.columns import NO_TIME, read_columns
from fleet.importing import stamps
from fleet.importing.cells import Array
from fleet.importing.storing.merging import Columns, Stored
from fleet.importing.storing.registers import Registers
from fleet.models import LogRecord
from fleet.values.localtime import clock_time, to_instant

# For more vehicles than this, reading the whole log is as quick as picking theirs.
_FEW_VEHICLES = 500
IDENTIFYING = ("vehicle", "equipment", "reference", "sequence")


def time_flags(log: type[LogRecord]) -> dict[str, str]:
    """For each time, the field that says whether its time of day is known."""
    return dict(zip(log.time_fields, ("time_known", "return_time_known"), strict=False))


def read_stored(
    log: type[LogRecord], given: Columns, vehicle_ids: list[int], registers: Registers
) -> tuple[Stored, Columns]:
    """The `given` fields of the vehicles' records, and every identity by which a row may find one.

    A corrected record has two identities. Originals come first, and older records before newer.
    """
    is_corrected = Q(before_correction__isnull=False)
    records = log._default_manager.all()
    if len(vehicle_ids) <= _FEW_VEHICLES:
        records = records.filter(Q(vehicle__in=[0, *vehicle_ids]) | is_corrected)
    flags = time_flags(log)
    wanted = {*given, *IDENTIFYING, *flags, *flags.values()}
    fields = [field for field in log._meta.concrete_fields if field.name in wanted]
    tests = {"voided": Q(voided_at__isnull=False), "corrected": is_corrected}
    values = read_columns(records, [field.name for field in fields], tests)
    ids, voided, corrected = (values.pop(name) for name in ("id", "voided", "corrected"))
    for name, flag in flags.items():
        never = values[name] == NO_TIME
        values[name] = stamps.pack(values[name], values.pop(flag), True)
        values[name][never] = stamps.NEVER
    # A file's flags may be empty, so they are not kept as booleans.
    values |= {n: flag.astype(given[n].dtype) for n, flag in values.items() if flag.dtype == bool}
    for name, register in registers.by_field.items():
        if name in values:
            values[name] = register.codes_of(values[name])
    corrections = np.full(len(ids), None)
    for batch in bulk.in_batches(log, ids[corrected]):
        for pk, before in batch.values_list("pk", "before_correction"):
            corrections[np.searchsorted(ids, pk)] = before
    stored = Stored(values, ids, voided, corrections)
    identities = _identities(log, stored, np.flatnonzero(corrected), registers)
    values.pop("sequence", None)
    return stored, identities


def _identities(
    log: type[LogRecord], stored: Stored, corrected: Array, registers: Registers
) -> Columns:
    moment, size = log.time_fields[0], len(stored.ids)
    current = identity_of(stored.values, moment, size) | {"at": np.arange(size)}
    if not len(corrected):
        return current
    originals, has_original = {name: v.copy() for name, v in current.items()}, np.ones(size, bool)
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
    identity = {
        name: values[name] if name in values else np.zeros(size, int) for name in IDENTIFYING
    }
    if "reference" not in values:
        identity["reference"] = np.broadcast_to(np.array("", object), size)
    elif (empty := pd.isna(values["reference"])).any():
        identity["reference"] = np.where(empty, "", values["reference"])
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
