import numpy as np
import pytest

from reliability.advice.exposure.period import find_period
from tests import factories
from tests.analysis.running import log_events, row, summary

TODAY = 10_000


def period_of(days, since=None, until=None):
    return find_period(np.array(days, float), since, until, TODAY)


def test_the_period_runs_from_the_day_of_the_first_record_to_the_day_of_the_last():
    assert period_of([3.9, 7.5, 20.1]).logged == [(3, 21)]


def test_a_silence_of_90_days_stays_and_one_of_91_goes():
    assert period_of([*range(100), 190]).left_out == []
    assert period_of([*range(100), 191]).left_out == [(100, 191)]


def test_one_long_silence_does_not_excuse_another():
    days = [*range(100), *range(250, 350), 5000]
    assert period_of(days).logged == [(0, 100), (250, 350), (5000, 5001)]


def test_a_sparse_log_keeps_its_silences():
    rng = np.random.default_rng(1)
    logs = [np.cumsum(rng.exponential(mean, 25)) for mean in (30, 60, 120, 300) for _ in range(250)]
    assert np.mean([bool(period_of(log).left_out) for log in logs]) <= 0.01


def test_the_future_has_no_exposure():
    assert period_of([TODAY - 5], until=TODAY + 50).end == TODAY + 1


@pytest.mark.django_db
def test_a_failure_logged_beside_an_old_log_does_not_dilute_the_rate():
    log_events(37)  # 2023-01-01 to 2023-12-27: 361 days
    factories.event("2025-06-01 10:00")

    assert (row()["failures"], row()["exposure_days"]) == (38, 362)
    assert "no records from 2023-12-28 to 2025-05-31" in summary().overview["notices"][0]


@pytest.mark.django_db
def test_chosen_dates_are_inclusive():
    factories.vehicle(in_service="2020-01-01")
    for when in ("2023-02-28 23:59", "2023-03-01 00:00", "2023-03-31 23:59", "2023-04-01 00:00"):
        factories.event(when)

    march = row(since="2023-03-01", until="2023-03-31")

    assert (march["failures"], march["exposure_days"]) == (2, 31)
    assert (march["since"], march["until"]) == ("2023-03-01", "2023-03-31")


@pytest.mark.django_db
def test_chosen_dates_far_past_the_log_count_with_a_warning():
    log_events(37)

    assert row(until="2024-12-31")["exposure_days"] == 731
    assert "far too low" in summary(until="2024-12-31").overview["notices"][0]


@pytest.mark.django_db
def test_a_period_with_no_vehicle_in_service_has_no_rate():
    log_events(12)

    empty = row(since="2010-01-01", until="2010-12-31")

    assert (empty["exposure_days"], empty["failure_rate"]) == (0, None)
    assert empty["basis"] == "too_few_events"
