"""How `fleet` tells the rest of the site that records changed."""

from collections.abc import Iterable

from django.dispatch import Signal

# Sent inside the transaction that made the change, with `depot_ids` (None means every depot), and
# with `vehicle_ids` if nothing changed but those vehicles' logs.
records_changed = Signal()
# Sent when a record is corrected, voided or restored, unless `alone`, so that others can follow it.
# It has the record `before` and `after`, the `user` and the `reason`.
record_amended = Signal()
# Sent once imports are undone or have new rules, with the `vehicle_ids` of their records.
imports_taken_back = Signal()
# Sent before an import matches rows that have visits' references, with its `logs`, `ledger` and
# `registers`. A receiver may change the rows, and answers with what to call once they are written.
orders_importing = Signal()
# Sent in place of storing a `record` that has a visit's `reference`, with the `user` and a list to
# add `warnings` to. The receiver stores it, and answers with the record that stands for it.
order_posted = Signal()


def announce_change(
    depot_ids: Iterable[int] | None = None, vehicle_ids: Iterable[int] = ()
) -> None:
    depots = None if depot_ids is None else frozenset(depot_ids)
    records_changed.send(None, depot_ids=depots, vehicle_ids=frozenset(vehicle_ids))
