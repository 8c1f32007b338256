"""The passing state of a large analysis: see `reliability.jobs`."""

from django.db import models

from reliability.models.analysis import Analysis


class Draft(models.Model):
    """A run that several workers are making. Nothing shows it, and it goes once it is stored."""

    analysis = models.OneToOneField(Analysis, models.CASCADE)
    revision = models.BigIntegerField()
    result_format = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Draft {self.pk}"


class Stage(models.IntegerChoices):
    READ = 1
    WORK = 2
    STORE = 3


class Step(models.Model):
    """A piece of a draft for one worker. It waits for every step of the earlier stages."""

    draft = models.ForeignKey(Draft, models.CASCADE, "steps")
    stage = models.PositiveSmallIntegerField(choices=Stage)
    subject = models.JSONField(default=list)
    claimed_until = models.DateTimeField(null=True)
    claims = models.PositiveIntegerField(default=0)
    done = models.BooleanField(default=False)
    output = models.BinaryField(default=b"")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Step {self.pk}"
