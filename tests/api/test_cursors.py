import pytest

from fleet.api.paging import ApiPagination
from reliability.jobs import analyses
from tests import factories
from tests.api.mirror import every_row
from tests.visits.conftest import visit


@pytest.fixture(autouse=True)
def log(depot, monkeypatch):
    """Pages of two, and many records that share a sort key."""
    monkeypatch.setattr(ApiPagination, "page_size", 2)
    for number in ("T-7", "Ж & 1", "B"):
        for day, code in ((1, "TED"), (2, "CB"), (2, "DOOR")):
            factories.event(f"2024-03-0{day}", number, code, description=f"worn {code}")
            factories.inspection(f"2024-03-0{day} 04:00:00.25", number, code)
            visit(day, code, number)
        factories.reading(number=number)


def test_every_list_gives_the_same_rows_by_cursor_as_by_page(rest):
    analyses.refresh_default()
    paths = rest.get("/api/v1/schema/?format=json").json()["paths"]
    lists = [
        f"{path}?"
        for path, methods in paths.items()
        if "page" in [each["name"] for each in methods.get("get", {}).get("parameters", [])]
    ]
    assert len(lists) > 15
    for address in [*lists, "/api/v1/events/?search=worn+d&since=2024-03-02&depot=North&"]:
        first = rest.get(f"{address}cursor=").json()
        assert first.keys() - {"analysis"} == {"next", "results"}, address
        assert every_row(rest, f"{address}cursor=start") == every_row(rest, address), address


def test_rows_that_come_and_go_between_pages_shift_nothing(rest):
    before = every_row(rest, "/api/v1/events/")
    first = rest.get("/api/v1/events/?cursor=start").json()
    rest.post(f"/api/v1/events/{first['results'][-1]['id']}/void/", {})
    for day in (2, 3, 4):
        factories.event(f"2024-03-0{day}", "B")

    assert first["results"] + every_row(rest, first["next"]) == before


def test_a_cursor_into_results_that_have_changed_is_refused(rest):
    analyses.refresh_default()
    following = rest.get("/api/v1/recommendations/?cursor=start").json()["next"]
    factories.event("2024-03-02", "B", "NEW")
    analyses.refresh_default()

    assert rest.get(following).status_code == 410


def test_a_bad_cursor_is_a_clear_400(rest):
    good = rest.get("/api/v1/events/?cursor=start").json()["next"]
    for address, cause in [
        (good[:-1], "no such cursor"),
        (good.replace("events", "vehicles"), "no such cursor"),
        ("/api/v1/events/?cursor=%00é.", "no such cursor"),
        (f"{good}&page=2", "either page or cursor"),
    ]:
        reply = rest.get(address)
        assert reply.status_code == 400
        assert cause in reply.json()["cursor"][0]
