from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import Vehicle, constraints


class ServiceStatement(models.Model):
    """A planner's word that a vehicle with no records on these days was parked, or in service.

    It wins over what the silence suggests. Whoever may change the vehicle may give or withdraw it.
    """

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, "+")
    since = models.DateField()
    until = models.DateField()
    parked = models.BooleanField()
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)

    objects = AllowedDepotsManager["ServiceStatement"]()

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        constraints = [constraints.check("days_in_order", Q(until__gte=F("since")))]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.since} to {self.until}"

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("vehicle", of=Vehicle)
