"""What a planner orders beside the programme: a part's age, and a shorter interval for a time."""

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import EquipmentType, Vehicle, constraints


class Order(models.Model):
    """It is ended, and never deleted, so the rows are the history."""

    reason = models.TextField(blank=True)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    ended_at = models.DateTimeField(null=True)
    ended_by = models.CharField(max_length=150, blank=True)

    class Meta:
        abstract = True
        ordering = ["-id"]
        default_permissions = ()


class ReplacementAge(Order):
    """Replace this type's part at `age`, in every depot. `advised` is what the study said."""

    equipment = models.ForeignKey(EquipmentType, models.CASCADE, "+")
    age = models.FloatField()
    unit = models.CharField(max_length=4, choices=[("days", _("days")), ("km", _("km"))])
    minutes = models.FloatField()
    advised = models.FloatField()

    class Meta(Order.Meta):
        constraints = [
            constraints.positive("age"),
            constraints.positive("minutes"),
            constraints.one_of("unit", ["days", "km"]),
            models.UniqueConstraint(
                name="one_age_for_a_type", fields=["equipment"], condition=Q(ended_at=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.equipment}: {self.age:g} {self.unit}"


class ShorterInterval(Order):
    """Inspect this equipment on one vehicle at least so often. Both dates are included."""

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, "+")
    equipment_ids = models.JSONField()
    every_days = models.PositiveIntegerField()
    since = models.DateField()
    until = models.DateField()

    objects = AllowedDepotsManager["ShorterInterval"]()

    class Meta(Order.Meta):
        constraints = [
            constraints.positive("every_days"),
            constraints.check("days_in_order", Q(until__gte=F("since"))),
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.since} to {self.until}"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("vehicle", of=Vehicle)

    @property
    def is_running(self) -> bool:
        return self.ended_at is None and self.until >= self.vehicle.depot.today()
