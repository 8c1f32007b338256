"""A randomised trial of other intervals, from its offer to its verdict, and its vehicles."""

from datetime import date, timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import Depot, Vehicle, VehicleModel, constraints
from fleet.models.jobs import Job


class TrialState(models.TextChoices):
    OFFERED = "offered", _("Not started")
    RUNNING = "running", _("Running")
    ADOPT = "adopt", _("Adopt")
    GO_BACK = "go_back", _("Go back")
    NO_DIFFERENCE = "no_difference", _("No difference shown")
    STOPPED = "stopped", _("Stopped early")


class Trial(Job):
    """`scheduling.trials.shapes` gives the shape of the JSON fields."""

    state = models.CharField(max_length=16, choices=TrialState, default=TrialState.OFFERED)
    # Its vehicles come from these. None means from all.
    depot = models.ForeignKey(Depot, models.CASCADE, "+", null=True)
    vehicle_model = models.ForeignKey(VehicleModel, models.SET_NULL, "+", null=True)
    doubt = models.TextField(blank=True)
    aim = models.CharField(max_length=20)
    changes = models.JSONField()
    trial_variants = models.JSONField()
    control_variants = models.JSONField()
    # The intervals when it was offered: see `intervals_seal`.
    seal = models.CharField(max_length=20)
    asked_at = models.DateTimeField(default=timezone.now)
    asked_by = models.CharField(max_length=150, blank=True)

    # Ratios of the trial arm's failure rate to the control arm's. To adopt, it must be under `bar`.
    expected_ratio = models.FloatField()
    bar = models.FloatField()
    break_even = models.FloatField(null=True)
    is_assumed = models.BooleanField(default=False)
    confidence = models.FloatField()
    pool = models.JSONField(null=True)

    seed = models.BigIntegerField(null=True)
    power = models.FloatField(null=True)
    since = models.DateField(null=True)
    first_cycle_days = models.PositiveIntegerField()
    weeks = models.PositiveIntegerField(default=0)
    started_at = models.DateTimeField(null=True)
    started_by = models.CharField(max_length=150, blank=True)
    approver = models.CharField(max_length=150, blank=True)
    reason = models.TextField(blank=True)

    result = models.JSONField(null=True)
    # The revision of the default analysis, which every change to the records raises.
    seen_revision = models.BigIntegerField(default=-1)
    looked_at = models.DateTimeField(null=True)
    rests_until = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    ended_at = models.DateTimeField(null=True)
    stopped_by = models.CharField(max_length=150, blank=True)
    stop_reason = models.TextField(blank=True)

    objects = AllowedDepotsManager["Trial"]()

    class Meta:
        ordering = ["-id"]
        constraints = [
            constraints.one_of("state", TrialState.values),
            constraints.check("is_drawn", Q(state="offered") | Q(seed__isnull=False)),
        ]

    def __str__(self) -> str:
        return f"Trial {self.pk}"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("depot")

    @property
    def has_margin(self) -> bool:
        return self.bar > 1

    @property
    def counted_from(self) -> date:
        assert self.since, "An offer has no dates"
        return self.since + timedelta(days=self.first_cycle_days)

    @property
    def until(self) -> date:
        """The last day as planned."""
        return self.counted_from + timedelta(weeks=self.weeks, days=-1)


class TrialVehicle(models.Model):
    """The number and model are as they were at the draw, and outlast the vehicle."""

    trial = models.ForeignKey(Trial, models.CASCADE, "members")
    pair = models.PositiveIntegerField()
    is_control = models.BooleanField()
    vehicle = models.ForeignKey(Vehicle, models.SET_NULL, "+", null=True)
    number = models.TextField()
    drawn_model = models.BigIntegerField(null=True)

    class Meta:
        ordering = ["trial_id", "pair", "is_control"]
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="two_in_a_pair", fields=["trial", "pair", "is_control"])
        ]

    def __str__(self) -> str:
        return self.number
