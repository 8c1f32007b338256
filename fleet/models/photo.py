from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models.event import Event


class PhotoManager(AllowedDepotsManager["Photo"]):
    def get_queryset(self) -> models.QuerySet["Photo"]:
        return super().get_queryset().defer("content")


class Photo(models.Model):
    """A JPEG of an event, under that event's permissions. Write it by `fleet.records.photos`."""

    # The database refuses to delete an event that has one. With any other rule, Django would load
    # every event that the undoing of an import deletes.
    event = models.ForeignKey(Event, models.DO_NOTHING, "photos", db_index=False)
    digest = models.CharField(max_length=64)
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    added_by = models.CharField(max_length=150)
    added_at = models.DateTimeField(auto_now_add=True)
    # Last, so that SQLite reads the other columns without passing through it.
    content = models.BinaryField()

    objects = PhotoManager()

    class Meta:
        verbose_name = _("photo")
        ordering = ["id"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="photo_once", fields=["event", "digest"])]

    def __str__(self) -> str:
        return f"photo-{self.pk}.jpg"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("event", of=Event)
