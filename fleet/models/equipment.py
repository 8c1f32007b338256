from collections.abc import Iterator

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import constraints
from fleet.models.base import NamedRecord
from fleet.models.vehicle import VehicleModel
from fleet.values import rules

# The code of the type that takes the events of a file that names no equipment.
WHOLE_VEHICLE = "Whole vehicle"


class EquipmentType(NamedRecord):
    name_field = "code"
    defaulted = ("inspection_minutes",)

    code = models.CharField(_("code"), max_length=100)
    name = models.CharField(_("name"), max_length=200, blank=True)
    group = models.CharField(_("group"), max_length=100, blank=True)
    vehicle_models = models.ManyToManyField(
        VehicleModel,
        related_name="equipment_types",
        verbose_name=_("vehicle models that carry it"),
        blank=True,
        help_text=_("Choose none if every vehicle carries it."),
    )
    interval_days = models.PositiveIntegerField(
        _("current interval, days"), null=True, blank=True, validators=validators.INTERVAL_DAYS
    )
    min_interval_days = models.PositiveIntegerField(
        _("minimum interval, days"), null=True, blank=True, validators=validators.INTERVAL_DAYS
    )
    max_interval_days = models.PositiveIntegerField(
        _("mandatory maximum, days"), null=True, blank=True, validators=validators.INTERVAL_DAYS
    )
    max_interval_km = models.FloatField(
        _("mandatory maximum, km"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(10_000_000),
    )
    safety_critical = models.BooleanField(
        _("safety-critical"),
        default=False,
        help_text=_("A longer interval then needs a named approver and a reason."),
    )
    reliability_target = models.FloatField(
        _("reliability target"),
        null=True,
        blank=True,
        validators=validators.RELIABILITY_TARGET,
        help_text=_("Such as 0.95. No interval that misses it is recommended."),
    )
    detection = models.FloatField(
        _("detection probability"),
        null=True,
        blank=True,
        validators=validators.DETECTION,
        help_text=_("The share of faults that an inspection finds. If empty, from 0.7 to 1."),
    )
    inspection_minutes = models.FloatField(
        _("minutes per inspection"), default=5, validators=validators.positive_up_to(100_000)
    )
    inspection_minutes_entered = models.BooleanField(default=False, editable=False)
    inspection_cost = models.FloatField(
        _("cost of an inspection"),
        null=True,
        blank=True,
        validators=validators.COST,
        help_text=_("Give all three costs in the depot's currency, or with none in hours."),
    )
    fault_cost = models.FloatField(
        _("cost of a fault"), null=True, blank=True, validators=validators.COST
    )
    failure_cost = models.FloatField(
        _("cost of a failure"),
        null=True,
        blank=True,
        validators=validators.FAILURE_COST,
    )
    replacement_cost = models.FloatField(
        _("cost of a planned replacement"),
        null=True,
        blank=True,
        validators=validators.FAILURE_COST,
    )
    failed_replacement_cost = models.FloatField(
        _("cost of a replacement after a failure"),
        null=True,
        blank=True,
        validators=validators.FAILURE_COST,
        help_text=_("With the part. If empty, the cost of a failure."),
    )
    handbook_failures_per_million_hours = models.FloatField(
        _("handbook failures per million operating hours"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(1_000_000),
        help_text=_("For one vehicle. Shown until the records hold enough events of this type."),
    )
    winding_temperature_c = models.FloatField(
        _("winding temperature, °C"),
        null=True,
        blank=True,
        validators=validators.between(-70, 300),
        help_text=_("For motors and transformers. The table has 20 to 70 °C."),
    )
    load_share = models.FloatField(
        _("share of the rated load"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(5),
        help_text=_("The table has 0.3 to 1."),
    )
    handbook_factor = models.FloatField(
        _("factor entered by hand"),
        null=True,
        blank=True,
        validators=validators.positive_up_to(1000),
        help_text=_("Multiplies the handbook rate, for all that the tables do not cover."),
    )

    class Meta:
        verbose_name = _("equipment type")
        ordering = ["key"]
        constraints = [
            constraints.has_name(),
            constraints.positive("interval_days"),
            constraints.positive("min_interval_days"),
            constraints.positive("max_interval_days"),
            constraints.positive("max_interval_km"),
            constraints.positive("inspection_minutes"),
            constraints.positive("failure_cost"),
            constraints.positive("replacement_cost"),
            constraints.positive("failed_replacement_cost"),
            constraints.positive("handbook_failures_per_million_hours"),
            constraints.positive("load_share"),
            constraints.positive("handbook_factor"),
            constraints.not_negative("inspection_cost"),
            constraints.not_negative("fault_cost"),
            constraints.probability("reliability_target"),
            constraints.check("detection_probability", Q(detection__gt=0, detection__lte=1)),
            constraints.check("limits_in_order", Q(min_interval_days__lte=F("max_interval_days"))),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.title != self.code else self.code

    @property
    def title(self) -> str:
        return self.name or self.code

    @staticmethod
    def carried_by(model: VehicleModel) -> Q:
        return Q(vehicle_models=model) | Q(vehicle_models=None)

    @classmethod
    def with_mandatory_limit(cls) -> models.QuerySet["EquipmentType"]:
        return cls.objects.exclude(max_interval_days=None, max_interval_km=None)

    def carrier_ids(self) -> set[int]:
        return {model.pk for model in self.vehicle_models.all()}

    def problems(self) -> Iterator[rules.Problem]:
        yield from super().problems()
        yield from rules.interval_limit_problems(self.min_interval_days, self.max_interval_days)
