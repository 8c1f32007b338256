"""Reads the three long logs as columns of numbers, whole or in slices."""

from datetime import datetime
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from django.db import connection
from django.db.models import (
    Case,
    Expression,
    FloatField,
    Func,
    IntegerField,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import Cast, Coalesce

from fleet.models import Event, Inspection, OdometerReading, Vehicle
from fleet.models.event import FoundAt, Kind
from reliability.history import tables

_KIND_NUMBER = Case(
    When(kind=Kind.FAILURE, then=tables.FAILURE),
    When(kind=Kind.FAULT, then=tables.FAULT),
    When(kind=Kind.REPLACEMENT, then=tables.REPLACEMENT),
)
_PLACE_NUMBER = Case(
    When(found_at="", then=tables.PLACE_UNKNOWN),
    When(found_at=FoundAt.INSPECTION, then=tables.AT_INSPECTION),
    default=tables.ELSEWHERE,
)


class _Seconds(Func):
    """Since 1970. Making a Python datetime for each row would take most of the reading time."""

    template = "CAST(EXTRACT(EPOCH FROM %(expressions)s) AS double precision)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        # To the millisecond. SQLite's own `round` goes through text, which takes longer.
        julian = "CAST(julianday(%(expressions)s) * 86400000 + 0.5 AS integer)"
        template = f"({julian} - 210866760000000) / 1000.0"
        return self.as_sql(compiler, connection, template=template, **extra)


def _flag(name: str) -> Expression:
    """As a number, since Django has SQLite call Python to convert each boolean."""
    return Cast(name, IntegerField())


_COLUMNS: dict[str, dict[str, str | Expression]] = {
    "events": {
        "id": "id",
        "tracks_return": _flag("tracks_return"),
        "vehicle": "vehicle",
        "time": _Seconds("occurred_at"),
        "time_known": _flag("time_known"),
        "equipment": "equipment",
        "kind": _KIND_NUMBER,
        "found_at": _PLACE_NUMBER,
        "returned": _Seconds("returned_at"),
        "hours_down": "downtime_hours",
        "delay_minutes": "delay_minutes",
        "cost": "cost",
        "km": "odometer_km",
        "visit": _Seconds("found_on_visit"),
    },
    "inspections": {
        "id": "id",
        "vehicle": "vehicle",
        "time": _Seconds("performed_at"),
        "time_known": _flag("time_known"),
        "hours_down": "downtime_hours",
        "equipment": "equipment",
        "km": "odometer_km",
    },
    "readings": {
        "id": "id",
        "vehicle": "vehicle",
        "time": _Seconds("read_at"),
        "km": "odometer_km",
        "new_odometer": _flag("new_odometer"),
        "old_km": "old_odometer_km",
    },
}
_MODELS: dict[str, Any] = {"events": Event, "inspections": Inspection, "readings": OdometerReading}
LOGS = tuple(_COLUMNS)


def read_log(
    log: str, depot_id: int | None, ids: list[int] | None = None, where: Q | None = None
) -> pd.DataFrame:
    """The live records in the order of their ids. `ids` are the first and the last to read."""
    records, columns = _records(log, depot_id).live().filter(where or Q()), _COLUMNS[log]
    if ids:
        records = records.filter(pk__range=ids)
    sql, parameters = records.values_list(*columns.values()).query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        # Short blocks, since each row is a Python object for the garbage collector to walk.
        rows = chain.from_iterable(iter(lambda: cursor.fetchmany(500), []))
        numbers = np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, len(columns))
    if (np.diff(numbers[:, 0]) < 0).any():
        numbers = numbers[np.argsort(numbers[:, 0])]
    return pd.DataFrame(numbers, columns=list(columns))


def read_values(
    log: str,
    depot_id: int,
    since: datetime,
    whole_for: list[int] | None = None,
    only: list[int] | None = None,
) -> pd.DataFrame:
    """The records with an odometer value from `since` on, and all of some vehicles'.

    `only` keeps it to a few vehicles.
    """
    recent, has_value = Q(**{f"{_MODELS[log].time_fields[0]}__gte": since}), ~Q(odometer_km=None)
    wanted = [
        recent & Q(vehicle__in=only) if only else recent,
        *([Q(vehicle__in=whole_for) & ~recent] if whole_for else []),
    ]
    return pd.concat([read_log(log, depot_id, where=each & has_value) for each in wanted])


def read_latest(
    depot_id: int, equipment_ids: list[int], only: list[int] | None = None
) -> pd.DataFrame:
    """As a log of inspections: for each vehicle and each of these types, the last to cover it."""
    own = Inspection._base_manager.filter(vehicle=OuterRef("pk"), voided_at=None)
    latest = [
        _Seconds(Subquery(covering.order_by("-performed_at").values("performed_at")[:1]))
        # Not `equipment=pk`, for which the database would read every vehicle's by the type's index.
        for covering in (
            own.alias(covered=Coalesce("equipment", pk, output_field=IntegerField())).filter(
                covered=pk
            )
            for pk in equipment_ids
        )
    ]
    vehicles = Vehicle.objects.filter(Q(pk__in=only) if only else Q(), depot=depot_id)
    rows = vehicles.order_by().values_list("pk", *latest)
    wide = pd.DataFrame(list(rows), columns=["vehicle", *equipment_ids], dtype=np.float64)
    log = wide.melt("vehicle", var_name="equipment", value_name="time").dropna()
    return log.reindex(columns=list(_COLUMNS["inspections"])).astype(np.float64)


def empty_log(log: str) -> pd.DataFrame:
    return pd.DataFrame(columns=list(_COLUMNS[log]), dtype=np.float64)


def has_more_records(depot_id: int | None, than: int) -> bool:
    return sum(_records(log, depot_id)[: than + 1].count() for log in LOGS) > than


def slice_log(log: str, depot_id: int | None, rows: int) -> list[list[int]]:
    """At least one range of ids, with about so many rows in each. Later records are in none."""
    records = _records(log, depot_id)
    first, last = (records.aggregate(id_=end("pk"))["id_"] or 0 for end in (Min, Max))
    slices = records.count() // rows + 1
    edges = [first + (last + 1 - first) * number // slices for number in range(slices + 1)]
    return [[low, high - 1] for low, high in pairwise(edges)]


def _records(log: str, depot_id: int | None) -> Any:
    records: QuerySet[Any] = _MODELS[log].objects.order_by()
    return records if depot_id is None else records.filter(vehicle__depot=depot_id)
