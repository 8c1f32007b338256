from django.db import models

from fleet.models import Depot


class Inflow(models.Model):
    """How a depot's records come in, as the analysis last saw it, and when the next are due."""

    # A depot may be deleted while a run is under way. The next run drops its row.
    depot = models.OneToOneField(Depot, models.DO_NOTHING, related_name="+", db_constraint=False)
    last_day = models.DateField()  # Of its newest record
    # Records are overdue after this day. None where they are too few to show a pace.
    due = models.DateField(null=True)
    # The latest days on which `last_day` moved on, each as [that day, the new `last_day`].
    arrivals = models.JSONField(default=list)
    # Whether records ever came in soon after they happened, and not only as an old log.
    was_live = models.BooleanField(default=False)
    # The last day of the failures or the inspections, if they stopped while the rest went on.
    stopped = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Records up to {self.last_day}"
