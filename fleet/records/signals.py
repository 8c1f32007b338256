"""How `fleet` tells the rest of the site that records changed."""

from collections.abc import Iterable

from django.dispatch import Signal

# Sent inside the transaction that made the change, with `depot_ids` (None means every depot).
records_changed = Signal()
# Sent when a record is corrected, voided or restored, unless `alone`, so that others can follow it.
# It has the record `before` and `after`, the `user` and the `reason`.
record_amended = Signal()


def announce_change(depot_ids: Iterable[int] | None = None) -> None:
    records_changed.send(None, depot_ids=None if depot_ids is None else frozenset(depot_ids))
