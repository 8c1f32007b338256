from collections.abc import Iterator
from datetime import date
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.access import AllowedDepotsManager, InAllowedDepots, is_limited
from fleet.models import constraints
from fleet.models.base import NamedRecord
from fleet.values.conditions import Setting
from fleet.values.localtime import local_day
from fleet.values.rules import Problem

DEFAULT_NAME = "Main depot"
DEFAULT_CONFIDENCE = 0.9
NO_DEPOT = _("Your account has no depot. An admin can give it one.")


def default_time_zone() -> str:
    return str(settings.DEPOT_TIME_ZONE)


def every_weekday() -> list[int]:
    return list(range(1, 8))


class DateOrder(models.TextChoices):
    DAY_FIRST = "dmy", _("Day first: 03/04 is 3 April")
    MONTH_FIRST = "mdy", _("Month first: 03/04 is 4 March")


class Aim(models.TextChoices):
    CHEAPEST = "cheapest", _("The lowest cost")
    SAME_HOURS = "same-hours", _("The fewest line failures for the same hours")
    SAME_FAILURES = "same-failures", _("The fewest hours for the same line failures")


class Depot(NamedRecord):
    defaulted = ("reliability_target", "max_interval_days", "visit_cost")

    name = models.CharField(_("name"), max_length=100)
    time_zone = models.CharField(
        _("time zone"),
        max_length=64,
        default=default_time_zone,
        validators=[validators.known_zone],
        help_text=_("If you change it, every record keeps its date and clock time."),
    )
    date_order = models.CharField(
        _("date order"),
        max_length=3,
        choices=DateOrder,
        blank=True,
        help_text=_("For imported files whose dates could be read either way."),
    )
    currency = models.CharField(
        _("currency"),
        max_length=3,
        blank=True,
        validators=[validators.currency_code],
        help_text=_(
            "Such as EUR or USD. It names the costs that you enter, and converts none. "
            "Leave it empty if they are in hours."
        ),
    )
    confidence = models.FloatField(
        _("confidence level"),
        default=DEFAULT_CONFIDENCE,
        validators=validators.CONFIDENCE,
        help_text=_("0.9 gives 90% limits."),
    )
    reliability_target = models.FloatField(
        _("reliability target"),
        default=0.95,
        validators=validators.RELIABILITY_TARGET,
        help_text=_("Sets the interval where the log holds too little to find the best one."),
    )
    max_interval_days = models.PositiveIntegerField(
        _("longest interval, days"),
        default=180,
        validators=validators.INTERVAL_DAYS,
        help_text=_("For equipment types with no maximum of their own."),
    )
    repeat_hours = models.FloatField(
        _("repeat reports are one incident within, hours"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(720),
        help_text=_("For the same vehicle and equipment. If empty, every report counts."),
    )
    working_days = models.JSONField(
        _("working days"), default=every_weekday, validators=[validators.weekdays]
    )
    holidays = models.JSONField(
        _("holidays"), default=list, blank=True, validators=[validators.iso_dates]
    )
    minutes_per_day = models.FloatField(
        _("inspection minutes per day"),
        null=True,
        blank=True,
        validators=validators.MINUTES_PER_DAY,
        help_text=_("If empty, plans spread the work evenly."),
    )
    visit_cost = models.FloatField(
        _("set-up cost of a visit"),
        default=0.25,
        validators=validators.COST,
        help_text=_("Of bringing a vehicle in, in the unit of the equipment's costs."),
    )
    programme_aim = models.CharField(
        _("aim of the programme"),
        max_length=16,
        choices=Aim,
        blank=True,
        help_text=_("If empty, the lowest cost once failures have costs, and else the same hours."),
    )
    hours_per_week = models.FloatField(
        _("inspection hours a week"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(1_000_000),
        help_text=_("The most that the programme may take."),
    )
    on_time_margin = models.FloatField(
        _("margin for “on time”"),
        default=0.1,
        validators=validators.between(0, 1),
        help_text=_("0.1 counts a visit as on time within 10% of its interval."),
    )
    km_between_failures_target = models.FloatField(
        _("target for km between line failures"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(100_000_000),
    )
    on_time_target = models.FloatField(
        _("target for services on time"),
        default=0.8,
        null=True,
        blank=True,
        validators=validators.positive_up_to(1),
        help_text=_("0.8 is 80%, which a common audit rule asks for."),
    )
    availability_target = models.FloatField(
        _("target for availability"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(1),
        help_text=_("0.95 is 95% of the time, round the clock."),
    )
    mission_reliability = models.FloatField(
        _("target for the whole vehicle"),
        null=True,
        blank=True,
        validators=validators.RELIABILITY_TARGET,
        help_text=_("The chance of a mission with no line failure. If empty, 0.95."),
    )
    mission_days = models.FloatField(
        _("length of a mission, days"),
        null=True,
        blank=True,
        validators=validators.MISSION_DAYS,
        help_text=_("0.5 is half of a day's work. If empty, 1 day."),
    )
    operating_hours_per_day = models.FloatField(
        _("operating hours a day"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(24),
        help_text=_("Of one vehicle, averaged over all days. If empty, 16."),
    )
    setting = models.CharField(_("setting"), max_length=8, choices=Setting, blank=True)
    humidity_percent = models.FloatField(
        _("humidity, %"), null=True, blank=True, validators=validators.between(0, 100)
    )
    air_temperature_c = models.FloatField(
        _("air temperature, °C"), null=True, blank=True, validators=validators.between(-70, 70)
    )
    altitude_m = models.FloatField(
        _("altitude, m"),
        null=True,
        blank=True,
        validators=validators.between(0, 9000),
        help_text=_("Enter 0 below sea level."),
    )
    reliability_target_entered = models.BooleanField(default=False, editable=False)
    max_interval_days_entered = models.BooleanField(default=False, editable=False)
    visit_cost_entered = models.BooleanField(default=False, editable=False)
    is_simulated = models.BooleanField(default=False, editable=False)

    objects = AllowedDepotsManager["Depot"]()

    class Meta:
        verbose_name = _("depot")
        ordering = ["key"]
        permissions = [("import_records", "Can import records from files")]
        constraints = [
            constraints.has_name(),
            constraints.probability("confidence"),
            constraints.probability("reliability_target"),
            constraints.positive("max_interval_days"),
            constraints.positive("minutes_per_day"),
            constraints.positive("repeat_hours"),
            constraints.not_negative("visit_cost"),
            constraints.positive("hours_per_week"),
            constraints.one_of("programme_aim", ["", *Aim.values]),
            constraints.not_negative("on_time_margin"),
            constraints.one_of("date_order", ["", *DateOrder.values]),
            constraints.probability("mission_reliability"),
            constraints.positive("mission_days"),
            constraints.positive("operating_hours_per_day"),
            constraints.one_of("setting", ["", *Setting.values]),
        ]

    @staticmethod
    def in_allowed_depots() -> InAllowedDepots:
        return InAllowedDepots("pk")

    @classmethod
    def oldest(cls) -> "Depot":
        """Unsaved if there is none yet."""
        return cls.objects.order_by("pk").first() or cls(name=DEFAULT_NAME)

    @classmethod
    def default(cls) -> "Depot":
        """Where a vehicle goes when nobody names its depot: the oldest one, made if need be."""
        oldest = cls.objects.order_by("pk").first()
        if oldest is None and is_limited():
            raise ValidationError({"depot": NO_DEPOT})
        return oldest or cls.objects.create(name=DEFAULT_NAME)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return local_day(timezone.now(), self.zone)

    def works_on(self, day: date) -> bool:
        return day.isoweekday() in self.working_days and day.isoformat() not in self.holidays

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if (self.humidity_percent is None) != (self.air_temperature_c is None):
            missing = "humidity_percent" if self.humidity_percent is None else "air_temperature_c"
            yield Problem(missing, gettext("Give both humidity and air temperature, or neither."))

    def affected_depot_id(self) -> int | None:
        return self.pk
