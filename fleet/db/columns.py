"""Reads a long table as NumPy columns.

Most of a query's time goes to the driver making an object of each cell. So the database joins
each column of some thousands of rows into one string of bytes, and NumPy takes that apart.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from django.db import connection
from django.db.models import BinaryField, Case, Field, Func, Max, Min, Q, QuerySet, When

from fleet.db.bulk import Array
from fleet.db.sqlite import reading_once

IDS_PER_PART = 50_000
NO_TIME = np.iinfo(np.int64).min
# UTF-8 has neither byte.
_BETWEEN, _NULL = b"\xff", b"\xfe"
_YEAR_0 = "0000-01-01 00:00:00"
_NO_NUMBER, _INEXACT = -1, -2
_FROM_1970_TO_2000 = 946_684_800_000_000


def read_columns(
    rows: QuerySet[Any], names: Sequence[str], tests: Mapping[str, Q]
) -> dict[str, Array]:
    """The `id`, these fields, and whether each test holds, in the order of the ids.

    Times are microseconds since 1970, and dates are ISO texts. NULL is 0 among whole numbers,
    `NO_TIME` among times, NaN among floats, and None among texts. Call it in a transaction.
    """
    fields = {name: rows.model._meta.get_field(name) for name in ("id", *names)}
    flags = {name: Q(**{name: True}) for name in fields if _kind(fields[name]) == "flag"}
    flags |= tests
    forms = _POSTGRESQL if connection.vendor == "postgresql" else _SQLITE
    joins = {name: forms[_kind(field)] for name, field in fields.items() if name not in flags}
    bits = [Case(When(test, then=1 << at), default=0) for at, test in enumerate(flags.values())]
    selected = [forms["whole"].of(sum(bits[1:], bits[0]))]
    selected += [join.of(name) for name, join in joins.items()]

    parts: dict[str, list[Array]] = {name: [np.empty(0, one.dtype)] for name, one in joins.items()}
    parts |= {name: [np.empty(0, bool)] for name in flags}
    for packed, *joined in _in_parts(rows.order_by().values_list(*selected)):
        numbers = forms["whole"].split(packed)
        columns = {name: numbers >> at & 1 > 0 for at, name in enumerate(flags)}
        columns |= {name: joins[name].split(each) for name, each in zip(joins, joined, strict=True)}
        order = np.argsort(columns["id"], kind="stable")
        for name, column in columns.items():
            parts[name].append(column[order])
    found = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    written = [name for name, join in joins.items() if join is _SQLITE["float"]]
    return found | _exact_floats(rows, [name for name in written if _INEXACT in found[name]])


def _in_parts(rows: QuerySet[Any, Any]) -> Iterator[list[bytes]]:
    """A thread asks for the next part, since the database works without Python's lock."""
    table = rows.model._base_manager
    first, last = (table.aggregate(end=end("pk"))["end"] for end in (Min, Max))
    queries = [
        rows.filter(pk__range=(start, start + IDS_PER_PART - 1)).query.sql_with_params()
        for start in (range(first, last + 1, IDS_PER_PART) if last else ())
    ]
    with reading_once(), connection.cursor() as cursor, ThreadPoolExecutor(1) as thread:

        def fetch(query: tuple[str, Any]) -> list[bytes]:
            cursor.execute(*query)
            return [bytes(each or b"") for each in cursor.fetchall()[0]]

        yield from filter(any, thread.map(fetch, queries))


def _kind(field: "Field[Any, Any]") -> str:
    kinds = {
        "BooleanField": "flag",
        "DateTimeField": "time",
        "DateField": "date",
        "FloatField": "float",
        "CharField": "text",
        "TextField": "text",
    }
    return kinds.get(field.get_internal_type(), "whole")


class _Join(NamedTuple):
    """How one kind of column travels. In `sql`, {0} stands for the column."""

    sql: str
    split: Callable[[bytes], Array]
    dtype: type

    def of(self, column: Any) -> Func:
        template = self.sql.format("%(expressions)s")
        return Func(column, template=template, output_field=BinaryField())


def _texts(joined: bytes) -> Array:
    """Equal texts share one object."""
    if not joined.strip(_BETWEEN):
        return np.full(len(joined) + 1, "", object)
    cells = joined.split(_BETWEEN)
    codes, distinct = pd.factorize(np.fromiter(cells, object, len(cells)))
    texts = [None if each == _NULL else each.decode() for each in distinct]
    return np.array(texts, object)[codes]


def _written_numbers(joined: bytes) -> Array:
    return np.fromstring(joined, np.int64, sep=",")


def _written_floats(joined: bytes) -> Array:
    numbers = _written_numbers(joined)
    return np.where(numbers == _NO_NUMBER, np.nan, numbers)


def _exact_floats(rows: QuerySet[Any], names: list[str]) -> dict[str, Array]:
    """SQLite would round a fraction as it wrote it out, so such columns come cell by cell."""
    if not names:
        return {}
    with reading_once(), connection.cursor() as cursor:
        cursor.execute(*rows.order_by("pk").values_list(*names).query.sql_with_params())
        cells = chain.from_iterable(chain.from_iterable(iter(lambda: cursor.fetchmany(500), [])))
        return dict(zip(names, np.fromiter(cells, float).reshape(-1, len(names)).T, strict=True))


def _written_times(joined: bytes) -> Array:
    width = len(_YEAR_0)
    if (joined + b",")[width :: width + 1].strip(b",") or (len(joined) + 1) % (width + 1):
        texts = np.array(joined.split(b","))  # Some have fractions of a second.
    else:
        texts = np.ndarray(len(joined) // (width + 1) + 1, f"S{width}", joined, 0, (width + 1,))
    times = texts.astype("M8[us]")
    return np.where(times == np.datetime64(_YEAR_0), NO_TIME, times.view(np.int64))


def _sent_times(joined: bytes) -> Array:
    times = np.frombuffer(joined, ">i8")
    return np.where(times == NO_TIME, NO_TIME, times + _FROM_1970_TO_2000)


_SQLITE_TEXT = _Join(
    "CAST(group_concat(ifnull({0}, x'fe'), CAST(x'ff' AS text)) AS blob)", _texts, object
)
_SQLITE = {
    "whole": _Join("CAST(group_concat(ifnull({0}, 0)) AS blob)", _written_numbers, np.int64),
    "float": _Join(
        f"CAST(group_concat(CASE WHEN {{0}} IS NULL THEN {_NO_NUMBER} "
        "WHEN {0} = CAST({0} AS integer) AND {0} >= 0 THEN CAST({0} AS integer) "
        f"ELSE {_INEXACT} END) AS blob)",
        _written_floats,
        float,
    ),
    "time": _Join(
        f"CAST(group_concat(ifnull({{0}}, '{_YEAR_0}')) AS blob)", _written_times, np.int64
    ),
    "text": _SQLITE_TEXT,
    "date": _SQLITE_TEXT,
}
_POSTGRESQL_TEXT = (
    "string_agg(COALESCE(convert_to({0}, 'UTF8'), decode('fe', 'hex')), decode('ff', 'hex'))"
)
_POSTGRESQL = {
    "whole": _Join(
        "string_agg(int8send(COALESCE({0}, 0)::bigint), '')",
        lambda joined: np.frombuffer(joined, ">i8").astype(np.int64),
        np.int64,
    ),
    "float": _Join(
        "string_agg(float8send(COALESCE({0}, 'NaN')), '')",
        lambda joined: np.frombuffer(joined, ">f8").astype(float),
        float,
    ),
    # -infinity is sent as the lowest whole number.
    "time": _Join(
        "string_agg(timestamptz_send(COALESCE({0}, '-infinity')), '')", _sent_times, np.int64
    ),
    "text": _Join(_POSTGRESQL_TEXT, _texts, object),
    "date": _Join(_POSTGRESQL_TEXT.format("to_char({0}, 'YYYY-MM-DD')"), _texts, object),
}
