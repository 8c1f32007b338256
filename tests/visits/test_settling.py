import pytest
from django.core.management import call_command

from fleet.records.writing import correct_record, restore_record, void_record
from reliability.scheduling.visits.on_time import on_time_share
from tests import factories
from tests.visits.conftest import day, state, visit


def test_a_visit_follows_its_inspections():
    planned = visit(-5)
    first = factories.inspection(day(-6), code="TED")
    assert state(planned) == ("planned", None)
    factories.inspection(day(-3), code="CB")
    assert state(planned) == ("done", day(-3))
    void_record(first)
    assert state(planned) == ("planned", None)
    restore_record(first)
    assert state(planned) == ("done", day(-3))
    first.vehicle = factories.vehicle("1002")
    correct_record(first)
    assert state(planned) == ("planned", None)


@pytest.mark.parametrize(
    ("limits", "early", "closes"),
    [
        ({}, 1, True),
        ({}, 2, False),
        ({"interval_days": 10, "max_interval_days": 11}, 1, True),
        ({"interval_days": 10, "max_interval_days": 10}, 1, False),
        ({"max_interval_km": 5000}, 1, False),
    ],
)
def test_how_early_an_inspection_may_be(limits, early, closes):
    factories.equipment("TED", **limits)
    planned = visit()
    factories.inspection(day(-early))
    assert (state(planned)[0] == "done") == closes


def test_an_import_closes_what_it_covers(tmp_path):
    covered, waived, other = visit(-5), visit(-6, state="waived"), visit(-5, number="1002")
    path = tmp_path / "inspections.csv"
    path.write_text(f"vehicle,performed_at\n1001,{day(-4)}\n")
    call_command("import", str(path))
    assert state(covered) == ("done", day(-4))
    assert [state(each)[0] for each in (waived, other)] == ["waived", "planned"]


def test_the_share_on_time(depot):
    assert on_time_share(depot).share is None
    for number, late in enumerate([-2, -1, 0, 1, 2]):
        visit(-5, number=str(number), state="done", done_on=day(late - 5))
    visit(-5, number="2", state="done", done_on=day(-4))  # The second part of one visit
    for offset, kind in [(-1, "planned"), (0, "planned"), (-2, "waived"), (-91, "planned")]:
        visit(offset, state=kind)
    assert on_time_share(depot).share == 3 / 6
    depot.on_time_margin = 0.2
    assert on_time_share(depot).share == 5 / 6


def test_the_last_day_of_the_margin_is_on_time_despite_rounding(depot):
    depot.on_time_margin = 0.29
    for late in (-30, -29, 29, 30):
        visit(-40, number=str(late), interval_days=100, state="done", done_on=day(late - 40))
    assert on_time_share(depot).share == 2 / 4
