import pytest

from reliability.jobs import analyses
from tests import factories
from tests.analysis.running import log_events
from tests.fixtures.remembered import remembered


@pytest.fixture
@remembered
def analysed(db):
    """One vehicle over 2023. Its doors have 14 failures and 6 faults, its motor one failure."""
    factories.vehicle(in_service="2020-01-01", km_per_day=100)
    doors = factories.equipment("DOOR", name="<b>Doors</b>", group="Body", interval_days=30)
    log_events(14, every=28, code="DOOR")
    log_events(6, every=60, code="DOOR", kind="fault")
    factories.event("2023-12-31 12:00")
    analyses.refresh_default()
    return doors
