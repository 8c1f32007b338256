import json
from datetime import timedelta
from itertools import pairwise

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.utils import timezone

from fleet.models import EquipmentType, IntervalChange, VehicleModel
from fleet.records.intervals import set_interval
from fleet.records.merging import merge
from fleet.records.writing import create_record
from reliability.advice.programme.stored import stored_proposal
from reliability.jobs.analyses import refresh_default
from reliability.models import Adoption
from reliability.scheduling.programmes.approving import approve, go_back, intervals_seal
from reliability.scheduling.programmes.sentences import effect_on_whole
from reliability.scheduling.programmes.starting import START
from tests import factories
from tests.adoption.depot import as_shown, assigned, intervals, text_of, two_types, variant
from tests.analysis.running import log_events
from tests.fixtures.jobs import work
from tests.schedule.depot import day, drafted, visits

pytestmark = pytest.mark.django_db
BEFORE, AFTER = {"BRK": 7, "DOOR": 28}, {"BRK": 10, "DOOR": 20}


def new():
    return [variant((10, "BRK"), (20, "DOOR"))]


@pytest.fixture
def in_five_days(monkeypatch):
    now = timezone.now
    return lambda: monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(days=5))


def test_from_the_confirmation_page_to_the_history_and_back(planner_client, staff_client):
    brakes, doors = two_types()
    log_events(3)
    refresh_default()
    choice = [{"model_ids": None, "days": {brakes.pk: 10, doors.pk: 20}}]
    page = planner_client.post("/programme/approve/", {"choice": json.dumps(choice)})
    sent = as_shown(page) | {"name_0_0": "<b>Safety</b>"}
    assert "BRK 7 days 10 days DOOR 28 days 20 days" in text_of(page)
    assert "not enough data to say what it does to the failures of BRK and DOOR" in text_of(page)

    assert "Give a reason" in text_of(planner_client.post("/programme/approve/", sent))
    assert intervals() == BEFORE
    page = planner_client.post("/programme/approve/", sent | {"reason": "Audit"}, follow=True)
    assert intervals() == AFTER
    assert all(said in text_of(page) for said in ("Plan again", "<b>Safety</b>", "Too early"))
    again = planner_client.post("/programme/approve/", sent | {"reason": "Audit"})
    assert "changed the intervals meanwhile" in text_of(again)
    assert "has caught up" in text_of(planner_client.get("/programme/approve/"))

    back = as_shown(planner_client.get("/programme/go-back/")) | {"reason": "Too dear"}
    planner_client.post("/programme/go-back/", back)
    assert (intervals(), assigned()) == (BEFORE, [])
    steps = IntervalChange.objects.filter(equipment=brakes).values_list("after_days", "reason")
    assert list(steps) == [(7, "Too dear"), (10, "Audit")]
    restored, approved = staff_client.get("/api/v1/programme-history/").json()["results"]
    assert (restored["kind"], restored["in_force"], approved["in_force"]) == (
        "restored",
        True,
        False,
    )
    hours = approved["promised"]["proposed"]["hours"]
    assert hours == pytest.approx(365.25 * (0.5 / 10 + 0.25 / 20))


@pytest.mark.parametrize(
    ("levels", "facts", "cause"),
    [
        ([(10, "BRK"), (25, "DOOR")], {}, r"cannot share visits: B \(every 25 days\)"),
        ([(5, "BRK"), (10,), (20,), (40,), (80, "DOOR")], {}, "has 5 services"),
        ([(4, "BRK")], {}, "BRK: 4 days is under its minimum of 5 days"),
        ([(15, "BRK")], {}, "BRK: 15 days is over its mandatory maximum of 14 days"),
        ([(10, "BRK")], {"every_km": 2500, "due": "km"}, "over its mandatory maximum of 2,000 km"),
        ([(10, "BRK"), (20, "DOOR")], {"name": "A"}, "a name of its own"),
    ],
)
def test_a_refusal_names_its_cause_and_stores_nothing(planner, levels, facts, cause):
    two_types(min_interval_days=5, max_interval_days=14, max_interval_km=2000)
    with pytest.raises(ValidationError, match=cause):
        approve([variant(*levels, **facts)], day(0), planner, "Why not")
    assert (intervals(), Adoption.objects.count()) == (BEFORE, 0)


def test_a_later_one_guides_plans_at_once_and_starts_on_its_day(planner, in_five_days, capsys):
    two_types()
    approve([variant((7, "BRK"), (28, "DOOR"))], day(0), planner, is_recommended=True)
    approve(new(), start := day(4), planner, is_recommended=True)
    assert assigned() == [(BEFORE, None, day(3), False), (AFTER, start, None, False)]
    assert (work(START), intervals()) == (0, BEFORE)
    with pytest.raises(ValidationError, match="Withdraw it first"):
        approve(new(), day(0), planner, "Sooner")

    in_five_days()
    call_command("programme", "--json")
    assert (intervals(), assigned()) == (AFTER, [(AFTER, None, None, False)])
    assert {step.made_at.date() for step in IntervalChange.objects.all()} == {start}


def test_a_plan_takes_its_days_and_names_from_the_start_date(planner):
    two_types()
    factories.inspection(day(-1))
    approve([variant((3, "BRK", "DOOR"), name="Short")], day(20), planner, "Audit")
    planned = sorted(visits(drafted(40)), key=lambda visit: visit.date)
    earlier = [visit for visit in planned if visit.date < day(20)]
    later = planned[len(earlier) :]
    assert len(earlier) <= 3
    assert {visit.service for visit in later} == {"Short"} != {visit.service for visit in earlier}
    assert {(b.date - a.date).days for a, b in pairwise(later)} == {3}


def test_a_withdrawn_one_never_starts(planner, planner_client, in_five_days):
    two_types()
    waiting = approve(new(), day(4), planner, "Audit")
    page = planner_client.post("/programme/withdraw/", {"adoption": waiting.pk}, follow=True)
    in_five_days()
    assert "Withdrawn by planner" in text_of(page)
    assert (work(START), intervals(), assigned()) == (0, BEFORE, [])


def test_an_interval_set_while_it_waits_stands(planner, in_five_days):
    brakes, _doors = two_types()
    approve(new(), day(4), planner, "Audit", seen=intervals_seal())
    set_interval(brakes, 5, planner, "A recall")
    in_five_days()
    work(START)
    assert intervals() == {"BRK": 5, "DOOR": 20}
    assert assigned() == [({"DOOR": 20}, None, None, False)]


@pytest.mark.parametrize(
    ("since", "cause"),
    [({"max_interval_days": 8}, "mandatory maximum"), ({"safety_critical": True}, "Name who")],
)
def test_it_does_not_start_against_a_rule_made_since(planner, in_five_days, since, cause):
    two_types()
    approve(new(), day(4), planner, "Audit")
    EquipmentType.objects.filter(code="BRK").update(**since)
    in_five_days()
    work(START)
    assert cause in Adoption.objects.get(state="failed").error
    assert (intervals(), assigned()) == (BEFORE, [])


def test_seasons_give_the_interval_with_as_many_inspections(planner):
    two_types()
    winter = variant((4, "BRK"), months=[1, 2, 12])
    approve([variant((12, "BRK")), winter], day(0), planner, "Salt")
    assert intervals()["BRK"] == 12 / (9 / 12 + 3 / 4)


def test_most_vehicles_set_the_interval_and_the_analysis_knows_the_rest(planner):
    two_types()
    tram = create_record(VehicleModel(name="Tram"))
    for number in "23":
        factories.vehicle(number, model=tram)
    for number in ("1001", "2", "3"):
        for when in ("2024-01-01", "2024-03-01"):
            factories.event(when, number, "BRK")
    by_km = {"due": "km", "every_km": 900, "at_most_days": 9, "name": "Tram check"}
    trams = variant((5, "BRK", "DOOR"), models=[tram.pk], **by_km)
    approve([*new(), trams], day(0), planner, "Trams differ")
    proposal = stored_proposal(refresh_default().run)
    others, own = proposal.by_depot()

    assert intervals() == {"BRK": 5, "DOOR": 5}
    assert [each["every_days"] for each in others["services_today"]] == [10, 20]
    assert by_km.items() <= own["services_today"][0].items()
    assert not proposal.is_change
    assert proposal.whole()["today"]["visits"] == round(365.25 * (1 / 10 + 2 / 5))


def test_going_back_restores_the_services_and_outlasts_a_merge(planner, staff_client):
    brakes, doors = two_types()
    first = approve([variant((7, "BRK"), (14, "DOOR"))], day(0), planner, "One")
    second = approve(new(), day(0), planner, "Two")
    merge(doors, brakes, planner)
    with pytest.raises(ValidationError, match="not the programme in force"):
        go_back(first, planner, "No")
    go_back(second, planner, "Worse")
    assert (intervals(), assigned()) == ({"BRK": 7}, [({"BRK": 7}, None, None, False)])
    assert "DOOR" in text_of(staff_client.get("/programme/history/"))


def test_one_interval_shows_what_it_does_to_the_whole(planner, planner_client):
    brakes, _doors = two_types()
    log_events(3)
    approve([variant((7, "BRK"), (28, "DOOR"))], day(0), planner, "As it is")
    refresh_default()
    address = f"/equipment/{brakes.pk}/interval/"
    page = planner_client.post(address, {"days": 5, "preview": ""})
    # The doors come forward from 28 days to 25, to share the brakes' visits.
    hours, visits = 365.25 * (0.5 / 5 + 0.25 / 25), 365.25 / 5
    assert f"Inspection hours 29 {hours:.0f} Visits 52 {visits:.0f}" in text_of(page)
    assert ("DOOR (25 days)" in text_of(page), intervals()) == (True, BEFORE)

    page = planner_client.post(address, {"days": 5, "reason": "Wear"}, follow=True)
    assert "takes 40 hours and 73 visits a year, against 29 and 52" in text_of(page)
    assert assigned() == [({"DOOR": 28}, None, None, False)]
    assert Adoption.objects.first().promised["own"]["proposed"]["hours"] == pytest.approx(36.525)
    refresh_default()
    assert "Overridden by an interval of their own: BRK" in text_of(
        planner_client.get("/programme/history/")
    )


def test_one_intervals_effect_names_the_types_that_it_moves_and_its_cost():
    failures = {"value": -160, "lower": -230, "upper": -80}
    cost = {"value": 130_000, "lower": 90_000, "upper": 160_000}
    year = {"hours": 100, "visits": 50}
    promise = {"today": year, "proposed": year, "cost_unit": "EUR"}
    promise["change"] = {"line_failures": failures, "cost": cost}

    said = effect_on_whole(promise, [("Doors", 6), ("Brakes", 3)])

    assert "to share visits: Brakes (3 days), Doors (6 days)." in said
    assert said.endswith("In all, it costs about €130,000 more a year.")
