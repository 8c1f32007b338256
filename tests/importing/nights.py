"""A depot that sends its whole log each night, while people edit it on both sides."""

import random
from contextlib import suppress
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from fleet.importing import ImportRefusedError, import_files, undo_import
from fleet.importing.profile import parse_profile
from fleet.models import Depot, EquipmentType, Event, Import, Inspection, Vehicle
from fleet.records.merging.merge import merge
from fleet.records.writing import correct_record, void_record

HEADER = "vehicle,equipment,occurred_at,kind,reference,returned_at,cost,description"
PROFILES = [
    "",
    'distance_unit = "miles"',
    'reused_references = "new"',
    '[[rules]]\nwhen = { cost = "12" }\nkind = "fault"',
]


class Nights:
    def __init__(self, folder, seed):
        self.folder, self.rng = folder, random.Random(seed)
        self.rows = [self.row() for _ in range(40)]

    def story(self):
        """Each night's summary, with the records that it leaves."""
        deeds = [self.correct, self.void, self.merge, self.undo, self.rezone, self.renumber]
        told = [self.night()]
        for deed in self.rng.sample(deeds, len(deeds)):
            with suppress(ValidationError, ImportRefusedError):
                deed()
            self.edit_the_file()
            told.append(self.night())
        return told

    def row(self):
        pick = self.rng.choice
        day = datetime.fromisoformat("2024-03-29") + timedelta(days=pick([0, 1, 2, 200]))
        return [
            pick("1234"),
            pick(["TED", "CB", "DOOR"]),
            pick([f"{day:%F}", f"{day:%F} 02:30", f"{day:%F} 08:00:00.25"]),
            pick(["failure", "fault", "fault", "inspection", ""]),
            pick(["", "", "", "R1", f"R{self.rng.randrange(99)}"]),
            pick(["", f"{day:%F}", f"{day:%F} 20:00"]),
            pick(["", "12", "0.3"]),
            pick(["", "worn", "дверь"]),
        ]

    def edit_the_file(self):
        for row in self.rng.sample(self.rows, 5):
            column = self.rng.randrange(len(row))
            row[column] = self.row()[column]
        self.rows += [self.row(), self.row(), list(self.rng.choice(self.rows))]
        self.rows.remove(self.rng.choice(self.rows))
        if self.rng.random() < 0.5:
            self.rng.shuffle(self.rows)

    def night(self):
        path = self.folder / "night.csv"
        path.write_text("\n".join([HEADER, *map(",".join, self.rows)]), "utf-8")
        profile = parse_profile(self.rng.choice(PROFILES))
        summary = import_files([path], profile, skip_bad_rows=True)
        shared = ("vehicle__number", "equipment__code", "time_known", "cost")
        own = ("occurred_at", "kind", "reference", "sequence", "returned_at", "description")
        return summary.as_json(), [
            *Event.objects.live().order_by("pk").values_list(*shared, *own, "tracks_return"),
            *Inspection.objects.live().order_by("pk").values_list(*shared, "performed_at"),
        ]

    def some(self, records, count=1):
        every = list(records.order_by("pk"))
        return self.rng.sample(every, min(count, len(every)))

    def correct(self):
        for event in self.some(Event.objects.live(), 4):
            event.cost = 99
            event.occurred_at -= timedelta(days=self.rng.randrange(2))
            correct_record(event)

    def void(self):
        for log in (Event, Inspection):
            for record in self.some(log.objects.live(), 2):
                void_record(record)

    def merge(self):
        pair = self.some(self.rng.choice([Vehicle, EquipmentType]).objects.all(), 2)
        merge(*pair, User.objects.create(username="planner"))

    def undo(self):
        undo_import(Import.objects.latest("pk"))

    def rezone(self):
        for depot in self.some(Depot.objects.all()):
            depot.time_zone = "Europe/Berlin"
            correct_record(depot)

    def renumber(self):
        for vehicle in self.some(Vehicle.objects.all()):
            vehicle.number = "9"
            correct_record(vehicle)
