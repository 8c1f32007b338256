from datetime import datetime
from typing import ClassVar, Self, TypeVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models.base import Record
from fleet.models.equipment import EquipmentType
from fleet.models.vehicle import Vehicle

AnyLogRecord = TypeVar("AnyLogRecord", bound="LogRecord")


class LogQuerySet(models.QuerySet[AnyLogRecord]):
    def live(self) -> Self:
        return self.filter(voided_at=None)


LogManager = AllowedDepotsManager.from_queryset(LogQuerySet)


def voided_index(moment: str) -> models.Index:
    voided = models.Q(voided_at__isnull=False)
    return models.Index(fields=[moment, "id"], condition=voided, name="%(class)s_voided")


class LogRecord(Record):
    """Something that happened to a vehicle. It is never deleted, only voided."""

    # The first is when it happened.
    time_fields: ClassVar[tuple[str, ...]]

    vehicle: "models.ForeignKey[Vehicle, Vehicle]"
    vehicle_id: int

    time_known = models.BooleanField(
        _("time of day is known"),
        default=True,
        help_text=_("If not, the stored time is the start of the depot's day."),
    )
    voided_at = models.DateTimeField(_("voided"), null=True, editable=False)
    logged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True, editable=False, db_index=False
    )
    # Chosen by the sender, so that a form or request sent twice makes one record.
    submission = models.UUIDField(null=True, editable=False)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(
                name="%(class)s_submitted_once",
                fields=["submission"],
                condition=models.Q(submission__isnull=False),
            )
        ]

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("vehicle", of=Vehicle)

    @property
    def zone(self) -> ZoneInfo:
        return self.vehicle.zone

    @property
    def moment(self) -> datetime:
        moment: datetime = getattr(self, self.time_fields[0])
        return moment

    @property
    def when(self) -> str:
        return self.show_time(self.moment, self.time_known)

    def show_time(self, instant: datetime, time_known: bool) -> str:
        return instant.astimezone(self.zone).strftime(
            "%Y-%m-%d %H:%M" if time_known else "%Y-%m-%d"
        )

    def described(self, what: str, equipment: EquipmentType | None = None) -> str:
        vehicle = _("vehicle %s") % self.vehicle
        return ", ".join(str(part) for part in (what, equipment, vehicle, self.when) if part)

    def affected_depot_id(self) -> int | None:
        return self.vehicle.depot_id

    def is_placed(self) -> bool:
        """Whether it has a vehicle and a time, which a half-filled form may lack."""
        return bool(self.vehicle_id and getattr(self, self.time_fields[0]))
