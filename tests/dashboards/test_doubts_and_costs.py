from datetime import date, timedelta

import pytest
from django.core.management import call_command

from fleet.models import EquipmentType
from reliability import wording
from reliability.advice.intervals.standing import Standing
from reliability.history.cost_proposals import Proposal, RecordedWork
from reliability.jobs import analyses
from reliability.jobs.storing import last_verdicts
from reliability.models import Result, Run
from tests import factories
from tests.dashboards.reading import figures, trace, words
from tests.fixtures.page_forms import submit

pytestmark = pytest.mark.django_db

NOTE = {
    "depot": "<b>North</b>",
    "code": "findings_not_logged",
    "seen": "Faults do not gather on inspection days.",
    "record": "Log every finding.",
    "x_title": "Days",
    "y_title": "Faults",
    "labels": ["0", "1"],
    "observed": [3, 4],
    "expected": [9, 1],
}


def test_a_habit_has_one_note_and_one_chart_however_many_types_it_holds(
    analysed, staff_client, capsys
):
    run = Run.objects.get()
    Run.objects.update(overview=run.overview | {"paperwork": [NOTE]})
    for result in Result.objects.all():
        result.recommendation["doubts"] = [{"code": NOTE["code"], "message": NOTE["seen"]}]
        result.save()
    call_command("report")
    pages = [staff_client.get(address) for address in ("/", "/exports/report/")]
    lead, overview = words(pages[0]).split("What needs me today")

    assert f"Check how {NOTE['depot']} keeps its records . {NOTE['seen']}" in lead
    for said in (overview, words(pages[1]), " ".join(capsys.readouterr().out.split())):
        body = said.split("The evidence ")[-1]  # The report's first page sums it up
        assert body.count(NOTE["seen"]) == body.count(NOTE["record"]) == 1
        assert "2 equipment types keep today's interval" in said
    for page in pages:
        assert trace(figures(page)["paperwork-0"], "Recorded")["y"] == [3, 4]
        assert NOTE["depot"] not in page.text
    assert 'href="/#doubts"' in staff_client.get(f"/equipment/{analysed.pk}/").text


def test_the_overview_asks_for_one_number_and_takes_the_answer(
    analysed, planner_client, staff_client
):
    setting = Result.objects.get(equipment=analysed).recommendation["costs"]["ask_first"]["setting"]
    field = f"{setting}-{analysed.pk}"
    assert "A planner can enter it" in staff_client.get("/").text
    assert staff_client.post("/costs/", {field: 5}).status_code == 403

    submit(planner_client, planner_client.get("/"), field, **{field: "5"})

    row = analyses.refresh_default().run.results.get(equipment=analysed).recommendation
    assert row["costs"]["ask_first"]["setting"] != setting


def test_the_next_run_is_given_the_stored_verdict(analysed):
    (last,) = last_verdicts(Run.objects.get().analysis_id).values()

    assert last.standing == Standing(None, False, ["costs_not_set"])
    assert last.grounds.events == 20


def log_work(faults=10):
    """Each kind has as many jobs again with nothing recorded."""
    factories.vehicle()
    factories.equipment("FAN")
    for number in range(20):
        day, on = date(2024, 1, 1) + timedelta(days=number), number < 10
        factories.event(f"{day} 08:00", downtime_hours=6 * on, delay_minutes=30 * on, cost=900 * on)
        factories.event(f"{day} 09:00", kind="fault", downtime_hours=2 * (number < faults))
        factories.inspection(f"{day} 04:00", labour_hours=0.5 * on, downtime_hours=1 * on)
    return EquipmentType.objects.get(code="TED")


def test_proposals_leave_out_zeros_and_keep_to_one_unit():
    motor, work = log_work(), RecordedWork()

    assert work.units() == ["downtime_hours"]
    assert work.proposals("downtime_hours")[motor.pk] == {
        "inspection_minutes": Proposal(15, 10, shared=True),
        "inspection_cost": Proposal(0.5, 10, shared=True),
        "fault_cost": Proposal(2, 10),
        "failure_cost": Proposal(6.5, 10),
    }


def test_no_cost_is_proposed_while_one_of_the_three_has_too_few_records():
    motor = log_work(faults=9)
    assert list(RecordedWork().proposals("downtime_hours")[motor.pk]) == ["inspection_minutes"]


def test_a_planner_accepts_the_proposals_in_one_step(planner_client):
    motor, page = log_work(), planner_client.get("/costs/")
    assert "From 10 records" in words(page)

    submit(planner_client, page, f"fault_cost-{motor.pk}")

    settings = "inspection_minutes", "inspection_cost", "fault_cost", "failure_cost"
    stored = EquipmentType.objects.values_list(*settings)
    assert list(stored) == [(15, None, None, None), (15, 0.5, 2, 6.5)]


@pytest.mark.parametrize(
    ("meanwhile", "typed", "cause"),
    [(3, "2", "Someone has entered other figures"), (None, "-1", "greater than or equal to 0")],
)
def test_a_refused_figure_saves_nothing(planner_client, meanwhile, typed, cause):
    motor, page = log_work(), planner_client.get("/costs/")
    EquipmentType.objects.filter(pk=motor.pk).update(fault_cost=meanwhile)
    field = f"fault_cost-{motor.pk}"

    assert cause in words(submit(planner_client, page, field, **{field: typed}))
    assert not EquipmentType.objects.filter(inspection_minutes=15).exists()


@pytest.mark.parametrize(("days", "said"), [(179, "179 days"), (180, "180 days or more")])
def test_the_end_of_the_search_is_not_called_the_best_interval(days, said):
    assert wording.best_days(days, {"longest_days_tried": 180}) == said
