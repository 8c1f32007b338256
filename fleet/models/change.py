from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models.base import Record


class Action(models.TextChoices):
    CORRECTED = "corrected", _("Corrected")
    VOIDED = "voided", _("Voided")
    RESTORED = "restored", _("Restored")
    DELETED = "deleted", _("Deleted")
    MERGED = "merged", _("Merged")
    UNMERGED = "unmerged", _("Merge undone")
    MOVED = "moved", _("Moved")
    PINNED = "pinned", _("Pinned")
    UNPINNED = "unpinned", _("Unpinned")
    WAIVED = "waived", _("Waived")
    PUBLISHED = "published", _("Published")


class Change(models.Model):
    """Who changed a record and when, with the values before and after as people read them."""

    record_type = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    action = models.CharField(max_length=12, choices=Action)
    made_at = models.DateTimeField(default=timezone.now)
    # A name and not a key, so that the history outlives the account.
    made_by = models.CharField(max_length=150, blank=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["record_type", "record_id"], name="change_by_record")]

    def __str__(self) -> str:
        return f"{self.action} {self.record_type} {self.record_id}"

    @classmethod
    def of(cls, record: Record) -> models.QuerySet["Change"]:
        return cls.objects.filter(record_type=record._meta.model_name, record_id=record.pk)
