from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_save, pre_save


class ReliabilityConfig(AppConfig):
    name = "reliability"

    def ready(self) -> None:
        from fleet.models import Event, Inspection
        from fleet.records import signals
        from reliability.jobs.requests import mark_stale

        # Importing these connects their receivers.
        from reliability.scheduling.orders import merging as merging_orders  # noqa: F401
        from reliability.scheduling.plans.replacements import following
        from reliability.scheduling.trials import merging as merging_trials  # noqa: F401
        from reliability.scheduling.visits import merging, settling  # noqa: F401

        pre_save.connect(settling.note_old_vehicle, Inspection)
        post_save.connect(settling.follow_inspection, Inspection)
        # A returned replacement closes its visit before the plan would drop it as done elsewhere.
        post_save.connect(settling.follow_event, Event)
        post_save.connect(following.follow_event, Event)
        signals.imports_taken_back.connect(settling.follow_undoing)
        signals.orders_importing.connect(_prepare_orders)
        signals.order_posted.connect(_store_order)
        signals.record_amended.connect(_follow_amendment, Inspection)
        # Visits before the queue, the order in which every other writer locks them.
        signals.records_changed.connect(settling.follow_import)
        signals.records_changed.connect(following.follow_bulk_change)
        signals.records_changed.connect(mark_stale)


def _follow_amendment(**signal: Any) -> None:
    # Here, so that a command starts without NumPy.
    from reliability.scheduling.visits.correcting import follow_amendment

    follow_amendment(**signal)


def _prepare_orders(logs: Any, ledger: Any, registers: Any, **signal: Any) -> Any:
    from reliability.scheduling.visits.returned_rows import ReturnedRows

    return ReturnedRows(logs, ledger, registers).prepare()


def _store_order(**signal: Any) -> Any:
    from reliability.scheduling.visits.returned import store_order

    return store_order(**signal)
