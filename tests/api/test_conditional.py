from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from depotcast.accounts.service import create_account
from fleet.api.paging import ApiPagination
from fleet.models import Depot, EquipmentType, Vehicle, VehicleModel
from reliability.jobs import analyses
from reliability.models import Analysis, Visit
from tests import factories
from tests.visits.conftest import NOW, visit


def assert_each_is_news(client, addresses, changes):
    for number, change in enumerate(changes):
        before = {address: client.get(address) for address in addresses}
        for address, reply in before.items():
            same = client.get(address, headers={"If-None-Match": f'"x", W/{reply["ETag"]}'})
            assert (same.status_code, same.content, same["ETag"]) == (304, b"", reply["ETag"])
        change()
        for address, reply in before.items():
            after = client.get(address, headers={"If-None-Match": reply["ETag"]})
            assert after.status_code == 200, (number, address)


def test_advice_is_sent_again_once_it_is_stale_failed_or_new(rest):
    factories.event(number="T-7")
    analyses.refresh_default()
    addresses = [f"/api/v1/{r}/" for r in ("recommendations", "recommendations/TED", "programmes")]
    changes = [
        lambda: factories.event("2024-04-01 08:00", "T-7"),
        lambda: Analysis.objects.update(error="Out of memory"),
        analyses.refresh_default,
        lambda: (factories.event("2024-05-01 08:00", "T-7"), analyses.refresh_default()),
    ]
    assert_each_is_news(rest, addresses, changes)

    for address, other in ((addresses[0], "?action=keep"), (addresses[2], "?aim=same-hours")):
        held = {"If-None-Match": rest.get(address)["ETag"]}
        assert rest.get(address + other, headers=held).status_code == 200
        assert rest.get(address + "?oops=1", headers={"If-None-Match": "*"}).status_code == 400
        with CaptureQueriesContext(connection) as queries:
            assert rest.get(address, headers=held).status_code == 304
        read = " ".join(query["sql"] for query in queries)
        assert "reliability_result" not in read
        assert "reliability_study" not in read


def test_the_schedule_is_sent_again_whatever_changes_it(rest, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    planned = visit(number="T-7")
    other = VehicleModel.objects.create(name="Other")
    changes = [
        lambda: Visit.objects.filter(pk=planned.pk).update(date=planned.date + timedelta(1)),
        lambda: Vehicle.objects.update(number="T-8", key="t-8"),
        lambda: Depot.objects.update(name="East"),
        lambda: EquipmentType.objects.filter(code="CB").update(code="BREAKER"),
        lambda: factories.equipment("CB").vehicle_models.add(other),
        lambda: Vehicle.objects.update(model=other),
        lambda: monkeypatch.setattr(timezone, "now", lambda: NOW + timedelta(3)),
        lambda: rest.post(f"/api/v1/schedule/{planned.pk}/complete/", {}),
    ]
    monkeypatch.setattr(ApiPagination, "page_size", 1)
    visit(30, number="T-7")
    addresses = [f"/api/v1/schedule/{end}" for end in ("", "?cursor=start", f"{planned.pk}/")]
    assert_each_is_news(rest, addresses, changes)
    assert_each_is_news(rest, addresses[:1], [lambda: visit(60, number="T-8")])


def test_another_accounts_tag_does_not_hold_for_other_depots(api, rest, depot):
    factories.vehicle("S1", depot=Depot.objects.create(name="South"))
    for number in ("T-7", "S1"):
        factories.event(number=number)
        visit(number=number)
    northern = api(create_account("northern", "planner", None, depots=[depot]))
    analyses.refresh_default()

    for route in ("recommendations", "programmes", "schedule"):
        whole = rest.get(f"/api/v1/{route}/")
        own = northern.get(f"/api/v1/{route}/", headers={"If-None-Match": whole["ETag"]})
        assert (own.status_code, own["Cache-Control"]) == (200, "private, no-cache")
