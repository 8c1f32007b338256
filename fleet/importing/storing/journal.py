"""Notes what an import adds, finds and changes, so that it can be undone."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from django.db import IntegrityError
from django.db.models import Model
from numpy.typing import ArrayLike

from fleet.db.bulk import Ids, in_batches
from fleet.models import Import, JournalPage, LogRecord, Record
from fleet.records.snapshots import column_values


class Journal:
    def __init__(self, begun: dict[type[Model], JournalPage] | None = None) -> None:
        self._pages = dict(begun or {})

    def added(self, model: type[Model], ids: ArrayLike) -> None:
        self._page(model).added += _as_ranges(ids)

    def matched(self, model: type[Model], ids: ArrayLike) -> None:
        self._page(model).matched += _as_ranges(ids)

    @contextmanager
    def updating(self, model: type[Record], corrections: dict[int, Any]) -> Iterator[None]:
        """Notes how the block changes some records. Takes each one's `before_correction` by id."""
        changing, earlier = sorted(corrections), {}
        for record in records_of(model, changing, lock=True):
            # On PostgreSQL, people go on correcting records while an import runs.
            if record.before_correction == corrections[record.pk]:
                earlier[record.pk] = column_values(record)
        if len(earlier) < len(changing):
            raise IntegrityError("A record was corrected during the import.")
        yield
        for record in records_of(model, changing):
            old, new = earlier.pop(record.pk), column_values(record)
            names = [name for name in old if old[name] != new[name]]
            before, after = ({name: values[name] for name in names} for values in (old, new))
            self._page(model).updated.append([record.pk, before, after])

    def save(self, source: Import) -> None:
        pages = [page for page in self._pages.values() if page.added or page.matched]
        for page in pages:
            page.source = source
            page.save()

    def _page(self, model: type[Model]) -> JournalPage:
        return self._pages.setdefault(model, JournalPage(record_type=str(model._meta.model_name)))


def _as_ranges(ids: ArrayLike) -> list[list[int]]:
    ordered = np.sort(np.asarray(ids, dtype=np.int64))
    if not len(ordered):
        return []
    gaps = np.diff(ordered) > 1
    ends = ordered[np.append(True, gaps)], ordered[np.append(gaps, True)]
    return list(np.column_stack(ends).tolist())


def from_runs(runs: Iterable[Sequence[int]]) -> Ids:
    parts = [np.arange(first, last + 1) for first, last in runs]
    return np.concatenate([np.zeros(0, np.int64), *parts])


def records_of(model: type[Record], ids: ArrayLike, lock: bool = False) -> Iterator[Any]:
    """With all that `column_values` reads."""
    related = [field.name for field in model._meta.many_to_many]
    if issubclass(model, LogRecord):
        related.append("vehicle__depot")
    for batch in in_batches(model, ids):
        yield from (batch.select_for_update() if lock else batch).prefetch_related(*related)
