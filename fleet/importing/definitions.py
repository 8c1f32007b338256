"""The tables that can be imported. A column is read and validated as its model field says."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from django.db.models import Field

from fleet.models import (
    EquipmentType,
    Event,
    Inspection,
    LogRecord,
    OdometerReading,
    Record,
    Vehicle,
)
from fleet.models.work import AMOUNTS

# What a profile calls the column that holds the clock part of a log's date.
CLOCK_COLUMN = "time"
# Our exports number equal events in it, since a filter may leave out the ones before.
TWIN_COLUMN = "twin_number"
# Our exports list a renumbered vehicle's earlier numbers in it, for a site that lacks them.
FORMER_COLUMN = "former_numbers"
# Our exports name in it the day of the visit that a fault is tied to.
VISIT_COLUMN = "found_on_visit"
# A log's date may stand in three columns.
DATE_PARTS = ("day", "month", "year")
# Says, row by row, what the odometer counts in.
UNIT_COLUMN = "odometer_unit"
# An odometer of 0 means “not known”, so our exports write a true one like this.
EXACT_ZERO = "0 (exact)"
# In a log, these place a vehicle that is new.
PLACING_COLUMNS = ("depot", "model")
# Our work orders say in these what was planned. They are never read.
PLAN_COLUMNS = ("planned_for", "planned_minutes")


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    model: type[Record]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    field_names: dict[str, str] = field(default_factory=dict)  # where the column's name differs
    aids: tuple[
        str, ...
    ] = ()  # columns that help to read the rows, and are not fields of the record

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def profile_columns(self) -> tuple[str, ...]:
        return self.columns + self.aids

    @cached_property
    def moment(self) -> str | None:
        """The column that says when it happened, in the tables that are logs."""
        return self.model.time_fields[0] if issubclass(self.model, LogRecord) else None

    def model_field(self, column: str) -> "Field[Any, Any]":
        """The parts of a date and its clock have none."""
        model = Vehicle if column in (UNIT_COLUMN, *PLACING_COLUMNS) else self.model
        return cast("Field[Any, Any]", model._meta.get_field(self.field_names.get(column, column)))


def is_distance(column: str) -> bool:
    return "km" in column.split("_")


_LOG_AIDS = (CLOCK_COLUMN, *DATE_PARTS, UNIT_COLUMN)

VEHICLES = Definition(
    "vehicles",
    Vehicle,
    required=("vehicle",),
    optional=(
        "depot",
        "model",
        "in_service",
        "joined_new",
        "retired",
        "km_per_day",
        "odometer_unit",
        "factors",
    ),
    field_names={"vehicle": "number", FORMER_COLUMN: "number"},
    aids=(FORMER_COLUMN,),
)
EQUIPMENT = Definition(
    "equipment",
    EquipmentType,
    required=("code",),
    optional=(
        "name",
        "group",
        "vehicle_models",
        "interval_days",
        "min_interval_days",
        "max_interval_days",
        "max_interval_km",
        "safety_critical",
        "reliability_target",
        "detection",
        "inspection_minutes",
        "inspection_cost",
        "fault_cost",
        "failure_cost",
        "replacement_cost",
        "failed_replacement_cost",
        "handbook_failures_per_million_hours",
        "winding_temperature_c",
        "load_share",
        "handbook_factor",
    ),
)
EVENTS = Definition(
    "events",
    Event,
    required=("vehicle", "equipment", "occurred_at"),
    optional=(
        "kind",
        "reference",
        "returned_at",
        "odometer_km",
        "found_at",
        "effect",
        "description",
        *AMOUNTS,
    ),
    field_names={TWIN_COLUMN: "sequence"},
    aids=(*PLACING_COLUMNS, *_LOG_AIDS, TWIN_COLUMN, VISIT_COLUMN),
)
INSPECTIONS = Definition(
    "inspections",
    Inspection,
    required=("vehicle", "performed_at"),
    optional=("equipment", "odometer_km", *AMOUNTS),
    field_names={"reference": "visit_references"},
    aids=(*PLACING_COLUMNS, *_LOG_AIDS, "reference"),
)
ODOMETER = Definition(
    "odometer",
    OdometerReading,
    required=("vehicle", "read_at", "odometer_km"),
    optional=("new_odometer", "old_odometer_km"),
    aids=_LOG_AIDS,
)

# In the order of loading: each may refer to those before it.
DEFINITIONS = (VEHICLES, EQUIPMENT, EVENTS, INSPECTIONS, ODOMETER)
