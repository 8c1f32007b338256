from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import constraints
from fleet.models.depot import Depot
from fleet.models.equipment import EquipmentType
from fleet.models.vehicle import Vehicle


class MergeKind(models.TextChoices):
    VEHICLE = "vehicle", _("Vehicles")
    EQUIPMENT = "equipment", _("Equipment codes")


class Merge(models.Model):
    """Two vehicles or equipment types that became one, and what it takes to part them again."""

    kind = models.CharField(max_length=12, choices=MergeKind)
    # Not foreign keys: the source is deleted, and the target may be merged away in its turn.
    source_id = models.BigIntegerField(null=True)
    target_id = models.BigIntegerField()
    source_name = models.TextField()
    target_name = models.TextField()
    source_depot = models.ForeignKey(Depot, models.SET_NULL, "+", null=True)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.CharField(max_length=150, blank=True)
    # See `fleet.records.merging.journal`. Earlier releases kept none, and undoing discards it.
    journal = models.JSONField(null=True)
    undone_at = models.DateTimeField(null=True)
    undone_by = models.CharField(max_length=150, blank=True)

    objects = AllowedDepotsManager["Merge"]()

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        constraints = [constraints.one_of("kind", MergeKind.values)]

    def __str__(self) -> str:
        names = {"source": self.source_name, "target": self.target_name}
        return gettext("“%(source)s” into “%(target)s”") % names

    @staticmethod
    def in_allowed_depots() -> Q:
        both = Q(InAllowedDepots("source_depot")) & Q(InAllowedDepots("target_id", of=Vehicle))
        return Q(kind=MergeKind.EQUIPMENT) | both

    @classmethod
    def listed(cls) -> models.QuerySet["Merge"]:
        """With `undoable` in place of the journal, which may be large."""
        return cls.objects.defer("journal").annotate(undoable=Q(journal__isnull=False))

    @property
    def merged_model(self) -> type[Vehicle | EquipmentType]:
        return Vehicle if self.kind == MergeKind.VEHICLE else EquipmentType

    @property
    def permission(self) -> str:
        """What it takes to make or undo it."""
        return f"fleet.delete_{self.merged_model._meta.model_name}"
