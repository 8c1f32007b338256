from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from benchmarks.scale import records
from benchmarks.scale.addresses import addresses
from benchmarks.scale.pages import prepare
from fleet.importing import import_files
from fleet.models import Depot
from fleet.views.base import PAGE_SIZE
from reliability.jobs.analyses import refresh_default
from tests import factories


def queries_of(client, address):
    with CaptureQueriesContext(connection) as captured:
        assert client.get(address).status_code == 200, address
    return len(captured)


@pytest.mark.slow
def test_no_page_asks_more_queries_of_a_larger_site(planner_client, tmp_path, monkeypatch):
    counts = []
    for vehicles, types in ((35, 2), (70, 4)):
        monkeypatch.setattr(records, "TYPES", types)
        with transaction.atomic():
            import_files(records.write_files(tmp_path, vehicles / records.VEHICLES))
            # Data quality fetches the records that it lists, so both sites need some.
            for _twin in range(2):
                factories.event(f"{Depot.default().today() - timedelta(30)} 08:00", "10000", "E01")
            prepare()
            counts.append({n: queries_of(planner_client, at) for n, at in addresses().items()})
            advice = refresh_default().run.recommendations()
            transaction.set_rollback(True)
        assert len(advice) == types

    small, large = counts
    assert "fitted" in {row["basis"] for row in advice}
    assert {name: (small[name], large[name]) for name in large if large[name] > small[name]} == {}
    # Both sites fill a page, so a query for each row would show only here.
    assert max(large.values()) < PAGE_SIZE / 2
