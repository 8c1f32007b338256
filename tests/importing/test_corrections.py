from datetime import date

import pytest

from fleet.models import Depot, EquipmentType, Event, Inspection, Vehicle, VehicleModel
from fleet.records.writing import correct_record, void_record
from tests import factories
from tests.importing.samples import events, outcome, stored, warned

ROW = "1,TED,2024-01-31 08:00"


def correct(model, **values):
    record = model.objects.earliest("pk")
    for name, value in values.items():
        setattr(record, name, value)
    return correct_record(record)


def test_a_corrected_column_stays_while_the_others_follow_the_file(load):
    load(events(f"{ROW},1842300,", extra="odometer_km,description"))
    correct(Event, odometer_km=184230)
    summary = load(events(f"{ROW},1842300,door", extra="odometer_km,description"))
    event = Event.objects.get()
    assert (event.odometer_km, event.description) == (184230, "door")
    assert warned(summary, "odometer_km", "correction")


def test_a_moved_event_is_found_by_its_old_identity_and_its_new_one(load):
    load(events(ROW))
    far = factories.vehicle("2", depot=Depot.objects.create(name="Far", time_zone="Asia/Tokyo"))
    moment = factories.instant("2024-01-31 08:00", far)
    correct(Event, vehicle=far, equipment=factories.equipment("CB"), occurred_at=moment)
    for row in (ROW, "2,CB,2024-01-31 08:00"):
        assert outcome(load(events(row))) == {"unchanged": 1}
    assert stored() == [("2", "CB", "2024-01-31 08:00")]


def test_an_event_moved_onto_its_neighbour_stays_apart_from_it(load):
    text = events(f"{ROW},a", "1,TED,2024-01-31 09:00,b", extra="description")
    load(text)
    correct(Event, occurred_at=factories.instant("2024-01-31 09:00", Vehicle.named("1")))
    assert outcome(load(text)) == {"unchanged": 2}


def test_a_corrected_inspection_is_not_added_again(load):
    text = "vehicle,performed_at\n1,2024-01-31"
    load(text)
    correct(Inspection, equipment=factories.equipment())
    assert outcome(load(text)) == {"unchanged": 1}


@pytest.mark.parametrize("reference", ["", "R1"])
def test_a_voided_event_stays_voided_even_if_it_would_now_be_refused(load, reference):
    load(events(f"{ROW},{reference}", extra="reference"))
    void_record(Event.objects.get())
    correct(Vehicle, in_service=date(2024, 6, 1))
    summary = load(events(f"{ROW},{reference},fault", extra="reference,kind"))
    assert outcome(summary) == {"unchanged": 1}
    assert not Event.objects.live().exists()


def test_renamed_records_answer_to_their_old_names(load):
    files = events(ROW), "vehicle,depot,model\n1,Nort,Skda", "code,vehicle_models\nTED,Skda"
    load(*files)
    correct(Vehicle, number="1001")
    correct(EquipmentType, code="MOTOR")
    correct(Depot, name="North")
    correct(VehicleModel, name="Skoda")
    summary = load(*files)
    assert outcome(summary) == {"unchanged": 3}
    assert warned(summary, "“Nort” is read as “North”")
    assert stored() == [("1001", "MOTOR", "2024-01-31 08:00")]


def test_a_corrected_depot_wins_over_the_file(load):
    load("vehicle,depot\n1,North")
    correct(Vehicle, depot=Depot.objects.create(name="South"))
    summary = load("vehicle,depot\n1,West")
    assert (outcome(summary), summary.new_depots) == ({"unchanged": 1}, [])
    assert Vehicle.objects.get().depot.name == "South"
