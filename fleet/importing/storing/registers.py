"""The depots, models, vehicles and equipment types, found by name without a query."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import Any, Generic, TypeVar, cast
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.db import bulk
from fleet.importing.cells import Array
from fleet.importing.errors import Place, quoted
from fleet.importing.storing.journal import Journal
from fleet.importing.storing.names import lookalikes
from fleet.importing.summary import ImportSummary
from fleet.models import (
    Alias,
    Depot,
    EquipmentType,
    FormerNumber,
    NamedRecord,
    Vehicle,
    VehicleModel,
)
from fleet.models.depot import DEFAULT_NAME
from fleet.records.numbering import Succession, Tenure, own_tenures, tenures_by_key
from fleet.values.names import name_key

Named = TypeVar("Named", bound=NamedRecord)
_DEPOT: Any = Vehicle._meta.get_field("depot")


class Register(Generic[Named]):
    """Each record, stored or not yet, has a `code`: its index in `records`. 0 is no record."""

    def __init__(self, stored: QuerySet[Named], new_names: list[str]) -> None:
        self.model, self.new_names = stored.model, new_names
        self.by_id = {record.pk: record for record in stored.order_by("pk")}
        self.records: list[Any] = [None, *self.by_id.values()]
        self._codes = {id(record): code for code, record in enumerate(self.records)}
        self._by_key = self._index()
        self._by_spelling: dict[str, Named] = {}
        self.created: list[Named] = []

    def _index(self) -> dict[str, Named]:
        """An original name comes before a current one, and that before one that was merged."""
        by_key = {key: self.by_id[pk] for key, pk in Alias.targets(self.model).items()}
        by_key |= {record.key: record for record in self.by_id.values()}
        for record in reversed(self.by_id.values()):
            original = (record.before_correction or {}).get(record.name_field, record.identifier)
            by_key[name_key(original)] = record
        return by_key

    def known(self, name: str) -> Named | None:
        """A stored record, or one that an earlier table of this import has stored."""
        record = self._by_key.get(name_key(name))
        return record if record and record.pk else None

    def find(self, name: str) -> Named:
        """An unknown name gives an unsaved record, the same one each time."""
        if (record := self._by_spelling.get(name)) is None:
            record = self._by_spelling[name] = self._by_key.get(name_key(name)) or self.add(name)
        return record

    def add(self, name: str) -> Named:
        record = self.model(key=name_key(name), **{self.model.name_field: name})
        self._by_key.setdefault(record.key, record)
        self._codes[id(record)] = len(self.records)
        self.records.append(record)
        return record

    def code(self, record: Named | None) -> int:
        return self._codes[id(record)]

    def among(self, codes: Array) -> list[Named]:
        return [self.records[code] for code in pd.unique(codes).tolist() if code > 0]

    def ids(self) -> Array:
        """By code, and 0 where there is no stored record."""
        return np.array([(record and record.id) or 0 for record in self.records])

    def codes_of(self, ids: Array) -> Array:
        """0 for a record that someone has added since the register was read."""
        stored = self.ids()
        own = pd.Index(np.where(stored, stored, -np.arange(len(stored))))
        return np.asarray(np.maximum(own.get_indexer(pd.Index(ids)), 0))

    def store_new(self, records: Iterable[Named | None]) -> None:
        new = list({id(one): one for one in records if one and one.pk is None}.values())
        bulk.insert_instances(self.model, new)
        self.created += new
        self.by_id |= {record.pk: record for record in new}
        self.new_names += [record.identifier for record in new]

    def former_names(self) -> Iterator[str]:
        """A sentence for each name that was asked for and has been changed."""
        for name, record in self._by_spelling.items():
            if name_key(name) != record.key:
                names = {"name": quoted(name), "corrected": quoted(record.identifier)}
                yield _("%(name)s is read as %(corrected)s, its corrected name.") % names

    def lookalikes(self) -> Iterator[str]:
        new = dict.fromkeys(record.identifier for record in self.created)
        known = (one.identifier for one in self.by_id.values() if one.identifier not in new)
        for name, twin in lookalikes(new, known) if new else ():
            if name_key(name) != name_key(twin):
                names = {"name": quoted(name), "other": quoted(twin)}
                yield _("%(name)s is new, yet close to %(other)s.") % names


class VehicleRegister(Register[Vehicle]):
    """A number may have had several holders. By name alone, it gives the last."""

    def _index(self) -> dict[str, Vehicle]:
        self._tenures = tenures_by_key(self.by_id)
        self._formers: dict[int, list[FormerNumber]] = {}  # of new vehicles, by code
        return {
            key: tenures[0].vehicle if len(tenures) == 1 else Succession(tenures).on(None)
            for key, tenures in self._tenures.items()
        }

    def holders(self, name: str) -> Succession:
        """The stored vehicles that have had this number."""
        return Succession(self._tenures.get(name_key(name), ()))

    def is_reused(self, name: str) -> bool:
        return len(self._tenures.get(name_key(name), ())) > 1

    def asked_as(self, name: str, vehicle: Vehicle) -> Vehicle:
        """Notes the name for `former_names`, unless the vehicle is not the number's last holder."""
        if vehicle is self.known(name):
            self.find(name)
        return vehicle

    def give_formers(self, new: Vehicle, formers: list[FormerNumber]) -> None:
        self._formers[self.code(new)] = formers

    def span(
        self, vehicle: Vehicle, joined: date | None, left: date | None
    ) -> tuple[date | None, date | None]:
        """The days on which it would surely have its number, were these its first and last."""
        tenures = [c for c in self._tenures.get(vehicle.key, ()) if c.vehicle is vehicle]
        tenures = tenures or [tenure for _key, tenure in self._own_tenures(vehicle)]
        own = next(tenure for tenure in tenures if not tenure.is_former)
        return own._replace(vehicle=Vehicle(in_service=joined, retired=left)).span or (joined, left)

    def _own_tenures(self, new: Vehicle) -> Iterator[tuple[str, Tenure]]:
        return own_tenures(new, self._formers.get(self.code(new), []))

    def namesakes(self, vehicle: Vehicle) -> list[tuple[date | None, date | None]]:
        """The first and last days of the others that have its number."""
        tenures = self._tenures.get(vehicle.key, ())
        return [tenure.span for tenure in tenures if tenure.span and tenure.vehicle is not vehicle]

    def reused_among(self, codes: Array) -> Iterator[tuple[int, list[Vehicle]]]:
        """Each of these vehicles whose number others have had, with all who had it."""
        for vehicle in self.among(codes):
            if len(self._tenures.get(vehicle.key, ())) > 1:
                yield self.code(vehicle), self.holders(vehicle.key).vehicles

    def store_new(self, records: Iterable[Vehicle | None]) -> None:
        before = len(self.created)
        super().store_new(records)
        formers = []
        for vehicle in self.created[before:]:
            for key, tenure in self._own_tenures(vehicle):
                self._tenures.setdefault(key, []).append(tenure)
                self._by_key[key] = (
                    self.holders(key).on(None) if len(self._tenures[key]) > 1 else vehicle
                )
            for former in self._formers.get(self.code(vehicle), ()):
                former.vehicle = vehicle
                formers.append(former)
        FormerNumber.objects.bulk_create(formers)
        self._by_spelling = {name: self._by_key[name_key(name)] for name in self._by_spelling}


class Registers:
    def __init__(self, summary: ImportSummary, journal: Journal) -> None:
        self.summary, self.journal = summary, journal
        self.depots = Register(Depot.objects.all(), summary.new_depots)
        self.models = Register(VehicleModel.objects.all(), summary.new_vehicle_models)
        self.vehicles = VehicleRegister(Vehicle.objects.all(), summary.new_vehicles)
        self.equipment = Register(
            EquipmentType.objects.prefetch_related("vehicle_models"), summary.new_equipment_types
        )
        self.by_field: dict[str, Register[Any]] = {
            "vehicle": self.vehicles,
            "equipment": self.equipment,
        }
        for vehicle in self.vehicles.by_id.values():
            vehicle.depot = self.depots.by_id.get(vehicle.depot_id) or vehicle.depot

    @cached_property
    def _stand_in(self) -> Depot:
        """Unsaved if there is none yet, since a row may still be rejected."""
        return Depot.oldest()

    def depot_of(self, vehicle: Vehicle | None) -> Depot:
        depot: Depot = (
            _DEPOT.get_cached_value(vehicle, self._stand_in) if vehicle else self._stand_in
        )
        return depot

    def zones(self, vehicles: Array) -> Iterator[tuple[ZoneInfo, Array]]:
        """Each time zone of these vehicles, given by code, with the rows that are in it."""
        names = [self.depot_of(vehicle).time_zone for vehicle in self.vehicles.records]
        codes, zones = pd.factorize(np.array(names, object))
        of_rows = codes[vehicles]
        for code in pd.unique(of_rows):
            yield ZoneInfo(zones[code]), of_rows == code

    def date_orders(self, names: set[tuple[str | None, str | None]]) -> set[str]:
        """The one date order that the depots of these (vehicle, depot) names have set, if any."""
        depots = [
            self.depots.known(depot) if depot else self.depot_of(self.vehicles.known(vehicle))
            for vehicle, depot in names
            if vehicle
        ]
        orders = {depot.date_order for depot in depots if depot} - {""}
        return orders if len(orders) == 1 else set()

    def store_new_vehicles(self, vehicles: Iterable[Vehicle]) -> None:
        """With the depots and models that they have been given."""
        new = [vehicle for vehicle in vehicles if vehicle.pk is None]
        placed = [vehicle for vehicle in new if _DEPOT.is_cached(vehicle)]
        self.depots.store_new(vehicle.depot for vehicle in placed)
        self.models.store_new(vehicle.model for vehicle in new)
        if len(placed) < len(new):
            self._stand_in = self._default_depot()
        for vehicle in new:
            # Assign the depot and model again, now that they have ids.
            vehicle.depot = self.depot_of(vehicle)
            vehicle.model = vehicle.model
        self.vehicles.store_new(new)

    def _default_depot(self) -> Depot:
        """The oldest, made if need be."""
        if stored := [depot for depot in self.depots.records if depot and depot.pk]:
            return cast(Depot, min(stored, key=lambda depot: depot.pk))
        depot = self.depots.find(DEFAULT_NAME)
        depot.save()
        self.journal.added(Depot, [depot.pk])
        return depot

    def close(self, place: Place) -> None:
        """Notes the new names in the journal, and the doubtful ones in the summary."""
        registers: tuple[Register[Any], ...] = (
            self.depots,
            self.models,
            self.vehicles,
            self.equipment,
        )
        for register in registers:
            self.journal.added(register.model, [record.pk for record in register.created])
            alike = list(register.lookalikes())
            self.summary.near_duplicates += alike
            for doubt in (*register.former_names(), *alike):
                self.summary.warn("names", place, doubt)
