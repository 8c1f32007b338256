"""The notes, what each person wants of them, and what has been told already."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models.jobs import Job


class Topic(models.TextChoices):
    DIGEST = "digest", _("The weekly digest")
    LIMIT = "limit", _("A mandatory limit is passed")
    FILE = "file", _("A file is refused, or waits for a planner")
    FEED = "feed", _("Records have stopped coming")
    JOB = "job", _("Background work has failed")
    TEST = "test", _("A test")
    RESET = "reset", _("A link to set a new password")


class MailState(models.TextChoices):
    NOT_MAILED = "not_mailed", _("Not mailed")
    WAITING = "waiting", _("Waiting")
    SENT = "sent", _("Sent")
    REFUSED = "refused", _("Refused")


class Note(Job):
    """For one reader. Its job is to be mailed."""

    reader = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "notes")
    topic = models.CharField(max_length=12, choices=Topic)
    made_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)

    state = models.CharField(max_length=12, choices=MailState, db_index=True)
    # Stored before the first try, so that a mail program can tell a repeat.
    message_id = models.TextField(default="")
    address = models.TextField(default="")
    failed_tries = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(default="")

    class Meta:
        # Going back to a release without this app must drop its tables: see `backups.restoring`.
        db_table = "depotcast_note"
        ordering = ["-id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"Note {self.pk}"


class Part(models.Model):
    """A piece of a note, with what its reader must still be allowed in order to see it."""

    note = models.ForeignKey(Note, models.CASCADE, "parts")
    title = models.TextField()
    text = models.TextField()
    path = models.TextField()
    permission = models.CharField(max_length=100)
    # With none it speaks of every depot, unless it `is_personal`. The depot may be gone by now.
    depot_id = models.BigIntegerField(null=True)
    is_personal = models.BooleanField(default=False)

    class Meta:
        db_table = "depotcast_notepart"
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.title


class Subscription(models.Model):
    """The address itself is the account's `email`."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="subscription", primary_key=True
    )
    # Yes or no by topic. For a topic that is not named, the role decides.
    choices = models.JSONField(default=dict)
    # The Monday of the last digest, when it was made, and what it advised in each scope.
    digest_week = models.DateField(null=True)
    digest_at = models.DateTimeField(null=True)
    advised = models.JSONField(default=dict)

    class Meta:
        db_table = "depotcast_subscription"
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.user)


class Episode(models.Model):
    """A cause that has been told. The row goes when the cause ends, so a return is told anew."""

    topic = models.CharField(max_length=12, choices=Topic)
    key = models.TextField()

    class Meta:
        db_table = "depotcast_episode"
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="told_once", fields=["topic", "key"])]

    def __str__(self) -> str:
        return self.key
