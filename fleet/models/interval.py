from django.db import models
from django.utils import timezone

from fleet.models import constraints
from fleet.models.equipment import EquipmentType


class IntervalChange(models.Model):
    """One step in the history of a type's interval, with the advice that stood at the time."""

    equipment = models.ForeignKey(EquipmentType, models.CASCADE, "+")
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    before_days = models.PositiveIntegerField(null=True)
    after_days = models.PositiveIntegerField(null=True)
    recommended_days = models.PositiveIntegerField(null=True)
    reason = models.TextField(blank=True)
    # Who answers for a longer interval of safety-critical equipment.
    approver = models.CharField(max_length=150, blank=True, default="")

    class Meta:
        ordering = ["-made_at", "-id"]
        constraints = [constraints.positive("before_days"), constraints.positive("after_days")]

    def __str__(self) -> str:
        return f"{self.equipment}: {self.before_days} → {self.after_days}"

    @classmethod
    def note_edit(
        cls, equipment: EquipmentType, before: int | None, after: int | None, **told: str
    ) -> None:
        """Entering a missing interval only says how things have been, so it is no change."""
        if before and before != after:
            cls.objects.create(equipment=equipment, before_days=before, after_days=after, **told)
