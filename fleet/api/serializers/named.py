"""Depots, vehicle models, vehicles and equipment types as JSON."""

from typing import Any

from rest_framework import serializers
from rest_framework.serializers import DateField, DictField, ModelSerializer

from fleet.api.fields import NameField, NameListField
from fleet.api.serializers.base import RecordSerializer
from fleet.models import Depot, EquipmentType, FormerNumber, Vehicle, VehicleModel
from fleet.records.intervals import correct_equipment
from fleet.validators import CALENDAR_DAY


class DepotSerializer(RecordSerializer[Depot]):
    class Meta:
        model = Depot
        fields = [
            *("id", "name", "time_zone", "date_order", "confidence"),
            *("reliability_target", "max_interval_days", "working_days", "holidays"),
            *("minutes_per_day", "visit_cost", "on_time_margin", "is_simulated"),
            *("km_between_failures_target", "on_time_target", "availability_target"),
            *("mission_reliability", "mission_days", "operating_hours_per_day", "setting"),
            *("humidity_percent", "air_temperature_c", "altitude_m", "repeat_hours"),
            *("programme_aim", "hours_per_week", "currency"),
        ]


class VehicleModelSerializer(RecordSerializer[VehicleModel]):
    class Meta:
        model = VehicleModel
        fields = ["id", "name"]


class FormerNumberSerializer(ModelSerializer[FormerNumber]):
    class Meta:
        model = FormerNumber
        fields = ["number", "replaced_on"]


class VehicleSerializer(RecordSerializer[Vehicle]):
    depot = NameField(Depot, required=False, help_text="By default the oldest depot.")
    model = NameField(VehicleModel, required=False, allow_null=True)
    factors = DictField(required=False, help_text='Text by name, such as {"route": "hilly"}.')
    renumbered_on = DateField(
        required=False,
        allow_null=True,
        validators=CALENDAR_DAY,
        help_text="Its first day under this number, if it had another before.",
    )
    former_numbers = FormerNumberSerializer(many=True, read_only=True)

    class Meta:
        model = Vehicle
        fields = [
            *("id", "vehicle", "depot", "model"),
            *("in_service", "joined_new", "retired", "km_per_day", "odometer_unit", "factors"),
            *("renumbered_on", "former_numbers"),
        ]
        extra_kwargs = {"vehicle": {"source": "number"}}

    def fill(self, record: Vehicle, changes: dict[str, Any]) -> None:
        super().fill(record, changes)
        if not record.depot_id:
            record.depot = Depot.default()


class EquipmentSerializer(RecordSerializer[EquipmentType]):
    vehicle_models = NameListField(
        child=NameField(VehicleModel), required=False, help_text="Empty if every model carries it."
    )
    approver = serializers.CharField(
        write_only=True,
        required=False,
        allow_blank=True,
        max_length=150,
        help_text="Who approves a longer interval of safety-critical equipment.",
    )
    reason = serializers.CharField(
        write_only=True,
        required=False,
        allow_blank=True,
        max_length=500,
        help_text="Kept in the history of changes. It is required whenever an approver is.",
    )

    class Meta:
        model = EquipmentType
        fields = [
            *("id", "code", "name", "group", "vehicle_models", "interval_days"),
            *("min_interval_days", "max_interval_days", "max_interval_km", "reliability_target"),
            *("safety_critical", "approver", "reason"),
            "detection",
            *("inspection_minutes", "inspection_cost", "fault_cost", "failure_cost"),
            *("replacement_cost", "failed_replacement_cost", "handbook_failures_per_million_hours"),
            *("winding_temperature_c", "load_share", "handbook_factor"),
        ]

    def create(self, validated_data: dict[str, Any]) -> EquipmentType:
        self._take_approval(validated_data)
        return super().create(validated_data)

    def update(self, instance: EquipmentType, validated_data: dict[str, Any]) -> EquipmentType:
        approval = self._take_approval(validated_data)
        return correct_equipment(instance, *self._prepare(instance, validated_data), *approval)

    @staticmethod
    def _take_approval(values: dict[str, Any]) -> tuple[str, str]:
        return values.pop("reason", ""), values.pop("approver", "")
