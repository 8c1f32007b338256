from collections.abc import Iterator

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import constraints
from fleet.models.log import LogManager, LogRecord, voided_index
from fleet.models.vehicle import Vehicle
from fleet.values import rules


class OdometerReading(LogRecord):
    time_fields = ("read_at",)

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, "readings", verbose_name=_("vehicle"))
    read_at = models.DateTimeField(_("read"))
    odometer_km = models.FloatField(_("odometer, km"), validators=validators.ODOMETER_KM)
    new_odometer = models.BooleanField(
        _("the odometer was replaced or rolled over"),
        default=False,
        help_text=_("Then this is the first reading of the new one."),
    )
    old_odometer_km = models.FloatField(
        _("last value of the old odometer, km"),
        null=True,
        blank=True,
        validators=validators.ODOMETER_KM,
    )

    objects = LogManager()

    class Meta(LogRecord.Meta):
        verbose_name = _("odometer reading")
        ordering = ["-read_at", "-id"]
        indexes = [
            models.Index(fields=["read_at", "id"], name="reading_by_time"),
            voided_index("read_at"),
        ]
        constraints = [
            *LogRecord.Meta.constraints,
            constraints.not_negative("odometer_km"),
            constraints.not_negative("old_odometer_km"),
            models.UniqueConstraint(
                name="reading_once", fields=["vehicle", "read_at"], condition=Q(voided_at=None)
            ),
        ]

    def __str__(self) -> str:
        return self.described(gettext("Odometer reading"))

    def problems(self) -> Iterator[rules.Problem]:
        if not self.is_placed():
            return
        yield from rules.moment_problems("read_at", self.read_at, self.zone, timezone.now())
        if self.old_odometer_km is not None and not self.new_odometer:
            message = gettext("Give this only if the odometer was replaced or rolled over.")
            yield rules.Problem("old_odometer_km", message)
        twins = self.others().filter(vehicle=self.vehicle, read_at=self.read_at, voided_at=None)
        if twins.exists():
            yield rules.Problem("read_at", gettext("The vehicle has a reading at this time."))
