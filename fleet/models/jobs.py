"""What every row of background work holds. `fleet.jobs.lifecycle` is the only one to lease it."""

from typing import Any

from django.db import models
from django.utils import timezone

# A new request starts with these values, and a worker on an earlier request loses its lease.
NEW_REQUEST: dict[str, Any] = {"lease_until": None, "lease_key": "", "attempts": 0}


class Job(models.Model):
    # A worker has it until then. If the worker dies the time passes, and another takes over.
    lease_until = models.DateTimeField(null=True, db_column="claimed_until")
    lease_key = models.CharField(max_length=32, default="")
    # How many attempts in a row have not finished.
    attempts = models.PositiveIntegerField(default=0, db_column="claims")

    class Meta:
        abstract = True

    @property
    def is_leased(self) -> bool:
        return self.lease_until is not None and self.lease_until > timezone.now()


class WorkerSign(models.Model):
    """When a worker of a queue last showed that it is alive."""

    queue = models.CharField(max_length=12, primary_key=True)
    given_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.queue
