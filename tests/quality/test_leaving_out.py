import pytest

from fleet.models import Change, Depot, Exclusion
from fleet.records.writing import create_record
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures.lifetimes import find_runs
from reliability.history.arrays import read_history
from reliability.jobs.analyses import refresh_default
from reliability.models import Analysis
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events, result, row, summary
from tests.fixtures.remembered import remembered


@pytest.fixture(autouse=True)
@remembered
def _log(db):
    """A failure every ten days from 1 January to 1 April: ten in 91 days, two in February."""
    log_events(10)


def counted(**scope):
    found = row(**scope)
    return found["failures"], pytest.approx(found["exposure_days"])


def test_a_period_leaves_events_and_exposure_and_can_be_put_back(send):
    refresh_default()
    send("exclude-period", since="2023-02-01", until="2023-02-28", reason="Strike")
    assert Analysis.find(Scope()).is_stale
    assert counted() == (8, 91 - 28)
    assert any("2023-02-01 to 2023-02-28" in text for text in summary().overview["notices"])

    refresh_default()
    send("put-back", Exclusion.objects.get().pk)
    assert Analysis.find(Scope()).is_stale
    assert counted() == (10, 91)
    assert Change.objects.get(record_type="exclusion").before["reason"] == "Strike"


def test_no_run_crosses_a_period_that_is_left_out(send):
    send("exclude-period", since="2023-02-01", until="2023-02-28")
    history = read_history()
    runs = find_runs(EquipmentLog(watch_fleet(history, Scope()), history.equipment[0]))
    assert runs.age[runs.failed] == pytest.approx([10] * 6)
    assert runs.age[~runs.failed] == pytest.approx([16 / 24] * 2)


def test_overlapping_periods_count_once_and_one_depot_leaves_the_other_alone(send):
    other = create_record(Depot(name="North"))
    factories.vehicle("2001", depot=other)
    log_events(10, number="2001")
    send("exclude-period", since="2023-02-01", until="2023-02-28", depot=other.pk)
    send("exclude-period", since="2023-02-15", until="2023-03-02", depot=other.pk)
    assert counted(depot_id=other.pk) == (7, 91 - 30)
    assert counted() == (17, 2 * 91 - 30)


def test_leaving_out_the_end_of_the_log_keeps_a_fleet_to_forecast_for(send):
    log_events(27, first="2023-04-11")
    send("exclude-period", since="2023-10-01", until="2024-06-30")
    assert summary().overview["until"] == "2023-09-30"
    forecast = result().recommendation["forecast"]
    # One failure in ten days, for the 92 days of the quarter.
    assert forecast["quarter"] == "2023-Q4"
    assert forecast["failures"]["value"] == pytest.approx(9.2, abs=1)


def test_leaving_out_everything_gives_no_figures(send):
    send("exclude-period", since="2022-01-01", until="2024-01-01")
    assert counted() == (0, 0)


def test_a_code_leaves_the_analysis_but_not_the_schedule(send):
    factories.event("2023-01-05 08:00", code="MISC", returned="2023-01-07 08:00")
    assert counted() == (10, 89)
    send("exclude-code", equipment=factories.equipment("MISC").pk)
    found = summary()
    assert [item.recommendation["equipment"] for item in found.equipment] == ["TED"]
    assert (found.overview["failures"], counted()) == (10, (10, 91))
    assert any("MISC" in text for text in found.overview["notices"])
    assert [item.code for item in read_history().equipment] == ["MISC", "TED"]
    assert "left out already" in send("exclude-code", equipment=factories.equipment("MISC").pk).text


@pytest.mark.parametrize(
    ("until", "cause"), [("2023-01-01", "before the first"), ("", "required"), ("3/4/23", "valid")]
)
def test_a_bad_period_is_refused(send, until, cause):
    assert cause in send("exclude-period", since="2023-02-01", until=until).text
    assert not Exclusion.objects.exists()
