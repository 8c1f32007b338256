"""What has been seen in the inbox folder, and what became of it."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models import constraints
from fleet.models.imports import Import
from fleet.models.jobs import Job


class InboxState(models.TextChoices):
    ARRIVED = "arrived", _("Being read")
    READY = "ready", _("Being imported")
    DONE = "done", _("Imported")
    WAITING = "waiting", _("Waits for a planner")
    OVERTAKEN = "overtaken", _("Overtaken by a later file")
    DISMISSED = "dismissed", _("Dismissed")


UNDER_WAY = (InboxState.ARRIVED, InboxState.READY)


class Cause(models.TextChoices):
    """Why a file waits."""

    UNREADABLE = "unreadable"  # The folder or the file cannot be opened, so there is no copy.
    CUT = "cut"
    NO_PROFILE = "no_profile"
    UNLIKE = "unlike"
    BAD_ROWS = "bad_rows"
    REFUSED = "refused"
    FAILED = "failed"


class InboxFile(Job):
    """One content. The row outlives an undo, so that the same bytes are never imported again."""

    name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64, unique=True)
    size = models.BigIntegerField(default=0)
    seen_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=12, choices=InboxState, default=InboxState.ARRIVED)
    cause = models.CharField(max_length=12, choices=Cause, default="")
    error = models.TextField(default="")  # why it waits, in words
    checked_at = models.DateTimeField(default=timezone.now)
    # A digest of its headers. Files of one layout are compared by their `inbox.traits.Traits`.
    layout = models.CharField(max_length=64, default="", db_index=True)
    traits = models.JSONField(default=dict)
    # Files that are ready go in the order of this text.
    turn = models.CharField(max_length=40, default="")
    # The causes that a planner has overruled.
    accepted = models.JSONField(default=list)
    decided_by = models.CharField(max_length=150, default="")
    # While it waits, this is the upload that a planner has made of it.
    record = models.OneToOneField(Import, models.SET_NULL, null=True, related_name="inbox_file")

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        constraints = [constraints.one_of("state", InboxState.values)]
        indexes = [models.Index(fields=["state"], name="inbox_file_state")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def held(cls) -> "models.QuerySet[InboxFile]":
        """Those that wait for a planner, oldest first."""
        return cls.objects.filter(state=InboxState.WAITING, record=None).order_by("pk")

    @property
    def has_copy(self) -> bool:
        return self.cause != Cause.UNREADABLE

    @property
    def can_be_accepted(self) -> bool:
        return bool(self.traits) and self.cause in (Cause.CUT, Cause.UNLIKE, Cause.BAD_ROWS)


class InboxPiece(models.Model):
    """The copy that is checked and imported. It passes to the import once that is done."""

    file = models.ForeignKey(InboxFile, models.CASCADE, "pieces")
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.file_id}/{self.pk}"


class InboxSighting(models.Model):
    """Since when a file has had one size and time of change, by our own clock."""

    signature = models.CharField(max_length=64, primary_key=True)
    since = models.DateTimeField()
    is_taken = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.signature
