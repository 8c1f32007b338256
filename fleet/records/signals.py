"""How `fleet` tells the rest of the site that records changed."""

from collections.abc import Iterable

from django.dispatch import Signal

# Sent inside the transaction that made the change, with `depot_ids` (None means every depot), and
# with `vehicle_ids` if nothing changed but those vehicles' logs.
records_changed = Signal()
# Sent when a record is corrected, voided or restored, unless `alone`, so that others can follow it.
# It has the record `before` and `after`, the `user` and the `reason`.
record_amended = Signal()


def announce_change(
    depot_ids: Iterable[int] | None = None, vehicle_ids: Iterable[int] = ()
) -> None:
    depots = None if depot_ids is None else frozenset(depot_ids)
    records_changed.send(None, depot_ids=depots, vehicle_ids=frozenset(vehicle_ids))
