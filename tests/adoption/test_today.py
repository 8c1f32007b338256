from datetime import date, timedelta

import pytest

from fleet.models import IntervalChange, Vehicle, VehicleModel
from fleet.records.writing import create_record
from reliability.jobs.analyses import refresh_default
from reliability.models import Adoption
from reliability.scheduling.programmes.approving import go_back, intervals_seal
from tests import factories
from tests.adoption.depot import as_shown, assigned, intervals, text_of, two_types
from tests.analysis.running import log_events

pytestmark = pytest.mark.django_db


@pytest.fixture
def enter(planner_client):
    brakes, doors = two_types()

    def enter(**values):
        usual = {"unit": "mi", "name_0": "A", "name_1": "B", "seen": intervals_seal()}
        types = {f"type_{brakes.pk}": 0, f"type_{doors.pk}": 1}
        return planner_client.post("/programme/today/", usual | types | values, follow=True)

    return enter


def test_miles_or_days_are_kept_as_written_and_are_no_change(enter, planner, planner_client):
    Vehicle.objects.update(km_per_day=321.8688)  # 200 miles
    log_events(3)
    refresh_default()
    written = {"distance_0": 6000, "days_0": 45, "distance_1": 12000, "days_1": 90}
    page = enter(**written)

    assert "Every 12,000 miles or 90 days, whichever comes first" in text_of(page)
    assert (intervals()["BRK"], intervals()["DOOR"]) == (30, 60)
    assert written.items() <= as_shown(planner_client.get("/programme/today/")).items()
    go_back(Adoption.in_force(), planner, "A slip")
    assert (intervals()["BRK"], IntervalChange.objects.count()) == (7, 0)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"days_0": 90, "days_1": 365}, "B's 365 days is not a multiple of A's 90 days"),
        ({"distance_0": 6000, "distance_1": 12000}, "not enough data to say when A falls due"),
        ({"days_0": 30}, "Give the days or the distance"),
        ({"days_0": 30, "days_1": 30}, "cannot share visits"),
        ({"days_0": 30, "days_1": 60, "seen": "old"}, "changed the intervals meanwhile"),
    ],
)
def test_a_refusal_names_its_cause(enter, values, cause):
    assert cause in text_of(enter(**values))
    assert not Adoption.objects.exists()


def test_one_models_programme_leaves_the_others_alone(enter):
    tram = create_record(VehicleModel(name="Tram"))
    for number in "23":
        factories.vehicle(number, model=tram)
    enter(model=tram.pk, days_0=10, days_1=20)
    assert intervals() == {"BRK": 7, "DOOR": 28}

    enter(days_0=15, days_1=30)
    assert [days for days, *_rest in assigned()] == [
        {"BRK": 15, "DOOR": 30},
        {"BRK": 10, "DOOR": 20},
    ]


def test_the_inferred_programme_is_accepted_where_the_gaps_show_one(planner_client):
    for code in ("BRK", "DOOR", "RARE"):
        factories.equipment(code)
    assert "Not enough data" in text_of(planner_client.get("/programme/today/"))
    first = date(2024, 1, 1)
    for code, gap, count in (("BRK", 7, 22), ("DOOR", 20, 22), ("RARE", 90, 3)):
        for turn in range(count):
            factories.inspection(first + timedelta(days=gap * turn), code=code)
    factories.event("2024-02-01", code="BRK")
    refresh_default()
    page = planner_client.get("/programme/today/")
    assert "2 on 1 vehicle Not enough data" in text_of(page)

    planner_client.post("/programme/today/", page.context["inferred"] | {"seen": intervals_seal()})
    assert intervals() == {"BRK": 7, "DOOR": 21, "RARE": None}
    assert not IntervalChange.objects.exists()

    # With no odometer, the gaps say how long the distance takes.
    by_miles = {"unit": "mi", "distance_0": 1000, "days_0": 30, "distance_1": 3000, "days_1": 90}
    planner_client.post(
        "/programme/today/", as_shown(planner_client.get(page.wsgi_request.path)) | by_miles
    )
    assert intervals() == {"BRK": 7, "DOOR": 21, "RARE": None}
    assert Adoption.in_force().variants[0]["services"][1]["at_most_days"] == 90
