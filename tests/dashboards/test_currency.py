import re

import pytest

from fleet.models import Depot, EquipmentType
from reliability import money
from reliability.jobs import analyses
from reliability.models import Analysis
from reliability.scope import Scope
from tests import factories
from tests.dashboards.reading import words
from tests.fixtures.page_forms import submit

SIGNED = re.compile(r"[€$]\d")


def unit(scope=None):
    return Analysis.find_run(scope or Scope()).overview["programme"]["cost_unit"]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (money.money(41_349, "EUR"), "€41,300"),
        (money.money(41_349, "PLN"), "PLN\N{NO-BREAK SPACE}41,300"),
        (money.money(41_349, money.HOURS), "41,300"),
        (money.price(4.5, "GBP"), "£4.50"),
        (money.price(1440, "USD"), "$1,440"),
        (money.money_change(-12_340, "CAD"), "CA$12,000 less"),
        (money.money_range({"value": 1, "lower": -50, "upper": 70}, "EUR"), "€50 less to €70 more"),
    ],
)
def test_only_money_has_a_sign(shown, expected):
    assert shown == expected


def test_a_total_is_money_once_the_currency_and_every_cost_are_entered(analysed, planner_client):
    def pages():
        analyses.refresh_default()
        addresses = ("/programme/", "/exports/report/", f"/equipment/{analysed.pk}/what-if/")
        return [words(planner_client.get(address)) for address in addresses]

    def enter(**values):
        return submit(planner_client, planner_client.get("/costs/"), "visit_cost", **values)

    assert "No currency is set" in words(planner_client.get("/costs/"))
    assert "three capital letters" in words(enter(currency="€"))
    enter(currency="eur")
    assert Depot.objects.get().currency == "EUR"
    assert not any(SIGNED.search(said) for said in pages())
    assert unit() == money.HOURS

    costs = {"inspection_cost": "5", "fault_cost": "60", "failure_cost": "600"}
    ids = EquipmentType.objects.values_list("pk", flat=True)
    enter(**{f"{name}-{pk}": value for name, value in costs.items() for pk in ids})
    programme = pages()[0]
    assert "Some costs are still defaults" in programme
    assert not SIGNED.search(programme)

    enter(visit_cost="15")
    assert all(SIGNED.search(said) for said in pages())
    assert unit() == "EUR"

    other = Depot.objects.create(name="South", currency="USD", visit_cost=20)
    factories.vehicle("S1", depot=other, in_service="2020-01-01")
    factories.event("2023-06-01 12:00", number="S1")
    factories.event("2023-12-01 12:00", number="S1")
    assert not any(SIGNED.search(said) for said in pages())
    assert unit() == money.MIXED_CURRENCIES
