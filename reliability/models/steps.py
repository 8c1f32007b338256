"""The passing state of a large analysis: see `reliability.jobs.steps`."""

from django.db import models

from fleet.models.jobs import Job
from reliability.models.analysis import Analysis


class SplitRun(models.Model):
    """A run that several workers are making. Nothing shows it, and it goes once it is stored."""

    analysis = models.OneToOneField(Analysis, models.CASCADE, related_name="split")
    revision = models.BigIntegerField()
    result_format = models.PositiveIntegerField()

    class Meta:
        db_table = "reliability_draft"
        default_permissions = ()

    def __str__(self) -> str:
        return f"Split run {self.pk}"


class Stage(models.IntegerChoices):
    READ = 1
    WORK = 2
    STORE = 3


class Step(Job):
    """A piece of a split run for one worker. It waits for every step of the earlier stages."""

    run = models.ForeignKey(SplitRun, models.CASCADE, "steps", db_column="draft_id")
    stage = models.PositiveSmallIntegerField(choices=Stage)
    subject = models.JSONField(default=list)
    done = models.BooleanField(default=False)
    output = models.BinaryField(default=b"")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Step {self.pk}"
