from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_save, pre_save


class ReliabilityConfig(AppConfig):
    name = "reliability"

    def ready(self) -> None:
        from fleet.models import Inspection
        from fleet.records.signals import record_amended, records_changed
        from reliability.jobs.requests import mark_stale

        # Importing these connects their receivers.
        from reliability.scheduling.orders import merging as merging_orders  # noqa: F401
        from reliability.scheduling.plans.replacements import following
        from reliability.scheduling.trials import merging as merging_trials  # noqa: F401
        from reliability.scheduling.visits import merging, settling  # noqa: F401

        pre_save.connect(settling.note_old_vehicle, Inspection)
        post_save.connect(settling.follow_inspection, Inspection)
        record_amended.connect(_follow_amendment, Inspection)
        # Visits before the queue, the order in which every other writer locks them.
        records_changed.connect(settling.follow_import)
        records_changed.connect(following.follow_bulk_change)
        records_changed.connect(mark_stale)


def _follow_amendment(**signal: Any) -> None:
    # Here, so that a command starts without NumPy.
    from reliability.scheduling.visits.correcting import follow_amendment

    follow_amendment(**signal)
