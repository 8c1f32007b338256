"""Draft plans, the published schedule, and the addresses of its calendar feeds."""

from datetime import date, timedelta
from typing import TypedDict
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import Depot, Vehicle, constraints
from fleet.models.jobs import Job
from fleet.values.references import reference_of


class PlanState(models.TextChoices):
    WAITING = "waiting", _("Being planned")
    FAILED = "failed", _("Failed")
    DRAFT = "draft", _("Draft")
    PUBLISHED = "published", _("Published")


class Plan(Job):
    """A depot has at most one that is not yet published."""

    depot = models.ForeignKey(Depot, models.CASCADE, "+")
    since = models.DateField()
    days = models.PositiveIntegerField()
    minutes_per_day = models.FloatField(null=True)
    recommended = models.BooleanField(default=False)
    state = models.CharField(max_length=12, choices=PlanState, default=PlanState.WAITING)
    # Goes up with each request, so that an older run never replaces a newer one.
    revision = models.PositiveIntegerField(default=1)
    error = models.TextField(blank=True)
    # See `scheduling.plans.summary`.
    summary = models.JSONField(default=dict)
    # Each vehicle's mandatory limits, to check edits against: see `scheduling.plans.limits`.
    limits = models.JSONField(default=dict)
    # When the records were read. What happens to a published visit after that wins over the draft.
    drafted_at = models.DateTimeField(null=True)
    asked_at = models.DateTimeField(default=timezone.now)
    asked_by = models.CharField(max_length=150, blank=True)
    published_at = models.DateTimeField(null=True)
    published_by = models.CharField(max_length=150, blank=True)

    objects = AllowedDepotsManager["Plan"]()

    class Meta:
        ordering = ["-id"]
        constraints = [
            constraints.check("state_known", Q(state__in=PlanState.values)),
            constraints.positive("days"),
            constraints.positive("minutes_per_day"),
            models.UniqueConstraint(
                name="one_draft_for_a_depot", fields=["depot"], condition=~Q(state="published")
            ),
        ]

    def __str__(self) -> str:
        return f"Plan {self.pk}"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("depot")

    @property
    def until(self) -> date:
        return self.date_of(self.days - 1)

    @property
    def is_published(self) -> bool:
        return self.state == PlanState.PUBLISHED

    def date_of(self, day: int) -> date:
        return self.since + timedelta(days=day)

    def day_of(self, when: date) -> int:
        return (when - self.since).days


class VisitState(models.TextChoices):
    PLANNED = "planned", _("Planned")
    DONE = "done", _("Done")
    WAIVED = "waived", _("Waived")


class Replacement(TypedDict):
    """`fitted` names the old part: the timestamp of its event, or 0. None if it is yet to come."""

    equipment: int
    minutes: float
    fitted: int | None


class Visit(models.Model):
    """One with no `draft` is on the published schedule."""

    draft = models.ForeignKey(Plan, models.CASCADE, "visits", null=True)
    # Stays the same from plan to plan, so that calendars move the entry instead of adding one.
    uid = models.UUIDField(default=uuid4)
    vehicle = models.ForeignKey(Vehicle, models.CASCADE, "+")
    date = models.DateField()
    equipment_ids = models.JSONField()
    # Each is a `Replacement`. A visit may have these alone, and `minutes` includes them.
    replacements = models.JSONField(default=list)
    minutes = models.FloatField()
    due = models.DateField()
    interval_days = models.PositiveIntegerField()
    # The name of the largest service that it does in full, if any.
    service = models.TextField(blank=True, default="")
    pinned = models.BooleanField(default=False)
    state = models.CharField(max_length=12, choices=VisitState, default=VisitState.PLANNED)
    done_on = models.DateField(null=True)
    closed_by = models.CharField(max_length=150, blank=True)
    reason = models.TextField(blank=True)
    changed_at = models.DateTimeField(default=timezone.now)

    objects = AllowedDepotsManager["Visit"]()

    class Meta:
        ordering = ["date", "vehicle__key", "id"]
        indexes = [
            models.Index(fields=["draft", "date"], name="visit_by_date"),
            # These two hold all that a day's load needs, so that no visit is read to sum it.
            models.Index(
                fields=["draft", "state", "date", "vehicle", "minutes", "uid"],
                name="visit_load_by_state",
            ),
            models.Index(
                fields=["draft", "done_on", "vehicle", "minutes", "state", "date"],
                name="visit_load_by_day_done",
            ),
            models.Index(fields=["draft", "changed_at"], name="visit_by_change"),
        ]
        constraints = [
            constraints.check("state_known", Q(state__in=VisitState.values)),
            constraints.check("done_has_a_day", ~Q(state="done") | Q(done_on__isnull=False)),
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.date}"

    @property
    def reference(self) -> str:
        return reference_of(self.uid)

    @property
    def replaced_ids(self) -> list[int]:
        return [job["equipment"] for job in self.replacements]

    @staticmethod
    def in_allowed_depots() -> Q:
        """A vehicle that has moved may still be in its former depot's draft."""
        own_plan = Q(draft=None) | Q(InAllowedDepots("draft", of=Plan))
        return Q(InAllowedDepots("vehicle", of=Vehicle)) & own_plan


class Feed(models.Model):
    """Only the hash of the address is kept. Deleting the row revokes it."""

    depot = models.ForeignKey(Depot, models.CASCADE, "+")
    digest = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    # It works only while this account could make it again.
    maker = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "+", null=True)

    objects = AllowedDepotsManager["Feed"]()

    def __str__(self) -> str:
        return f"Feed {self.pk}"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("depot")
