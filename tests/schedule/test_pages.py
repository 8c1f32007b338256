import pytest
from django.urls import reverse

from fleet.forms.catalogue import DepotForm, EquipmentTypeForm
from fleet.models import Depot, EquipmentType
from reliability.models import Plan
from reliability.scheduling.plans.making import run_plan
from tests import factories
from tests.schedule.depot import day, drafted, published, small_fleet, visits

pytestmark = pytest.mark.django_db


def test_an_empty_site_says_what_to_do(staff_client):
    assert "nothing to plan yet" in staff_client.get("/schedule/").text


def test_a_planner_drafts_waives_and_publishes(planner_client):
    small_fleet()
    page = planner_client.post("/schedule/", {"since": day(0), "days": 28}, follow=True)
    assert "Planning the visits" in page.text
    plan = Plan.objects.get()
    run_plan(plan.pk)
    assert planner_client.get(reverse("schedule-progress")).json() == {"waiting": False}

    url = reverse("schedule-visit", args=[visits(plan)[1].pk])
    waiver = {"action": "waive", "waive-reason": "<b>On loan</b>"}
    assert "would pass a mandatory limit" in planner_client.post(url, waiver).text
    page = planner_client.post(url, waiver | {"waive-anyway": "on"}, follow=True)
    assert "Waived: &lt;b&gt;On loan" in page.text

    page = planner_client.post(reverse("schedule-publish", args=[1]), follow=True)
    assert "The schedule is published." in page.text
    assert "1 vehicle passes a mandatory limit: 5 minutes are short." in page.text
    assert "A service, every 7 days: BRK" in page.text


def test_a_shorter_draft_warns_that_later_visits_go(planner_client):
    small_fleet(1)
    published()
    drafted(days=7)
    page = planner_client.get("/schedule/?show=draft").text
    assert f"runs to {day(27)}. Publishing this draft ends it on {day(6)}" in page


def test_a_draft_is_set_against_the_published_load_and_explains_a_shorter_level(planner_client):
    small_fleet(1, interval_days=6, inspection_minutes=20)
    published()
    assert "sooner than approved" not in planner_client.get("/schedule/").text
    factories.equipment("TED", interval_days=7, inspection_minutes=1)
    Depot.objects.update(visit_cost=100)
    drafted()
    page = planner_client.get("/schedule/?show=draft").text
    assert "A service, every 6 days: BRK, TED" in page
    assert "sooner than approved" in page
    assert "The published schedule averages 20 minutes." in page


def test_the_schedule_and_todays_list_open_on_the_depot_shown_last(staff_client):
    first, second = Depot.default(), Depot.objects.create(name="South")
    staff_client.get("/today/", {"depot": second.pk})
    assert staff_client.get("/schedule/").context["depot"] == second
    staff_client.get("/schedule/", {"depot": first.pk})
    assert staff_client.get("/today/").context["depot"] == first


def test_staff_only_read(staff_client):
    small_fleet()
    published()
    drafted()
    visit = visits()[0]
    assert "1001" in staff_client.get(reverse("schedule-day", args=[visit.date])).text
    for url in (
        reverse("schedule"),
        reverse("schedule-visit", args=[visit.pk]),
        reverse("schedule-publish", args=[1]),
        reverse("schedule-discard"),
    ):
        assert staff_client.post(url, {"action": "pin"}).status_code == 403


def test_the_published_plan_says_when_an_interval_has_changed(staff_client):
    small_fleet()
    published()
    EquipmentType.objects.update(interval_days=5)
    assert "changed since this plan was made: BRK" in staff_client.get("/schedule/").text


@pytest.mark.parametrize(
    ("path", "status"),
    [("?depot=x", 404), ("?depot=999", 404), ("days/2024-13-01/", 404), ("?month=9999-12", 200)],
)
def test_odd_addresses(staff_client, path, status):
    small_fleet(1)
    published()
    assert staff_client.get(f"/schedule/{path}").status_code == status


def test_the_depot_form_takes_weekdays_and_lines_of_holidays(planner):
    depot = Depot.default()
    values = DepotForm(instance=depot).initial | {"working_days": ["1", "5"]}
    form = DepotForm(values | {"holidays": "2025-12-25\r\n25/12"}, instance=Depot.default())
    assert "25/12" in form.errors["holidays"][0]
    assert DepotForm(values | {"holidays": "2025-12-25\r\n2025-01-01"}, instance=depot).store(
        planner
    )
    depot.refresh_from_db()
    assert (depot.working_days, depot.holidays) == ([1, 5], ["2025-01-01", "2025-12-25"])


def test_the_equipment_form_sets_an_interval_only_once(planner):
    small_fleet(0, interval_days=None)
    for days in (7, 9):
        values = {"code": "BRK", "interval_days": days, "inspection_minutes": 5}
        assert EquipmentTypeForm(values, instance=EquipmentType.objects.get()).store(planner)
    assert EquipmentType.objects.get().interval_days == 7
