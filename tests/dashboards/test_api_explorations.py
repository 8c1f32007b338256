import math

import pytest

from reliability.jobs import analyses
from tests import factories


@pytest.fixture
def ask(analysed, api, staff):
    return lambda route, **query: api(staff).get(f"/api/v1/{route}/", query)


def test_a_what_if_prices_the_chosen_interval(ask):
    priced = ask("what-if/door", interval=10).json()["priced"]

    # One vehicle, five minutes a time.
    assert priced["today_per_year"]["inspection_hours"] == pytest.approx(365.25 / 30 / 12)
    assert priced["then_per_year"]["inspection_hours"] == pytest.approx(365.25 / 10 / 12)


def test_failures_turned_into_faults_move_the_published_intervals(ask):
    published = ask("what-if/DOOR", failures_to_faults=4).json()["published"]

    # Ten of each in 365 days: z is one half, where equation 22 gives 0.5 over the rate.
    assert published["after_days"]["balance"] == pytest.approx(0.5 * 365 / 20)


@pytest.mark.parametrize(
    ("route", "query"),
    [
        ("what-if/DOOR", {"interval": 0}),
        ("what-if/DOOR", {"interval": "9" * 400}),
        ("what-if/DOOR", {"detection": "nan"}),
        ("what-if/DOOR", {"failures_to_faults": 15}),
        ("what-if/DOOR", {"intervall": 3}),
        ("what-if/TED", {"failure_cost": 3}),
        ("group-reliability/DOOR", {"form": "best"}),
    ],
)
def test_a_bad_value_is_named(ask, route, query):
    reply = ask(route, **query)

    assert (reply.status_code, list(reply.json())) == (400, list(query))


def test_the_type_is_placed_on_the_group_curves_at_its_cautious_mtbf(ask):
    exact, published = (
        ask("group-reliability/DOOR", form=form).json() for form in ("exact", "published")
    )
    x = 30 / (2 * 365 / 43.773)  # The 95% point of chi-squared with 30 degrees of freedom.

    assert exact["current"]["reliability"] == pytest.approx(-math.expm1(-x) / x, rel=1e-4)
    # Equation 11 for a group of one.
    assert published["current"]["reliability"] == pytest.approx((1 + math.exp(-x)) / 2, rel=1e-4)
    assert exact["family"]["interval_days"] == [3.5, 7, 14, 28, 56, 112, 224]


def test_a_code_may_hold_a_slash(ask):
    factories.event("2023-05-05", code="A/C")
    analyses.refresh_default()

    assert ask("what-if/A/C").json()["equipment"] == "A/C"
    assert ask("what-if/none").status_code == 404
