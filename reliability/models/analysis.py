"""Stored results, and the state of the work that makes them."""

from dataclasses import asdict
from typing import Any

from django.db import models
from django.utils import timezone

from fleet.models import Depot, EquipmentType, VehicleModel
from fleet.models.jobs import Job
from reliability.results import RESULT_FORMAT, Recommendation, Status
from reliability.scope import Scope


class Part(models.TextChoices):
    """The studies take longer and matter less urgently, so the advice does not wait for them."""

    ADVICE = "advice"
    STUDIES = "studies"


class Analysis(Job):
    """One part of the results for one scope, kept up to date."""

    key = models.CharField(max_length=100, unique=True)
    part = models.CharField(max_length=12, choices=Part, default=Part.ADVICE)
    depot = models.ForeignKey(Depot, models.CASCADE, "+", null=True)
    vehicle_model = models.ForeignKey(VehicleModel, models.CASCADE, "+", null=True)
    since = models.DateField(null=True)
    until = models.DateField(null=True)
    confidence = models.FloatField(null=True)
    asked_at = models.DateTimeField(default=timezone.now)
    # When each account last asked for it, in seconds since 1970. Commands have an empty name.
    askers = models.JSONField(default=dict)

    # Goes up with each change to the records. A run of an earlier revision is stale.
    revision = models.BigIntegerField(default=1)
    # The vehicles of the latest revisions, such as ",7,12 13". Any wider change empties it.
    changed_vehicles = models.TextField(blank=True, default="")
    # Of the changes that no run has started on.
    first_change_at = models.DateTimeField(null=True)
    last_change_at = models.DateTimeField(null=True)
    run = models.ForeignKey("Run", models.SET_NULL, "+", null=True)

    progress = models.FloatField(default=0)
    # Of the last attempt that failed.
    tried_at = models.DateTimeField(null=True)
    tried_revision = models.BigIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"Analysis {self.key}"

    @classmethod
    def find(cls, scope: Scope, part: Part = Part.ADVICE) -> "Analysis | None":
        return cls.objects.select_related("run").filter(key=_key(scope, part)).first()

    @classmethod
    def find_run(cls, scope: Scope, part: Part = Part.ADVICE) -> "Run | None":
        """The last good run of that analysis, if there is one."""
        analysis = cls.find(scope, part)
        return analysis.last_good_run if analysis else None

    @classmethod
    def of(cls, scope: Scope, part: Part = Part.ADVICE) -> "Analysis":
        defaults = asdict(scope) | {"part": part}
        return cls.objects.get_or_create(key=_key(scope, part), defaults=defaults)[0]

    @property
    def scope(self) -> Scope:
        return Scope(self.depot_id, self.vehicle_model_id, self.since, self.until, self.confidence)

    @property
    def last_good_run(self) -> "Run | None":
        return self.run if self.run and self.run.result_format == RESULT_FORMAT else None

    def vehicles_changed_since(self, revision: int) -> set[int] | None:
        """None if more than their logs may have changed, or if that is too long ago to tell."""
        # The first piece is empty, or was cut short.
        noted, count = self.changed_vehicles.split(",")[1:], self.revision - revision
        if not 0 <= count <= len(noted):
            return None
        return {int(pk) for ids in noted[len(noted) - count :] for pk in ids.split()}

    @property
    def is_stale(self) -> bool:
        run = self.last_good_run
        return run is None or run.revision < self.revision

    @property
    def status(self) -> Status:
        if not self.is_stale:
            return "current"
        if self.is_leased or hasattr(self, "split"):
            return "running"
        return "failed" if self.error and self.tried_revision == self.revision else "waiting"


class Run(models.Model):
    """One whole set of results. It is stored in one transaction and never changed."""

    analysis = models.ForeignKey(Analysis, models.CASCADE, "runs")
    revision = models.BigIntegerField()
    result_format = models.PositiveIntegerField()
    finished_at = models.DateTimeField(default=timezone.now)
    overview = models.JSONField()

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def recommendations(self) -> list[Recommendation]:
        return list(self.results.values_list("recommendation", flat=True))

    def findings(self, topic: str, equipment_id: int | None = None) -> Any:
        """Those of a study, or None."""
        studies = self.studies.filter(topic=topic, equipment=equipment_id)
        return studies.values_list("findings", flat=True).first()


class Result(models.Model):
    run = models.ForeignKey(Run, models.CASCADE, "results")
    # A type may be deleted while a run is under way. That queues the next run, which drops it.
    equipment = models.ForeignKey(EquipmentType, models.DO_NOTHING, "+", db_constraint=False)
    rank = models.PositiveIntegerField()
    recommendation = models.JSONField()
    details = models.JSONField()
    # For pages that show every type, and so cannot load `details`: see `results.Sketch`.
    sketch = models.JSONField(null=True)
    # What a what-if needs: see `advice.intervals.case`.
    case = models.JSONField(null=True)

    class Meta:
        ordering = ["rank"]
        constraints = [models.UniqueConstraint(name="one_result", fields=["run", "equipment"])]

    def __str__(self) -> str:
        return str(self.recommendation["equipment"])


class Study(models.Model):
    """The findings on one topic, for one equipment type or, with none, for the fleet."""

    run = models.ForeignKey(Run, models.CASCADE, "studies")
    topic = models.CharField(max_length=30)
    equipment = models.ForeignKey(
        EquipmentType, models.DO_NOTHING, "+", db_constraint=False, null=True
    )
    findings = models.JSONField()

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.topic


def _key(scope: Scope, part: Part) -> str:
    return scope.key if part == Part.ADVICE else f"{scope.key}|{part}"
