from datetime import timedelta
from itertools import pairwise
from statistics import median

import pytest
from django.core.exceptions import ValidationError

from fleet.models import Depot, EquipmentType, Vehicle
from fleet.records.merging import merge, undo_merge
from fleet.records.signals import announce_change
from reliability.history.arrays import read_history
from reliability.jobs.analyses import refresh_default
from reliability.models import ServiceStatement, Trial
from reliability.scheduling.programmes.approving import approve
from reliability.scheduling.trials import describing
from reliability.scheduling.trials.arms import approval_notice
from reliability.scheduling.trials.following import TRIAL
from reliability.scheduling.trials.sizing import Size
from reliability.scheduling.trials.starting import start_trial
from reliability.stats.trials import draw_arms
from tests import factories
from tests.fixtures.jobs import work
from tests.schedule.depot import drafted
from tests.trials.fleet import (
    AGO,
    analysed_fleet,
    arms,
    at,
    counted,
    log_failures,
    log_inspections,
    offered,
    started,
)

pytestmark = pytest.mark.django_db
WEEKLY = range(AGO - 15, 0, -7)


def ask(client, days):
    doors = EquipmentType.objects.get().pk
    reply = client.post("/trials/new/", {"pick": 1, "types": [doors], "days": days})
    work(TRIAL)
    return reply


def test_a_planner_sizes_starts_and_stops_a_trial(planner_client, api, staff):
    analysed_fleet()
    page = ask(planner_client, 1).url
    offer = planner_client.get(page)
    # Half of the failures are assumed to go with the interval: 1 − (1 − 1/7) / 2.
    assert Trial.objects.get().expected_ratio == pytest.approx(4 / 7)
    assert "It needs" in offer.text
    assert "That is an assumption" in offer.text
    assert api(staff).get("/api/v1/trials/").json()["count"] == 0

    size = {"vehicles": 12, "months": 3, "percent": 10}
    assert "That is weak" in planner_client.post(page, size | {"check": ""}).text
    for wrong in (13, 10, 26):
        reply = planner_client.post(page, size | {"vehicles": wrong, "start": ""})
        assert "vehicles" in reply.context["form"].errors
    assert "Plan again" in planner_client.post(page, size | {"start": ""}, follow=True).text
    assert "started already" in planner_client.post(page, size | {"start": ""}, follow=True).text
    [row] = api(staff).get("/api/v1/trials/").json()["results"]
    assert (row["state"], len(row["pairs"]), row["expected_ratio"]) == ("running", 6, 0.9)

    assert planner_client.post(page, {"stop": "", "reason": " "}).context["stop_form"].errors
    stopped = planner_client.post(page, {"stop": "", "reason": "<b>No staff"}, follow=True)
    assert "&lt;b&gt;No staff" in stopped.text
    assert "Stopped early" in planner_client.get("/trials/").text


def test_a_small_fleet_is_told_so(planner_client):
    analysed_fleet(8)
    page = planner_client.get(ask(planner_client, 3).url).text
    assert "too small" in page
    assert "Start the trial" not in page


def test_limits_and_the_rule_for_safety_hold(planner_client):
    analysed_fleet(max_interval_days=14, min_interval_days=2, safety_critical=True)
    for days, why in ((21, "mandatory maximum"), (1, "minimum"), (7, "nothing to try")):
        assert why in ask(planner_client, days).text
    assert "Choose it again" in planner_client.post("/trials/new/", {"choice": "[1]"}).text
    assert not Trial.objects.exists()

    page, size = ask(planner_client, 14).url, {"vehicles": 24, "months": 12, "percent": 30}
    refused = planner_client.post(page, size | {"start": ""})
    assert set(refused.context["form"].errors) == {"approver", "reason"}
    planner_client.post(page, size | {"start": "", "approver": "Chief engineer", "reason": "Hours"})
    trial = Trial.objects.get()
    assert (trial.state, trial.approver, trial.bar) == ("running", "Chief engineer", 1.3)


def test_pairs_are_alike_kept_and_in_one_trial_only():
    run = analysed_fleet(28)
    Vehicle.objects.filter(number__in=["100", "102"]).update(retired=at(3).date())
    rival = counted(offered(run))
    first = started(run, pairs=6)
    pairs = [list(pair) for pair in zip(*arms(first), strict=True)]
    models = dict(Vehicle.objects.filter(retired=None).values_list("pk", "model"))
    assert all(models[one] == models[other] for one, other in pairs)
    assert draw_arms(first.pool["drawn_from"], 6, first.seed).tolist() == pairs

    with pytest.raises(ValidationError, match="Only 14 of these vehicles are still free"):
        start_trial(rival, Size(8, 12), "planner")
    start_trial(rival, Size(7, 12), "planner")
    assert len({pk for trial in (first, rival) for arm in arms(trial) for pk in arm}) == 26


def test_both_arms_are_planned_whatever_is_approved_meanwhile(planner):
    run = analysed_fleet()
    trial, later = started(run, pairs=6, days_ago=0), counted(offered(run, 5))
    today = Depot.default().today()
    approve(later.trial_variants, today, planner, "Fewer failures")
    with pytest.raises(ValidationError, match="intervals have changed"):
        start_trial(later, Size(6, 12), "planner")

    visits = drafted(days=35).visits.values_list("vehicle", "date")
    dates = {pk: [day for own, day in visits if own == pk] for pk, _day in visits}
    gaps = {pk: median((b - a).days for a, b in pairwise(own)) for pk, own in dates.items()}
    assert [{gaps.pop(pk) for pk in arm} for arm in arms(trial)] == [{3}, {7}]
    assert set(gaps.values()) == {5}
    assert "12 vehicles are in a running trial" in approval_notice()
    assert "Both groups keep" in " ".join(describing.notices(trial))


def test_a_better_arm_is_adopted_and_the_verdict_is_kept(planner_client):
    trial = started(analysed_fleet())
    ours, theirs = arms(trial)
    log_failures(ours, [AGO - 1, AGO - 6])  # In the first cycle
    log_failures(theirs, WEEKLY)
    result = counted(trial).result
    assert trial.state == "adopt"
    assert result["looks"][-1]["trial_failures"] == 0
    assert len(result["looks"]) < trial.weeks

    log_failures(ours, range(2, AGO - 7, 2))
    assert (counted(trial).state, trial.result) == ("adopt", result)
    adopting = planner_client.get(f"/trials/{trial.pk}/").context["adopting"]
    sent = {field.name: field.value() or "" for field in adopting["fields"]}
    [change] = planner_client.post("/programme/approve/", sent).context["changes"]
    assert (change["before"], change["after"]) == (7, 3)


def test_a_worse_arm_goes_back():
    trial = started(analysed_fleet())
    log_failures(arms(trial)[0], WEEKLY)
    assert counted(trial).state == "go_back"


@pytest.mark.parametrize(("worked", "verdict"), [(14, "adopt"), (7, "no_difference")])
def test_a_margin_is_met_only_if_the_arms_are_really_inspected_apart(worked, verdict):
    trial = started(analysed_fleet(), days=14, days_ago=AGO + 14)
    ours, theirs = arms(trial)
    log_failures(ours + theirs, range(AGO - 3, 0, -4))
    log_inspections(ours, range(AGO - 1, 0, -worked))
    log_inspections(theirs, range(AGO - 1, -1, -7))
    log_inspections(theirs[:1], [0])
    assert (counted(trial).state, trial.bar) == (verdict, 1.25)
    assert [row["as_assigned"] for row in trial.result["inspections"]] == [worked == 14, True]


def test_only_settled_weeks_and_days_in_service_count():
    trial = started(analysed_fleet(), months=12)
    ours, theirs = arms(trial)
    first = trial.counted_from
    Vehicle.objects.filter(pk__in=ours[:6]).update(retired=first + timedelta(days=13))
    for pk in ours[6:]:
        days = {"since": first + timedelta(days=14), "until": first + timedelta(days=99)}
        ServiceStatement.objects.create(vehicle_id=pk, parked=True, **days)
    # One a fortnight on each vehicle that runs. The records end 36 days after counting starts.
    log_failures(ours, [AGO - 10])
    log_failures(theirs, [AGO - 10, AGO - 24, AGO - 42])
    looks = counted(trial).result["looks"]
    assert [(look["control_failures"], look["ratio"]) for look in looks[3:]] == [(24, 1)]
    assert work(TRIAL) == 0


def test_merging_and_deleting_keep_the_pairs(planner):
    trial = started(analysed_fleet(), months=12)
    numbers = describing.pair_numbers(trial)
    one, other, third = (Vehicle.objects.get(pk=pk) for pk in arms(trial)[0][:3])
    merge(third, factories.vehicle("NEW", model=third.model), planner)
    clash = merge(one, other, planner).merge
    assert counted(trial).result["pairs"] == 10
    undo_merge(clash, planner)
    assert counted(trial).result["pairs"] == 12
    numbers[2][0] = "NEW"
    assert describing.pair_numbers(trial) == numbers

    merge(EquipmentType.objects.get(), factories.equipment("BODY"), planner)
    assert "there can be no verdict" in describing.notices(counted(trial))[0]


def test_the_analysis_is_told_who_was_on_trial():
    trial = started(analysed_fleet())
    log_failures(arms(trial)[0], [5])
    announce_change()
    [spell, _other_model] = read_history().equipment[0].trial_spells
    assert (spell.days, spell.control_days, len(spell.vehicle_ids)) == (3, 7, 6)
    assert "A trial has had" in " ".join(refresh_default().run.overview["notices"])
