from collections.abc import Iterator

from django.db import models
from django.db.models import Case, Q, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import constraints
from fleet.models.equipment import EquipmentType
from fleet.models.log import LogManager, voided_index
from fleet.models.vehicle import Vehicle
from fleet.models.work import WorkRecord
from fleet.values import rules


class Inspection(WorkRecord):
    time_fields = ("performed_at",)

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, "inspections", verbose_name=_("vehicle"), db_index=False
    )
    equipment = models.ForeignKey(
        EquipmentType,
        models.PROTECT,
        "inspections",
        verbose_name=_("equipment"),
        null=True,
        blank=True,
        db_index=False,
        help_text=_("Leave empty if all of it was inspected."),
    )
    performed_at = models.DateTimeField(_("performed"))
    odometer_km = models.FloatField(
        _("odometer, km"), null=True, blank=True, validators=validators.ODOMETER_KM
    )
    # Those of the work orders that it fulfils, with spaces between. See `fleet.values.references`.
    visit_references = models.TextField(  # noqa: DJ001 (so that a large log is not rewritten)
        _("work orders"), null=True, default=None, editable=False
    )

    objects = LogManager()

    class Meta(WorkRecord.Meta):
        verbose_name = _("inspection")
        ordering = ["-performed_at", "-id"]
        indexes = [
            models.Index(fields=["performed_at", "id"], name="inspection_by_time"),
            models.Index(
                fields=["equipment"],
                condition=Q(equipment__isnull=False),
                name="inspection_by_type",
            ),
            voided_index("performed_at"),
        ]
        constraints = [
            *WorkRecord.Meta.constraints,
            constraints.not_negative("odometer_km"),
            # It holds every inspection, and so finds a vehicle's too. NULLs never clash.
            models.UniqueConstraint(
                "vehicle",
                "performed_at",
                Case(
                    When(
                        voided_at=None,
                        then=Coalesce("equipment", 0, output_field=models.BigIntegerField()),
                    )
                ),
                name="inspection_once_by_vehicle",
            ),
        ]

    def __str__(self) -> str:
        return self.described(gettext("Inspection"), self.equipment)

    @property
    def references(self) -> list[str]:
        return (self.visit_references or "").split()

    def covers(self, equipment_id: int) -> bool:
        return self.equipment_id in (None, equipment_id)

    def problems(self) -> Iterator[rules.Problem]:
        if not self.is_placed():
            return
        yield from self.work_problems(self.equipment)
        twins = self.others().filter(
            vehicle=self.vehicle,
            equipment=self.equipment,
            performed_at=self.performed_at,
            voided_at=None,
        )
        if twins.exists():
            yield rules.Problem("performed_at", gettext("This inspection is recorded already."))
