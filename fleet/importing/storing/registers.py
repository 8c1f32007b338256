"""The depots, models, vehicles and equipment types, found by name without a query."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Generic, TypeVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.importing.errors import Place, quoted
from fleet.importing.lookalikes import lookalikes
from fleet.importing.storing.journal import Journal
from fleet.importing.summary import ImportSummary
from fleet.models import Depot, EquipmentType, NamedRecord, Vehicle, VehicleModel
from fleet.models.aliases import Alias
from fleet.names import name_key

Named = TypeVar("Named", bound=NamedRecord)


class Register(Generic[Named]):
    def __init__(self, stored: QuerySet[Named], new_names: list[str]) -> None:
        self.model, self.new_names = stored.model, new_names
        self.by_id = {record.pk: record for record in stored.order_by("pk")}
        # The original name comes before the current one, and the older record before the newer.
        # A name that was merged into another record comes last.
        self._by_key = {key: self.by_id[pk] for key, pk in Alias.targets(self.model).items()}
        self._by_key |= {record.key: record for record in self.by_id.values()}
        for record in reversed(self.by_id.values()):
            original = (record.before_correction or {}).get(record.name_field, record.identifier)
            self._by_key[name_key(original)] = record
        self._by_spelling: dict[str, Named] = {}
        self.created: list[Named] = []

    def known(self, name: str) -> Named | None:
        return self._by_key.get(name_key(name))

    def find(self, name: str) -> Named:
        """An unknown name gives an unsaved record, the same one each time."""
        if (record := self._by_spelling.get(name)) is None:
            key = name_key(name)
            if key not in self._by_key:
                self._by_key[key] = self.model(key=key, **{self.model.name_field: name})
            record = self._by_spelling[name] = self._by_key[key]
        return record

    def doubts(self) -> Iterator[str]:
        """About the names that were asked for."""
        for name, record in self._by_spelling.items():
            if name_key(name) != record.key:
                yield _("%(name)s is read as %(corrected)s, its corrected name.") % {
                    "name": quoted(name),
                    "corrected": quoted(record.identifier),
                }

    def lookalikes(self) -> Iterable[tuple[str, str]]:
        new = [record.identifier for record in self.created]
        return lookalikes(new, (record.identifier for record in self.by_id.values())) if new else ()

    def store_new(self, records: Iterable[Named | None]) -> None:
        new = {record.key: record for record in records if record and record.pk is None}
        self.model._default_manager.bulk_create(new.values())
        self.created += new.values()
        self.new_names += [record.identifier for record in new.values()]


class Registers:
    """As the database stands when one table starts to load."""

    def __init__(self, summary: ImportSummary, journal: Journal) -> None:
        self.summary, self.journal = summary, journal
        self.depots = Register(Depot.objects.all(), summary.new_depots)
        self.models = Register(VehicleModel.objects.all(), summary.new_vehicle_models)
        self.vehicles = Register(Vehicle.objects.prefetch_related("depot"), summary.new_vehicles)
        self.equipment = Register(
            EquipmentType.objects.prefetch_related("vehicle_models"), summary.new_equipment_types
        )

    @cached_property
    def _default_depot(self) -> Depot:
        """Unsaved if there is none yet, since a row may still be rejected."""
        return Depot.default() if self.depots.by_id else Depot()

    def depot_of(self, vehicle: Vehicle | None) -> Depot:
        return vehicle.depot if vehicle and vehicle.pk else self._default_depot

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
        new = list({vehicle.key: vehicle for vehicle in vehicles if vehicle.pk is None}.values())
        if homeless := [vehicle for vehicle in new if vehicle.depot_id is None]:
            is_first = not Depot.objects.exists()
            depot = Depot.default()
            if is_first:
                self.journal.added(Depot, [depot.pk])
            for vehicle in homeless:
                vehicle.depot = depot
        self.vehicles.store_new(new)

    def close(self, place: Place) -> None:
        """Notes the new names in the journal, and the doubtful ones in the summary."""
        for register in (self.depots, self.models, self.vehicles, self.equipment):
            self.journal.added(register.model, [record.pk for record in register.created])
            alike = [
                _("%(name)s is new, yet close to %(other)s.")
                % {"name": quoted(name), "other": quoted(twin)}
                for name, twin in register.lookalikes()
            ]
            self.summary.near_duplicates += alike
            for doubt in (*register.doubts(), *alike):
                self.summary.warn("names", place, doubt)
