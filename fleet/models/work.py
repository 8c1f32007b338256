from collections.abc import Iterator

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models.equipment import EquipmentType
from fleet.models.log import LogRecord
from fleet.values import rules

# What a job took. Each is empty where nobody recorded it.
AMOUNTS = ("delay_minutes", "downtime_hours", "labour_hours", "cost")


class WorkRecord(LogRecord):
    """An event or an inspection: work on a vehicle in service, and what the work took."""

    delay_minutes = models.FloatField(
        _("delay, minutes"), null=True, blank=True, validators=validators.between(0, 1_000_000)
    )
    downtime_hours = models.FloatField(
        _("downtime, hours"), null=True, blank=True, validators=validators.between(0, 100_000)
    )
    labour_hours = models.FloatField(
        _("labour, hours"), null=True, blank=True, validators=validators.between(0, 100_000)
    )
    cost = models.FloatField(
        _("cost"),
        null=True,
        blank=True,
        validators=validators.between(-1e12, 1e12),
        help_text=_("A credit, such as for a returned part, is below 0."),
    )

    class Meta(LogRecord.Meta):
        abstract = True

    def work_problems(self, equipment: EquipmentType | None) -> Iterator[rules.Problem]:
        vehicle = self.vehicle
        yield from rules.dated_record_problems(
            self.time_fields[0],
            self.moment,
            self.zone,
            timezone.now(),
            vehicle.in_service,
            vehicle.retired,
        )
        if equipment:
            yield from rules.carrier_problems(vehicle.model_id, equipment.carrier_ids())
