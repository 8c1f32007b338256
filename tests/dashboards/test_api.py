import pytest

from fleet.jobs.lifecycle import run_now
from reliability import results
from reliability.jobs import analyses
from tests import factories

LIST = "/api/v1/recommendations/"
ANALYSES = "/api/v1/analyses/"


def test_recommendations_have_the_promised_fields(analysed, api, staff):
    page = api(staff).get(LIST).json()
    doors, motor = page["results"]

    assert (page["count"], page["next"], page["analysis"]["stale"]) == (2, None, False)
    assert set(doors) == set(results.Recommendation.__annotations__)
    assert (doors["equipment"], doors["name"]) == ("DOOR", "<b>Doors</b>")
    assert (doors["failures"], doors["faults"], doors["exposure_days"]) == (14, 6, 365)
    assert doors["failure_rate"]["value"] == pytest.approx(14 * 365.25 / 365)
    assert (doors["return_share"], doors["current_interval_days"]) == (0.7, 30)
    assert set(doors["published_intervals_days"]) == {"two_stage", "balance", "peak", "peak_time"}
    assert motor["basis"] == "too_few_events"
    for field in ("running_in_days", "optimal_interval_days", "recommended_interval_days"):
        assert motor[field] is None


@pytest.mark.parametrize(
    ("query", "codes"),
    [("equipment=door", ["DOOR"]), ("basis=too_few_events", ["TED"]), ("group=body", ["DOOR"])],
)
def test_filters(analysed, api, staff, query, codes):
    rows = api(staff).get(f"{LIST}?{query}").json()["results"]

    assert [row["equipment"] for row in rows] == codes


@pytest.mark.parametrize("query", ["equipmnt=DOOR", "basis=best", "since=soon", "depot=Nowhere"])
def test_a_bad_parameter_is_named(analysed, api, staff, query):
    reply = api(staff).get(f"{LIST}?{query}")

    assert (reply.status_code, list(reply.json())) == (400, [query.split("=")[0]])


def test_pages_hold_100(api, staff):
    factories.event()
    for number in range(100):
        factories.equipment(f"E{number}")
    analyses.refresh_default()

    first = api(staff).get(LIST).json()

    assert (first["count"], len(first["results"])) == (101, 100)
    assert len(api(staff).get(first["next"]).json()["results"]) == 1


def test_one_type_comes_with_its_curves_whatever_its_code(analysed, api, staff):
    factories.event("2023-05-05", code="A/C 2.1")
    analyses.refresh_default()

    assert api(staff).get(f"{LIST}door/").json()["curves"]["failed_runs"] == 13
    assert api(staff).get(f"{LIST}A/C%202.1/").json()["failures"] == 1
    assert api(staff).get(f"{LIST}none/").status_code == 404


def test_a_planner_asks_for_another_scope(analysed, api, staff, planner):
    scope = {"since": "2023-01-01", "until": "2023-02-28", "confidence": 0.8}
    assert api(staff).get(LIST, scope).status_code == 404
    assert api(staff).post(ANALYSES, scope).status_code == 403

    asked = api(planner).post(ANALYSES, scope)
    assert (asked.status_code, asked.json()["status"]) == (202, "waiting")
    run_now(analyses.ADVICE, asked.json()["id"])

    assert api(staff).get(LIST, scope).json()["results"][0]["exposure_days"] == 59
    assert api(staff).get(f"{ANALYSES}{asked.json()['id']}/").json()["overview"]["failures"] == 3


@pytest.mark.parametrize("body", [[], {"snice": "2023-01-01"}, {"since": 5}, {"depot": ["x"]}])
def test_a_bad_scope_is_refused(api, planner, body):
    assert api(planner).post(ANALYSES, body).status_code == 400


def test_a_stranger_gets_nothing_and_an_empty_site_an_empty_list(client, api, staff):
    assert client.get(LIST).status_code == 401
    assert api(staff).get(LIST).json()["results"] == []
