"""Which depots the current request may see. Workers and commands see them all.

The default managers of depots, and of all that belongs to one, apply the limit. They ask for it
when the SQL is written, so a queryset that was built at import time obeys it too.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from django.conf import settings
from django.core.exceptions import FullResultSet
from django.db import models
from django.db.models.lookups import In
from django.utils.module_loading import import_string

if TYPE_CHECKING:
    from django.contrib.auth.models import User

# The ids of the depots, or None for no limit.
AllowedDepots = frozenset[int] | None
Row = TypeVar("Row", bound=models.Model)
# A query's alias of this name stands in for the column that the limit tests.
LIMITED_COLUMN = "limited_column"

_source: ContextVar[Callable[[], AllowedDepots]] = ContextVar(
    "allowed_depots", default=lambda: None
)


def allowed_depots() -> AllowedDepots:
    return _source.get()()


def present_depots() -> list[int] | None:
    """The same in a fixed order, to be stored or signed."""
    depots = allowed_depots()
    return None if depots is None else sorted(depots)


def depots_of(user_id: int) -> AllowedDepots:
    """Any account's limit. A setting names the function, since no app imports the accounts."""
    depots: AllowedDepots = import_string(settings.DEPOTS_OF_ACCOUNT)(user_id)
    return depots


def depots_seen_by(user: "User") -> AllowedDepots:
    """With no query for an account that reaches every depot."""
    return None if user.has_perm("accounts.reach_every_depot") else depots_of(user.pk)


def is_limited() -> bool:
    return allowed_depots() is not None


@contextmanager
def limited_to(source: Callable[[], AllowedDepots]) -> Iterator[None]:
    """Takes a function, since a request's account may be known only later."""
    token = _source.set(source)
    try:
        yield
    finally:
        _source.reset(token)


def everywhere() -> AbstractContextManager[None]:
    return limited_to(lambda: None)


class InAllowedDepots(models.Func):
    """Whether a column names an allowed depot or, with `of`, a record that belongs to one.

    With no limit it leaves no trace in the SQL.
    """

    output_field = models.BooleanField()

    def __init__(self, column: str, of: type[models.Model] | None = None) -> None:
        super().__init__(column)
        self.of = of

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        if (depot_ids := allowed_depots()) is None:
            raise FullResultSet
        allowed: Any = sorted(depot_ids)
        if self.of:
            rows = self.of._default_manager.values("pk").query
            allowed = rows.resolve_expression(compiler.query.clone())
        column = compiler.query.annotations.get(LIMITED_COLUMN, self.get_source_expressions()[0])
        return compiler.compile(In(column, allowed))


class AllowedDepotsManager(models.Manager[Row]):
    """Finds the rows that meet the model's `in_allowed_depots()`."""

    def get_queryset(self) -> models.QuerySet[Row]:
        model: Any = self.model
        return super().get_queryset().filter(model.in_allowed_depots())
