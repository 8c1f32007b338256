from html import escape

import pytest
from playwright.sync_api import expect

from reliability import calculators
from tests.calculators.running import run
from tests.fixtures.accounts import PASSWORD


def test_the_index_leads_to_every_page_and_each_opens_with_its_example_answered(staff_client):
    index = staff_client.get("/calculators/").text
    for name in calculators.NAMES:
        assert index.count(f'href="/calculators/{name}/"') == 1
        reply = staff_client.get(f"/calculators/{name}/")
        expected = run(name, **calculators.load(name).example)
        assert reply.context["answer"].as_json() == expected
        assert escape(expected["conclusion"]) in reply.text
        assert reply.context["charts"] or name in {"rate", "system", "availability"}


def test_pages_need_an_account_and_a_known_name(client, staff_client):
    assert client.get("/calculators/rate/").status_code == 302
    assert staff_client.get("/calculators/nothing/").status_code == 404


def test_an_empty_field_is_solved_for(staff_client):
    typed = {"interval": "", "mtbf": "476", "reliability": "0,95", "time_unit": "days"}
    assert "every 49.3 days." in staff_client.post("/calculators/group-reliability/", typed).text


def test_the_chosen_unit_words_the_conclusion_the_chart_and_the_figures(staff_client):
    typed = {"shape": "1", "scale": "1000", "reliability": "90%", "time_unit": "miles"}
    page = staff_client.post("/calculators/weibull/", typed).text
    assert "90% of the parts last at least 105 miles." in page  # -1000 ln 0.9
    assert "Age, miles" in page
    assert "any rate is per mile." in page


def test_pasted_km_are_not_answered_as_days(staff_client):
    days, km = (
        staff_client.post(
            "/calculators/life-fit/", {"table": "Age (km)\n40\n95\n130", "time_unit": unit}
        ).context["form"]
        for unit in ("days", "km")
    )
    assert days.errors["time_unit"][0].startswith("The pasted header says km.")
    assert not km.errors


def test_a_refusal_marks_the_field_and_keeps_what_was_typed_as_text(staff_client):
    reply = staff_client.post("/calculators/rate/", {"events": "<b>3", "exposure": "77"})
    assert reply.context["form"].errors == {"events": ["“<b>3” is not a number."]}
    assert 'value="77"' in reply.text
    assert "<b>3" not in reply.text


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        (
            "group-reliability",
            {"mtbf": "9"},
            "two of “Interval”, “Mean time between failures” and “Group reliability”.",
        ),
        ("conditions", {"base_rate": "1", "humidity": "70"}, "“Air temperature, °C” must be"),
        ("availability", {"uptime": "9", "planned_downtime": "1", "mission": "2"}, "the mission."),
        ("recurrence", {"table": "A,5,0\nA,7,1"}, "The column “time” has a failure of unit A"),
        ("rate", {"events": "1, exposure", "exposure": "1"}, "“1, exposure” is not a number."),
        ("allocation", {"reliability": "0.9", "time": "1", "rates": "0,25"}, "Put a space after"),
    ],
)
def test_a_refusal_calls_the_fields_by_their_labels(staff_client, name, typed, cause):
    assert cause in staff_client.post(f"/calculators/{name}/", typed).text


def test_a_pasted_table_without_a_needed_column_names_it(staff_client):
    reply = staff_client.post("/calculators/recurrence/", {"table": "time\tfailed\n5\t1"})
    assert reply.context["form"].errors == {"table": ["unit: This field is required."]}


def test_pasting_lives_on_a_phone_gives_the_fit_and_its_chart(live_server, staff, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{live_server.url}/calculators/life-fit/")
    page.get_by_label("Account name").fill("staff")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.get_by_label("Columns pasted").fill("Age;Failed\n40,0;yes\n95;no\n130;no")
    page.get_by_role("button", name="Calculate").click()
    page.get_by_text("All the figures").click()
    expect(page.locator(".facts")).to_contain_text("1.105")
    expect(page.locator(".plot .scatterlayer .trace").first).to_be_attached(timeout=30_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
