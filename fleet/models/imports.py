"""Each import of files, and the profiles that planners have saved."""

from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models import constraints
from fleet.models.jobs import Job


class ImportState(models.TextChoices):
    READING = "reading", _("Being read")
    UPLOADED = "uploaded", _("Uploaded")
    CHECKING = "checking", _("Being checked")
    CHECKED = "checked", _("Checked")
    IMPORTING = "importing", _("Being imported")
    DONE = "done", _("Imported")
    FAILED = "failed", _("Failed")
    UNDOING = "undoing", _("Being undone")
    UNDONE = "undone", _("Undone")


WAITING = (ImportState.READING, ImportState.CHECKING, ImportState.IMPORTING, ImportState.UNDOING)
OPEN = (ImportState.UPLOADED, ImportState.CHECKED, ImportState.FAILED)
# Added to a file's number, it marks the pieces of the file's parsed form.
PARSED = 16_000


class Import(Job):
    state = models.CharField(max_length=12, choices=ImportState, default=ImportState.UPLOADED)
    file_names = models.JSONField(default=list)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    summary = models.JSONField(default=dict)
    # The rest is for uploads. `survey` is what the pages need to know about the files.
    survey = models.JSONField(default=dict)
    profile = models.TextField(default="")  # TOML
    profile_name = models.CharField(max_length=100, default="")  # if a saved one was applied
    skip_bad_rows = models.BooleanField(default=False)
    error = models.TextField(default="")
    # Rises with every request, so that a late task or an old page cannot act on a newer one.
    revision = models.PositiveIntegerField(default=0)
    asked_by = models.CharField(max_length=150, default="")

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        constraints = [constraints.one_of("state", ImportState.values)]

    def __str__(self) -> str:
        return ", ".join(self.file_names)

    @property
    def is_waiting(self) -> bool:
        return self.state in WAITING

    @property
    def is_open(self) -> bool:
        """Nothing is stored yet, and the choices can still be changed."""
        return self.state in OPEN

    @property
    def can_choose(self) -> bool:
        """New choices also overtake a count or a check that is under way."""
        is_early = self.is_open or self.state in (ImportState.READING, ImportState.CHECKING)
        return is_early and bool(self.survey.get("layouts"))

    @property
    def has_files(self) -> bool:
        return self.pieces.filter(file_number__lt=PARSED).exists()

    @cached_property
    def reapplies(self) -> int | None:
        """The id of the import that this one gives new rules. It then has no files of its own."""
        original: int | None = self.survey.get("reapplies")
        return original

    @classmethod
    def listed(cls) -> "models.QuerySet[Import]":
        """Without the surveys, which are large."""
        return cls.objects.defer("survey").annotate(reapplies=models.F("survey__reapplies"))


class FilePiece(models.Model):
    """Files are kept in the database, which every worker can reach, in pieces of modest size."""

    record = models.ForeignKey(Import, models.CASCADE, "pieces")
    # The place in `file_names`. The file of rejected rows has none.
    file_number = models.PositiveSmallIntegerField(null=True)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.record_id}/{self.file_number}"


class ImportProgress(models.Model):
    """No foreign key, which would wait for the import's own lock on its row."""

    import_id = models.BigIntegerField(primary_key=True)
    share = models.FloatField()
    noted_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.share:.0%}"


class SavedProfile(models.Model):
    name = models.CharField(max_length=100, unique=True)
    text = models.TextField()  # TOML
    headers = models.JSONField(default=list)  # of the files that it was made for
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class JournalPage(models.Model):
    """What one import did to one table, so that it can be undone."""

    source = models.ForeignKey(Import, models.CASCADE, "journal")
    record_type = models.CharField(max_length=40)
    # Ranges of ids, each as [first, last].
    added = models.JSONField(default=list)
    # The stored records that the files hold too, changed or not, also as ranges.
    matched = models.JSONField(default=list)
    # Each as [id, values before, values after], in the form of `snapshots.column_values`.
    updated = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.record_type}: {self.source}"
