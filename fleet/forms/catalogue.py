"""The forms for vehicles, equipment types, vehicle models and depots."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from fleet.access import is_limited
from fleet.forms.base import Group, RecordForm, names_in
from fleet.forms.fields import CurrencyField, DayField, DayInput, approver_field, reason_field
from fleet.models import Depot, EquipmentType, Vehicle, VehicleModel
from fleet.models.depot import every_weekday
from fleet.models.factors import factor_lines, read_factors
from fleet.values.localtime import zone_names

VEHICLE_GROUPS = [
    Group(
        ["number", "depot model", "in_service retired", "joined_new", "km_per_day odometer_unit"]
    ),
    Group(["factors"], _("Factors to compare vehicles by"), folded=True),
]
RENUMBERING_GROUP = Group(["renumbered_on"], _("If it is renumbered"), folded=True)
EQUIPMENT_GROUPS = [
    Group(["name", "code group", "vehicle_models"], _("What it is")),
    Group(
        [
            "interval_days inspection_minutes",
            "max_interval_days max_interval_km",
            "safety_critical",
            "min_interval_days",
            "reliability_target",
            "detection",
        ],
        _("Intervals and limits"),
    ),
    Group(["inspection_cost", "fault_cost failure_cost"], _("Costs")),
    Group(["replacement_cost failed_replacement_cost"], _("Replacement costs"), folded=True),
    Group(
        [
            "handbook_failures_per_million_hours",
            "winding_temperature_c load_share",
            "handbook_factor",
        ],
        _("Handbook rate, for a type with no history"),
        folded=True,
    ),
]
APPROVAL_GROUP = Group(
    ["approver", "reason"], _("If this eases a safety-critical limit"), folded=True
)
DEPOT_GROUPS = [
    Group(["name", "time_zone", "date_order", "currency"]),
    Group(["confidence", "reliability_target", "max_interval_days"], _("Analysis settings")),
    Group(
        ["working_days", "holidays", "minutes_per_day", "visit_cost", "on_time_margin"],
        _("Scheduling"),
    ),
    Group(["programme_aim", "hours_per_week"], _("Programme")),
    Group(
        ["km_between_failures_target", "on_time_target availability_target"],
        _("Targets for the monthly indicators"),
    ),
    Group(["mission_reliability mission_days"], _("Target for the whole vehicle"), folded=True),
    Group(
        ["setting operating_hours_per_day", "humidity_percent air_temperature_c", "altitude_m"],
        _("Operating conditions, for handbook rates"),
        folded=True,
    ),
]


class FactorLinesField(forms.Field):
    def __init__(self) -> None:
        super().__init__(
            label=_("Factors"),
            required=False,
            widget=forms.Textarea({"rows": 3}),
            help_text=_(
                "One on each line, such as route = hilly. "
                "Vehicles are compared on each factor that has two levels."
            ),
        )

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(factor_lines(value)) if isinstance(value, dict) else value

    def to_python(self, value: Any) -> dict[str, str]:
        return read_factors(value or "")


class WeekdaysField(forms.TypedMultipleChoiceField):
    def __init__(self) -> None:
        super().__init__(
            label=_("Working days"),
            choices=[(number + 1, name) for number, name in WEEKDAYS.items()],
            coerce=int,
            initial=every_weekday,
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": _("Choose at least one day.")},
        )


class HolidaysField(forms.Field):
    """Lines of dates, stored as a sorted list."""

    def __init__(self) -> None:
        super().__init__(
            label=_("Holidays"),
            required=False,
            widget=forms.Textarea({"rows": 4}),
            help_text=_("One date on each line, such as 2024-12-25."),
        )

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str]:
        return sorted({self._date(text) for text in (value or "").replace(",", " ").split()})

    def _date(self, text: str) -> str:
        try:
            return str(DayField().clean(text))
        except ValidationError:
            raise ValidationError(
                _("“%(text)s” is not a date such as 2024-12-25."), params={"text": text}
            ) from None


class VehicleForm(RecordForm):
    groups = VEHICLE_GROUPS
    factors = FactorLinesField()
    renumbered_on = DayField(
        label=_("First day under this number"),
        required=False,
        help_text=_(
            "Records dated before it may use the old number. If empty, the old number holds "
            "until the next vehicle with it joins the fleet."
        ),
    )

    class Meta:
        model = Vehicle
        fields = names_in(VEHICLE_GROUPS)
        widgets = {"in_service": DayInput, "retired": DayInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_new:
            del self.fields["renumbered_on"]
        else:
            self.groups = [VEHICLE_GROUPS[0], RENUMBERING_GROUP, *VEHICLE_GROUPS[1:]]
            self.initial["renumbered_on"] = self.instance.renumbered_on
        depots = Depot.objects.all()[:2]
        if len(depots) == 1:
            self.initial["depot"] = depots[0].pk
        elif not depots and not is_limited():
            self.fields["depot"].required = False
            self.fields["depot"].help_text = _("There is none yet, so one is made for it.")

    def clean_renumbered_on(self) -> date | None:
        day: date | None = self.cleaned_data["renumbered_on"]
        # A day that is left as shown belongs to the last renumbering, and not to a new one.
        if day != self.initial["renumbered_on"]:
            self.instance.renumbered_on = day
        return day

    def store(self, user: User) -> bool:
        if self.is_valid() and self.instance.depot_id is None:
            self.instance.depot = Depot.default()
        return super().store(user)


class EquipmentTypeForm(RecordForm):
    groups = EQUIPMENT_GROUPS

    class Meta:
        model = EquipmentType
        fields = names_in(EQUIPMENT_GROUPS)
        widgets = {"vehicle_models": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # This form keeps no history of intervals, so it may only fill in a missing one.
        if not self.is_new and self.instance.interval_days:
            interval = self.fields["interval_days"]
            interval.disabled = True
            interval.help_text = _("Change it on this equipment's Advice tab, with a reason.")
        if not self.is_new:
            self.groups = [*EQUIPMENT_GROUPS[:2], APPROVAL_GROUP, *EQUIPMENT_GROUPS[2:]]
            self.fields["approver"], self.fields["reason"] = approver_field(), reason_field()

    def approval(self) -> tuple[str, str]:
        return self.cleaned_data["reason"], self.cleaned_data["approver"]


class VehicleModelForm(RecordForm):
    class Meta:
        model = VehicleModel
        fields = ["name"]


class DepotForm(RecordForm):
    groups = DEPOT_GROUPS
    working_days = WeekdaysField()
    holidays = HolidaysField()

    class Meta:
        model = Depot
        fields = names_in(DEPOT_GROUPS)
        field_classes = {"currency": CurrencyField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones = [(name, name.replace("_", " ")) for name in sorted(zone_names())]
        self.fields["time_zone"].widget = forms.Select(choices=zones)
