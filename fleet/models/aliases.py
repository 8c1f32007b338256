"""Names that records no longer have, but that old files still use."""

from typing import Any

from django.db import models
from django.db.models import Q

from fleet.models import constraints
from fleet.models.base import NamedRecord
from fleet.models.equipment import EquipmentType
from fleet.models.vehicle import Vehicle


class Alias(models.Model):
    """A former name, and the vehicle or equipment type that it was merged into.

    A type's own code comes before any alias, and a vehicle's number goes by its date.
    Merging again moves the alias along.
    """

    key = models.TextField()
    name = models.CharField(max_length=100)
    vehicle = models.ForeignKey(Vehicle, models.CASCADE, "aliases", null=True)
    equipment = models.ForeignKey(EquipmentType, models.CASCADE, "aliases", null=True)
    # For a vehicle: when the number came to the one that was merged, and when it was surely free.
    since = models.DateField(null=True)
    free_from = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["key"]
        indexes = [models.Index(fields=["key"], name="alias_by_key")]
        constraints = [
            constraints.check(
                "one_target",
                Q(vehicle__isnull=True, equipment__isnull=False)
                | Q(vehicle__isnull=False, equipment__isnull=True),
            ),
            models.UniqueConstraint(
                fields=["key"], condition=Q(equipment__isnull=False), name="one_equipment_by_alias"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def targets(model: type[NamedRecord]) -> dict[str, int]:
        """Former name key -> the id of the record of `model` that it now means."""
        if not model.has_aliases():
            return {}
        merged_into: Any = model._default_manager.filter(Q(aliases__isnull=False))
        return dict(merged_into.values_list("aliases__key", "pk"))


class FormerNumber(models.Model):
    """A number that a vehicle had before it was renumbered. Ids follow the order of the changes."""

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, "former_numbers")
    key = models.TextField(db_index=True)
    number = models.CharField(max_length=50)
    replaced_on = models.DateField(null=True)  # the first day under the next number, if known
    noted_on = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        return self.number
