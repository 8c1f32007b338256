"""Finds the records that hold every word of a search, each in any of some fields."""

import re
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import FullResultSet
from django.db import connection
from django.db.models import Q, QuerySet
from django.db.models.lookups import In

from fleet.db import text_index
from fleet.db.paging import Unindexed

Rows = QuerySet[Any]
# Up to this many matches are named in the query, so that the database plans for just so few.
FEW_MATCHES = 500
_MOST_WORDS_LOOKED_UP = 8
_ROWS_FOR_EACH_COMMON_MATCH = 20


def holding_words(rows: Rows, fields: Sequence[str], text: str) -> Rows:
    relations: dict[str, list[str]] = {}
    for field in fields:
        relation, _joint, name = field.partition("__")
        if not (name and rows.model._meta.get_field(relation).concrete):
            relation, name = "", field
        relations.setdefault(relation, []).append(name)
    words = sorted(dict.fromkeys(text.split()), key=len, reverse=True)
    for rank, word in enumerate(words):
        looks_up, anywhere = rank < _MOST_WORDS_LOOKED_UP, Q()
        for relation, names in relations.items():
            model = rows.model._meta.get_field(relation).related_model if relation else rows.model
            found = Q(*(_holding(word, model, name) for name in names), _connector=Q.OR)
            if relation:
                anywhere |= _in_related(rows, relation, found, looks_up)
            elif looks_up and rows.model._meta.db_table == text_index.TABLE:
                anywhere |= _in_indexed_text(rows, word, found)
            else:
                anywhere |= found
        rows = rows.filter(anywhere)
    return rows


def _holding(word: str, model: Any, field: str) -> Q:
    relation, _joint, name = field.rpartition("__")
    if relation:
        # A join to the rows that refer to a record would list it once for each.
        back = model._meta.get_field(relation)
        found = back.related_model._default_manager.filter(_holding(word, None, name))
        return Q(pk__in=found.order_by().values(back.field.name))
    # SQLite's LIKE ignores case in ASCII only.
    needs_pattern = connection.vendor == "sqlite" and not word.isascii()
    lookup, term = ("iregex", re.escape(word)) if needs_pattern else ("icontains", word)
    return Q((f"{name}__{lookup}", term))


def _in_related(rows: Rows, relation: str, found: Q, looks_up: bool) -> Q:
    """Searches a related table once, and not again for each row that refers to it."""
    related = rows.model._meta.get_field(relation).related_model._default_manager.filter(found)
    ids = _if_few(related) if looks_up else None
    return Q((f"{relation}__in", related if ids is None else ids))


def _in_indexed_text(rows: Rows, word: str, found: Q) -> Q:
    if candidates := text_index.candidates(word):
        ids = text_index.newest(candidates, FEW_MATCHES + 1)
        if len(ids) <= FEW_MATCHES:
            return found & Q(pk__in=ids)
        is_common = ids[0] - ids[-1] < FEW_MATCHES * _ROWS_FOR_EACH_COMMON_MATCH
        return found & Q((_InUnlessSliced if is_common else In)(Unindexed("pk"), candidates))
    if connection.vendor == "postgresql" and len(word) >= text_index.LETTERS:
        matches = _if_few(rows.model._base_manager.filter(found))
        return found if matches is None else Q(pk__in=matches)
    return found


class _InUnlessSliced(In):
    """A page of a common word fills up before the index has listed all of its matches."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if compiler.query.is_sliced:
            raise FullResultSet
        return super().as_sql(compiler, connection)


def _if_few(matches: Rows) -> list[int] | None:
    ids = list(matches.order_by().values_list("pk", flat=True)[: FEW_MATCHES + 1])
    return ids if len(ids) <= FEW_MATCHES else None
