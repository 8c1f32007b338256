"""Pages of a log that may hold millions of records, without reading them all."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Exists, Func, IntegerField, OuterRef, QuerySet
from django.db.models.lookups import IsNull

from fleet.access import LIMITED_COLUMN
from fleet.models import LOGS

MOST_COUNTED = 10_000
_LAST_PAGE = 10**9  # a later one would overflow the database's LIMIT


class Unindexed(Func):
    """A key's column, for a filter that very many rows pass.

    For one page, SQLite would fetch and sort them all. This way it stops when the page is full.
    """

    template = "%(expressions)s"
    output_field = IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        query = compiler.query
        is_page = query.is_sliced and (query.order_by or query.default_ordering)
        template = f"+{self.template}" if is_page else self.template
        return self.as_sql(compiler, connection, template=template, **context)


def in_own_order(rows: QuerySet[Any]) -> QuerySet[Any]:
    """A log's page is then read in its order, and not by each vehicle of the account's depots."""
    return rows.alias(**{LIMITED_COLUMN: Unindexed("vehicle")}) if rows.model in LOGS else rows


class CappedPaginator(Paginator):  # type: ignore[type-arg]
    """Counts only as far as `cap`, or the page that is asked for. Any page can be opened."""

    object_list: QuerySet[Any]
    cap = 0

    def get_page(self, number: Any) -> Page[Any]:
        try:
            asked = min(int(number), _LAST_PAGE)
        except (TypeError, ValueError):
            asked = 1
        self.cap = max(MOST_COUNTED, asked * self.per_page)
        return super().get_page(max(asked, 1))

    @cached_property
    def count(self) -> int:
        return self.object_list.order_by()[: self.cap + 1].count()

    @property
    def is_capped(self) -> bool:
        return self.count > self.cap


class ExactPaginator(Paginator):  # type: ignore[type-arg]
    @cached_property
    def count(self) -> int:
        rows = self.object_list
        return exact_count(rows) if isinstance(rows, QuerySet) else len(rows)


def exact_count(rows: QuerySet[Any]) -> int:
    """All the records less the voided ones: indexes answer both, but not `voided_at IS NULL`."""
    every = rows.all()
    tests = every.query.where.children
    if not (live := [test for test in tests if _leaves_out_voided(test, rows)]):
        return rows.count()
    # Drop one "not voided" test only: a filter such as STILL_OUT needs its own, for its index.
    tests.remove(live[0])
    voided: QuerySet[Any] = rows.model._base_manager.filter(voided_at__isnull=False)
    return every.count() - voided.filter(Exists(every.filter(pk=OuterRef("pk")))).count()


def _leaves_out_voided(test: object, rows: QuerySet[Any]) -> bool:
    if not (isinstance(test, IsNull) and test.rhs is True and rows.query.where.connector == "AND"):
        return False
    column = getattr(test.lhs, "target", None)
    return column is not None and (column.model, column.name) == (rows.model, "voided_at")
