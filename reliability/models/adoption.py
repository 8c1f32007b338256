"""The history of the programme: what was approved, entered or restored, and what it promised."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models.jobs import Job
from reliability.results import IntervalMove


class AdoptionKind(models.TextChoices):
    APPROVED = "approved", _("Programme approved")
    ENTERED = "entered", _("Today's programme entered")
    RESTORED = "restored", _("Went back")
    INTERVAL = "interval", _("One interval approved")


class AdoptionState(models.TextChoices):
    WAITING = "waiting", _("Waits for its start")
    STARTED = "started", _("Started")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    FAILED = "failed", _("Could not start")


class Adoption(Job):
    """It holds for every depot. Types and models are named by id, and may be gone by now."""

    kind = models.CharField(max_length=12, choices=AdoptionKind)
    state = models.CharField(max_length=12, choices=AdoptionState, default=AdoptionState.WAITING)
    error = models.TextField(blank=True)
    starts_on = models.DateField()
    started_at = models.DateTimeField(null=True)
    # Of `results.Variant`. A single interval has none.
    variants = models.JSONField(default=list)
    # Those that were in force when it started.
    replaced = models.JSONField(default=list)
    # Of `results.IntervalMove`: one for each type that it names, changed or not.
    moves = models.JSONField(default=list)
    # A `results.Promise`.
    promised = models.JSONField(null=True)
    is_recommended = models.BooleanField(default=False)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    reason = models.TextField(blank=True)
    # Who answers for longer intervals of safety-critical equipment.
    approver = models.CharField(max_length=150, blank=True)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ["-id"]
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.starts_on}"

    @classmethod
    def in_force(cls) -> "Adoption | None":
        started = cls.objects.filter(state=AdoptionState.STARTED)
        return started.exclude(kind=AdoptionKind.INTERVAL).first()

    @classmethod
    def waiting(cls) -> "Adoption | None":
        """There is at most one."""
        return cls.objects.filter(state=AdoptionState.WAITING).first()

    @property
    def changes(self) -> list[IntervalMove]:
        return [
            move for move in self.moves if move["before"] != move["after"] or move["needs_approver"]
        ]
