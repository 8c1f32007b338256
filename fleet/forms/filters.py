"""The filters of the lists, for the pages and the API alike. A value that makes no sense is an
error, never ignored."""

from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema_field

from fleet.access import is_limited
from fleet.db.paging import Unindexed, in_own_order
from fleet.db.search import holding_words
from fleet.forms.fields import DayField, NameField
from fleet.models import Depot, EquipmentType, Vehicle, VehicleModel
from fleet.models.event import STILL_OUT, Kind
from fleet.values.localtime import to_instant
from fleet.values.names import name_key
from fleet.values.rules import period_problems

Rows = QuerySet[Any]
# Up to this many vehicles, fetching and sorting all their records is quick.
FEW_VEHICLES = 100
_NUMBERS = ("number", "former_numbers__number", "aliases__name")


class NameFilter(filters.CharFilter):  # type: ignore[misc]
    field_class = NameField


class DayFilter(filters.DateFilter):  # type: ignore[misc]
    field_class = DayField


@extend_schema_field(int)
class VehicleIdFilter(filters.ModelChoiceFilter):  # type: ignore[misc]
    def __init__(self, field_name: str) -> None:
        super().__init__(
            field_name,
            label=_("Vehicle"),
            help_text=_("Its id, which tells apart vehicles with one number."),
            queryset=Vehicle.objects.all(),
            widget=forms.HiddenInput,
            method=lambda rows, name, vehicle: rows.filter(**{name: vehicle.pk}),
        )


def _search(label: StrOrPromise) -> filters.CharFilter:
    return filters.CharFilter(label=label, method="with_words", max_length=200)


class PeriodForm(forms.Form):
    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        for field, message in period_problems(since, until):
            self.add_error(field, message)


class SearchFilter(filters.FilterSet):  # type: ignore[misc]
    search_fields: tuple[str, ...] = ("name",)

    search = _search(_("Search by name"))

    def with_words(self, rows: Rows, name: str, text: str) -> Rows:
        return holding_words(rows, self.search_fields, text)

    def only(self, rows: Rows, name: str, record: EquipmentType) -> Rows:
        return rows.filter(pk=record.pk)

    def numbered(self, rows: Rows, name: str, last: Vehicle) -> Rows:
        """Every vehicle that has the number, and the one that had it on the period's last day."""
        number = self.data["vehicle"]
        meant = Vehicle.named(number, self.form.cleaned_data.get("until")) or last
        bearers = Vehicle.objects.filter(key=name_key(number)).values_list("pk", flat=True)
        return rows.filter(**{f"{name}__in": {meant.pk, *bearers}})


class VehicleFilter(SearchFilter):
    search_fields = (*_NUMBERS, "model__name", "depot__name")

    search = _search(_("Search by number, model or depot"))
    vehicle = NameFilter("pk", label=_("Vehicle"), named=Vehicle, method="numbered")
    vehicle_id = VehicleIdFilter("pk")
    depot = NameFilter(label=_("Depot"), named=Depot)
    model = NameFilter(label=_("Vehicle model"), named=VehicleModel)


class EquipmentTypeFilter(SearchFilter):
    search_fields = ("code", "name", "group")

    search = _search(_("Search by name, code or group"))
    equipment = NameFilter(label=_("Equipment"), named=EquipmentType, method="only")
    model = NameFilter(label=_("Vehicle model"), named=VehicleModel, method="carried_by")

    def carried_by(self, rows: Rows, name: str, model: VehicleModel) -> Rows:
        return rows.filter(EquipmentType.carried_by(model))


class LogFilter(SearchFilter):
    search_fields: tuple[str, ...] = tuple(f"vehicle__{name}" for name in _NUMBERS)

    search = _search(_("Search by vehicle"))
    vehicle = NameFilter(label=_("Vehicle"), named=Vehicle, method="numbered")
    vehicle_id = VehicleIdFilter("vehicle")
    depot = NameFilter(label=_("Depot"), named=Depot, method="of_vehicles")
    model = NameFilter(label=_("Vehicle model"), named=VehicleModel, method="of_vehicles")
    since = DayFilter(label=_("First day"), method="from_day")
    until = DayFilter(label=_("Last day"), method="to_day")
    voided = filters.ChoiceFilter(
        label=_("Voided records"),
        method="by_voiding",
        empty_label=None,
        choices=[("false", _("Left out")), ("any", _("Shown too")), ("true", _("Only those"))],
    )

    class Meta:
        form = PeriodForm

    def filter_queryset(self, queryset: Rows) -> Rows:
        rows: Rows = super().filter_queryset(queryset)
        if is_limited() and Vehicle.objects.count() > FEW_VEHICLES:
            rows = in_own_order(rows)
        return rows if self.form.cleaned_data.get("voided") else rows.filter(voided_at=None)

    def of_vehicles(self, rows: Rows, name: str, owner: Depot | VehicleModel) -> Rows:
        vehicles = owner.vehicles.order_by().values("pk")
        if vehicles.count() <= FEW_VEHICLES:
            return rows.filter(vehicle__in=vehicles)
        rows = rows.alias(owner=Unindexed("vehicle"))
        return rows.filter(owner__in=vehicles)

    def by_voiding(self, rows: Rows, name: str, choice: str) -> Rows:
        return rows if choice == "any" else rows.filter(voided_at__isnull=choice == "false")

    def from_day(self, rows: Rows, name: str, day: date) -> Rows:
        return _against_midnight(rows, "gte", day)

    def to_day(self, rows: Rows, name: str, day: date) -> Rows:
        return _against_midnight(rows, "lt", day + timedelta(days=1))


class OdometerReadingFilter(LogFilter):
    pass


class InspectionFilter(LogFilter):
    search_fields = (*LogFilter.search_fields, "equipment__code", "equipment__name")

    search = _search(_("Search by vehicle or equipment"))
    equipment = NameFilter(label=_("Equipment"), named=EquipmentType, method="covering")

    def covering(self, rows: Rows, name: str, equipment: EquipmentType) -> Rows:
        """An inspection of the whole vehicle covers every type that the vehicle carries."""
        whole = Q(inspected=None)
        if carriers := equipment.carrier_ids():
            whole &= Q(vehicle__model__in=carriers) | Q(vehicle__model=None)
        rows = rows.alias(inspected=Unindexed("equipment"))
        return rows.filter(Q(inspected=equipment.pk) | whole)


class EventFilter(LogFilter):
    search_fields = (*InspectionFilter.search_fields, "description", "reference")

    search = _search(_("Search by vehicle, equipment or text"))
    equipment = NameFilter(label=_("Equipment"), named=EquipmentType)
    kind = filters.ChoiceFilter(label=_("Kind"), choices=Kind.choices, empty_label=_("Any"))
    open = filters.ChoiceFilter(
        label=_("Still out of service"),
        method="by_return",
        empty_label=_("Either"),
        choices=[("true", _("Yes")), ("false", _("No"))],
    )

    def by_return(self, rows: Rows, name: str, choice: str) -> Rows:
        return rows.filter(STILL_OUT if choice == "true" else ~STILL_OUT)


def _against_midnight(rows: Rows, comparison: str, day: date) -> Rows:
    """Compares each record's time with the start of the day at its own vehicle's depot."""
    lookup = f"{rows.model.time_fields[0]}__{comparison}"
    zones = set(Depot.objects.values_list("time_zone", flat=True)) or {"UTC"}
    midnights = {zone: to_instant(day, ZoneInfo(zone)) for zone in zones}
    # One bound for all the zones lets the database use its index of times.
    widest = (min if comparison == "gte" else max)(midnights.values())
    rows, in_any_zone = rows.filter(Q((lookup, widest))), Q()
    if len(set(midnights.values())) > 1:
        for zone, midnight in midnights.items():
            in_any_zone |= Q((lookup, midnight), vehicle__depot__time_zone=zone)
    return rows.filter(in_any_zone)
