"""Large exports, which a worker writes and the asker then downloads."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from fleet.models.jobs import Job


class ExportState(models.TextChoices):
    WAITING = "waiting"
    DONE = "done"
    FAILED = "failed"


class Export(Job):
    asker = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "+")
    asked_at = models.DateTimeField(default=timezone.now)
    # The ids of the depots that the asker was limited to then. Null is every depot.
    depots = models.JSONField(null=True)
    # The dotted name of the function that gives the contents, and its keyword arguments.
    source = models.CharField(max_length=200)
    arguments = models.JSONField(default=dict)
    file_name = models.CharField(max_length=100)
    state = models.CharField(max_length=12, choices=ExportState, default=ExportState.WAITING)
    error = models.TextField(default="")
    share_done = models.FloatField(default=0)
    # The lease under which the stored pieces are written. A new attempt starts the file again.
    file_key = models.CharField(max_length=32, default="")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.file_name


class ExportPiece(models.Model):
    """The file is kept in the database, since the worker may be on another machine."""

    export = models.ForeignKey(Export, models.CASCADE, "pieces")
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.export_id}/{self.pk}"
