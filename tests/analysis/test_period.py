import numpy as np
import pytest

from reliability.advice.exposure.period import find_period, find_silences
from tests import factories
from tests.analysis.running import log_events, row, summary

TODAY = 10_000


def period_of(days, since=None, until=None):
    return find_period(find_silences(np.array(days, float), {}), since, until, TODAY)


def test_the_period_runs_from_the_day_of_the_first_record_to_the_day_of_the_last():
    assert period_of([3.9, 7.5, 20.1]).logged == [(3, 21)]


def test_in_a_daily_log_a_long_weekend_stays_and_a_week_goes():
    assert period_of([*range(100), *range(104, 200)]).left_out == []
    assert period_of([*range(100), *range(107, 200)]).left_out == [(100, 107)]


@pytest.mark.parametrize(
    "days",
    [
        [day for day in range(1095) if day % 7 < 5 and not 200 <= day % 365 < 221],
        range(0, 1095, 7),
        np.arange("2020-01", "2023-01", dtype="datetime64[M]").astype("datetime64[D]").astype(int),
        [day for day in range(365) if day % 90 < 20],
    ],
    ids=["shut each summer", "dated weekly", "dated monthly", "quarterly campaigns"],
)
def test_a_habit_is_no_silence(days):
    assert period_of(days).left_out == []


def test_a_stray_record_does_not_hide_a_stop():
    assert period_of([*range(200), 230, *range(260, 400)]).left_out == [(200, 230), (231, 260)]


def test_a_period_that_ends_in_a_silence_ends_before_it():
    days = [*range(100), *range(130, 200)]
    assert period_of(days, until=120).end == 100
    assert period_of(days, since=105, until=120) is None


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
def test_chosen_dates_far_past_the_log_are_left_out_and_those_before_it_count_with_a_warning():
    factories.vehicle(in_service="2020-01-01")
    log_events(37)

    assert row(until="2023-12-31")["exposure_days"] == 365
    assert row(until="2024-12-31")["exposure_days"] == 361
    assert (
        "to 2024-12-31, so that time is left" in summary(until="2024-12-31").overview["notices"][0]
    )
    assert row(since="2022-01-01")["exposure_days"] == 365 + 361
    assert "far too low" in summary(since="2022-01-01").overview["notices"][0]


@pytest.mark.django_db
def test_a_period_with_no_vehicle_in_service_has_no_rate():
    log_events(12)

    empty = row(since="2010-01-01", until="2010-12-31")

    assert (empty["exposure_days"], empty["failure_rate"]) == (0, None)
    assert empty["basis"] == "too_few_events"
