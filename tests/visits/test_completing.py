from uuid import uuid4

import pytest

from fleet.models import Event, Inspection
from reliability.models import Visit
from tests import factories
from tests.fixtures.accounts import logged_in
from tests.fixtures.pictures import picture, upload
from tests.visits.conftest import NOW, TODAY, day, state, visit


def ids(codes):
    return [factories.equipment(code).pk for code in codes.split()]


def send(client, planned, checked="TED CB", **values):
    data = {"checked": ids(checked), "submission": uuid4()} | values
    return client.post(f"/visits/{planned.pk}/complete/", data, follow=True)


def due(client):
    jobs = client.get("/today/").context["due"]
    return [(str(job.visit.vehicle), [each.code for each in job.equipment]) for job in jobs]


def test_one_form_sent_twice_records_everything_once(staff_client):
    factories.vehicle(odometer_unit="mi")
    planned = visit()
    values = {"odometer": 1000, "faults": ids("TED"), "replaced": ids("CB"), "submission": uuid4()}
    for _ in range(2):
        assert "Saved: the visit" in send(staff_client, planned, description="Worn", **values).text
    assert list(Inspection.objects.values_list("equipment", "odometer_km", "performed_at")) == [
        (None, 1609.344, NOW)
    ]
    fields = ("kind", "equipment__code", "found_at", "description", "occurred_at")
    assert set(Event.objects.values_list(*fields)) == {
        ("fault", "TED", "inspection", "Worn", NOW),
        ("replacement", "CB", "", "", NOW),
    }
    assert (state(planned), planned.closed_by) == (("done", TODAY), "staff")
    assert "Done today" in staff_client.get("/today/").text


def test_the_second_person_is_told_and_keeps_their_words(staff_client, planner):
    planned = visit()
    send(staff_client, planned)
    page = send(logged_in(planner), planned, faults=ids("CB"), description="Cracked").text
    assert "nothing was saved" in page
    assert "Cracked" in page
    assert (Inspection.objects.count(), Event.objects.count()) == (1, 0)


def test_overdue_visits_merge_and_what_is_unticked_stays_due(staff_client):
    old, new, _ = visit(-10, "TED DOOR"), visit(0, "TED CB"), visit(1, number="1002")
    assert due(staff_client) == due(staff_client) == [("1001", ["CB", "DOOR", "TED"])]
    assert "Overdue since 2 Mar" in staff_client.get("/today/").text
    send(staff_client, new, "TED DOOR")
    assert set(Inspection.objects.values_list("equipment__code", flat=True)) == {"TED", "DOOR"}
    assert state(old) == state(new) == ("done", TODAY)
    assert due(staff_client) == [("1001", ["CB"])]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"checked": ""}, "Nothing is ticked"),
        ({"checked": "DOOR"}, "at least one of the types that are due"),
        ({"all_checked": "x"}, "Not saved"),
        ({"odometer": -5}, "Not saved"),
        ({"date": day(1)}, "in the future"),
        ({"date": day(-11)}, "more than one interval"),
        ({"time": "07:00"}, "Give the date too"),
        ({"description": "Worn"}, "Tick the equipment"),
    ],
)
def test_a_refusal_stores_nothing(staff_client, values, message):
    planned = visit()
    assert message in send(staff_client, planned, **values).text
    assert (state(planned), Inspection.objects.count()) == (("planned", None), 0)


def test_an_implausible_odometer_is_saved_and_asked_about(staff_client):
    factories.reading(day(-1), 184_100)
    assert "Is 1,842,300 km right?" in send(staff_client, visit(), odometer=1_842_300).text
    assert Inspection.objects.get().odometer_km == 1_842_300


def test_an_early_visit_warns_of_a_mandatory_limit(staff_client):
    factories.equipment("TED", max_interval_days=12)
    early, _ = visit(3), visit(13)
    assert "mandatory limit for: TED." in send(staff_client, early).text
    assert state(early) == ("done", TODAY)


def test_a_vehicle_out_of_service_is_marked_and_a_retired_one_left_out(staff_client):
    factories.vehicle("7", retired=day(-1))
    visit(-2, number="7")
    visit()
    factories.event(tracks_return=True)
    assert [job.out_of_service for job in staff_client.get("/today/").context["due"]] == [True]


def test_a_long_day_is_paged_with_whole_jobs_and_counted_in_full(staff_client):
    for number in range(10, 32):
        visit(0, "TED", number=f"A{number}")
        visit(0, "TED", number=f"B{number}", state="done", done_on=TODAY)
    visit(-3, "CB", number="A31")
    visit(-3, "CB", number="B31", state="done", done_on=TODAY)
    first, second = (staff_client.get("/today/", {"page": page}) for page in (1, 2))
    assert due(staff_client)[:2] == [("A31", ["CB", "TED"]), ("A10", ["TED"])]
    assert [str(job.visit.vehicle) for job in second.context["due"]] == ["A29", "A30"]
    for said in ("22 vehicles are due", "1 is overdue", "the latest 20 of 22 vehicles"):
        assert said in first.text
        assert said in second.text
    assert ">B31<" in first.text
    assert ">B10<" not in first.text
    assert ">B10<" in staff_client.get("/today/", {"vehicle": "b10"}).text


def test_a_visit_that_a_new_schedule_removed_gives_back_what_was_entered(staff_client):
    planned = visit()
    Visit.objects.all().delete()
    page = send(staff_client, planned, faults=ids("CB"), description="<b>Cracked", odometer=1200)
    assert (page.status_code, Inspection.objects.count()) == (404, 0)
    for said in ("no longer planned", "<dd>1200<", "<dd>CB<", "<dd>&lt;b&gt;Cracked<"):
        assert said in page.text


def test_one_tap_covers_what_the_form_showed_at_the_time_it_was_tapped(staff_client):
    planned = visit()
    shown = staff_client.get(f"/visits/{planned.pk}/complete/").context["form"].due_ids()
    visit(-3, "DOOR")
    data = {"all_checked": shown, "entered_at": "2024-03-10T20:00:00Z", "submission": uuid4()}
    address, queued = f"/visits/{planned.pk}/complete/", {"Outbox": "later"}
    for _ in range(2):
        assert staff_client.post(address, data, headers=queued).json()["state"] == "sent"
    assert [each.when for each in Inspection.objects.all()] == [f"{day(-1)} 09:00"] * 2
    assert due(staff_client) == [("1001", ["DOOR"])]
    reply = staff_client.post(address, data | {"submission": uuid4()}, headers=queued).json()
    assert (reply["state"], reply["note"][:18]) == ("refused", "This visit is done")


def test_each_fault_has_its_own_words_and_photos_and_a_bad_photo_stores_nothing(staff_client):
    planned, (ted, breaker) = visit(), ids("TED CB")
    words = {f"description-{ted}": "Worn", f"description-{breaker}": "Burnt"}
    words |= {"faults": [ted, breaker], "submission": uuid4()}
    page = send(staff_client, planned, **words, **{f"photos-{breaker}": upload(b"text")}).text
    assert "not a JPEG" in page and "Burnt" in page
    assert "Tick “CB”" in send(staff_client, planned, **words | {"faults": [ted]}).text
    assert not Inspection.objects.exists()
    for _ in range(2):
        send(staff_client, planned, **words, **{f"photos-{breaker}": upload(picture())})
    found = {each.description: each.photos.count() for each in Event.objects.all()}
    assert found == {"Worn": 0, "Burnt": 1}
