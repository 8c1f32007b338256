"""Reads the depots, equipment types and vehicles, as values that JSON can carry to a worker."""

from collections import defaultdict
from dataclasses import fields
from datetime import date
from typing import Any, NotRequired, TypedDict

from fleet.models import Depot, EquipmentType, Exclusion, IntervalChange, Vehicle
from fleet.models.equipment import WHOLE_VEHICLE
from fleet.values.localtime import SECONDS_PER_DAY
from fleet.values.names import name_key
from reliability.history import tables
from reliability.history.days import day_number
from reliability.history.in_force import read_adopted, read_programmes, variants_in_force
from reliability.history.trial_arms import read_trial_spells
from reliability.history.variants import Adopted, PastProgramme
from reliability.models import ServiceStatement
from reliability.results import Variant

VEHICLE_COLUMNS = [
    "id",
    "number",
    "depot",
    "model",
    "in_service",
    "retired",
    "joined_new",
    "km_per_day",
    "factors",
    "model__name",
]


class Facts(TypedDict):
    depots: list[dict[str, Any]]
    time_zones: list[str]  # By depot
    equipment: list[dict[str, Any]]
    vehicles: list[list[Any]]
    statements: NotRequired[list[list[int]]]  # An analysis begun before an upgrade has none
    programme: NotRequired[list[Variant]]
    adopted: NotRequired[list[Adopted]]
    programmes: NotRequired[list[PastProgramme]]


def read_facts(depot_id: int | None, vehicle_ids: list[int] | None = None) -> Facts:
    chosen = Vehicle.objects.all() if depot_id is None else Vehicle.objects.filter(depot=depot_id)
    if vehicle_ids:
        chosen = chosen.filter(pk__in=vehicle_ids)
    vehicles = [
        [day_number(value) if isinstance(value, date) else value for value in row]
        for row in chosen.order_by("id").values_list(*VEHICLE_COLUMNS)
    ]
    depot_column = VEHICLE_COLUMNS.index("depot")
    depots = list(Depot.objects.filter(pk__in={row[depot_column] for row in vehicles}))
    exclusions = list(Exclusion.objects.all())
    said = ServiceStatement.objects.values_list("vehicle", "since", "until", "parked")
    return {
        "depots": [_depot_facts(depot, exclusions) for depot in depots],
        "time_zones": [depot.time_zone for depot in depots],
        "equipment": _read_equipment({each.equipment_id for each in exclusions}),
        "vehicles": vehicles,
        "statements": [
            [vehicle, day_number(since), day_number(until) + 1, parked]
            for vehicle, since, until, parked in said
        ],
        "programme": variants_in_force(),
        "adopted": read_adopted(),
        "programmes": read_programmes(),
    }


def _depot_facts(depot: Depot, exclusions: list[Exclusion]) -> dict[str, Any]:
    excluded = [
        [day_number(each.since), day_number(each.until) + 1]
        for each in exclusions
        if each.since and each.until and each.depot_id in (None, depot.pk)
    ]
    return _facts(tables.DepotFacts, depot, today=day_number(depot.today()), excluded=excluded)


def _read_equipment(excluded_ids: set[int | None]) -> list[dict[str, Any]]:
    steps, spells = defaultdict(list), read_trial_spells()
    for change in IntervalChange.objects.order_by("made_at", "pk"):
        time = change.made_at.timestamp() / SECONDS_PER_DAY
        steps[change.equipment_id].append([change.pk, time, change.before_days, change.after_days])
    return [
        _facts(
            tables.EquipmentFacts,
            item,
            carriers=list(item.carrier_ids()),
            interval_steps=steps[item.pk],
            trial_spells=spells.get(item.pk, []),
            excluded=item.pk in excluded_ids,
            is_whole_vehicle=item.key == name_key(WHOLE_VEHICLE),
        )
        for item in EquipmentType.objects.prefetch_related("vehicle_models")
    ]


def _facts(kind: type[Any], record: Depot | EquipmentType, **derived: Any) -> dict[str, Any]:
    names = (field.name for field in fields(kind) if field.name not in derived)
    return {name: getattr(record, name) for name in names} | derived
