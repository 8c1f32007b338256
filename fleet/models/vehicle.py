import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import models
from django.db.models import F, Max, Min, Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import constraints
from fleet.models.base import NamedRecord
from fleet.models.depot import Depot
from fleet.models.factors import FactorsField, factor_lines
from fleet.values import rules
from fleet.values.localtime import local_day, to_instant
from fleet.values.names import name_key

# "12 (retired 2020-05-01)", in any language.
_WITH_LAST_DAY = re.compile(r"(?P<number>.+) \([^()]*(?P<day>\d{4}-\d\d-\d\d)[^()]*\)")


class VehicleModel(NamedRecord):
    name = models.CharField(_("name"), max_length=100)

    class Meta:
        verbose_name = _("vehicle model")
        ordering = ["key"]
        constraints = [constraints.has_name()]


class DistanceUnit(models.TextChoices):
    KM = "km", _("Kilometres")
    MILES = "mi", _("Miles")


class Vehicle(NamedRecord):
    name_field = "number"

    # Not unique: the number of a retired vehicle may go to another. See `fleet.records.numbering`.
    key = models.TextField(db_index=True, editable=False)
    number = models.CharField(_("number"), max_length=50)
    depot = models.ForeignKey(Depot, models.PROTECT, "vehicles", verbose_name=_("depot"))
    model = models.ForeignKey(
        VehicleModel, models.PROTECT, "vehicles", verbose_name=_("model"), null=True, blank=True
    )
    in_service = models.DateField(
        _("joined the fleet"),
        null=True,
        blank=True,
        validators=validators.CALENDAR_DAY,
        help_text=_("If empty, it is worked out from the vehicle's records."),
    )
    joined_new = models.BooleanField(
        _("was new when it joined"),
        default=False,
        help_text=_("Then the time to its first failure is known too."),
    )
    retired = models.DateField(
        _("retired"),
        null=True,
        blank=True,
        validators=validators.CALENDAR_DAY,
        help_text=_("Its last day in the fleet."),
    )
    km_per_day = models.FloatField(
        _("km per day"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(5000),
        help_text=_("Used where there are no odometer readings."),
    )
    odometer_unit = models.CharField(
        _("odometer shows"), max_length=2, choices=DistanceUnit, default=DistanceUnit.KM
    )
    factors = FactorsField(_("factors"), default=dict, blank=True)

    objects = AllowedDepotsManager["Vehicle"]()

    # Whether `renumbered_on` was set since the vehicle was read or saved.
    dates_renumbering = False
    _renumbered_on: date | None = None

    class Meta:
        verbose_name = _("vehicle")
        ordering = ["key", "id"]
        constraints = [
            constraints.has_name(),
            constraints.positive("km_per_day"),
            constraints.one_of("odometer_unit", DistanceUnit.values),
            constraints.check("retired_after_joining", Q(retired__gte=F("in_service"))),
            models.UniqueConstraint(
                name="vehicle_number_held_once", fields=["key"], condition=Q(retired=None)
            ),
        ]

    def __str__(self) -> str:
        return self.unique_name

    @property
    def unique_name(self) -> str:
        """The number, with the last day of a retired vehicle that shares it with another."""
        if not (self.pk and self.retired and self.namesakes()):
            return self.number
        return gettext("%(number)s (retired %(day)s)") % {
            "number": self.number,
            "day": self.retired,
        }

    def namesakes(self) -> list["Vehicle"]:
        """The other vehicles that have or had its number."""
        from fleet.records.numbering import holders  # which imports the models

        return [vehicle for vehicle in holders(self.number) if vehicle != self]

    @classmethod
    def named(cls, name: str, day: date | None = None) -> "Vehicle | None":
        """The holder of this number on that day, or else its last. Takes a `unique_name` too."""
        from fleet.records.numbering import holder

        if (found := holder(name, day)) or not (parts := _WITH_LAST_DAY.fullmatch(name_key(name))):
            return found
        bearers = cls.objects.filter(key=parts["number"])
        return next((each for each in bearers if str(each.retired) == parts["day"]), None)

    @property
    def renumbered_on(self) -> date | None:
        """Its first day under this number, if it had another before and the day is known."""
        if self.dates_renumbering or self.pk is None:
            return self._renumbered_on
        formers = list(self.former_numbers.all())
        return formers[-1].replaced_on if formers else None

    @renumbered_on.setter
    def renumbered_on(self, day: date | None) -> None:
        """Dates the change of number that is saved with it or, with none, the latest one."""
        self._renumbered_on, self.dates_renumbering = day, True

    def is_in_service_on(self, day: date) -> bool:
        return (self.in_service or day) <= day <= (self.retired or day)

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("depot")

    @classmethod
    def in_fleet(cls) -> models.QuerySet["Vehicle"]:
        """All but those whose last day has passed."""
        return cls.objects.filter(Q(retired=None) | Q(retired__gte=timezone.now().date()))

    @property
    def zone(self) -> ZoneInfo:
        return self.depot.zone

    @property
    def factor_lines(self) -> list[str]:
        return factor_lines(self.factors)

    def affected_depot_id(self) -> int | None:
        return self.depot_id

    def problems(self) -> Iterator[rules.Problem]:
        yield from super().problems()
        yield from rules.vehicle_date_problems(self.in_service, self.retired, *self.record_span())

    def name_problems(self) -> Iterator[rules.Problem]:
        from fleet.records.renumbering import numbering_problems

        return numbering_problems(self)

    def inspections_on(self, day: date) -> models.QuerySet[Any]:
        """The live ones of that day, by the depot's clock."""
        start, end = (to_instant(day + timedelta(days), self.zone) for days in (0, 1))
        return self.inspections.live().filter(performed_at__gte=start, performed_at__lt=end)

    def record_span(self) -> tuple[date | None, date | None]:
        if self.pk is None:
            return None, None
        events = self.events.live().aggregate(Min("occurred_at"), Max("occurred_at"))
        visits = self.inspections.live().aggregate(Min("performed_at"), Max("performed_at"))
        # The stored depot's clock: a move to another zone keeps the records' days.
        zone = Depot.objects.get(vehicles=self).zone
        days = [local_day(end, zone) for end in (*events.values(), *visits.values()) if end]
        return min(days, default=None), max(days, default=None)
