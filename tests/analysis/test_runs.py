from datetime import date

import pytest

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures.lifetimes import find_runs
from reliability.history.arrays import read_history
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events, result

pytestmark = pytest.mark.django_db


def runs(**scope):
    history = read_history()
    found = find_runs(EquipmentLog(watch_fleet(history, Scope(**scope)), history.equipment[0]))
    return list(zip(found.entry.tolist(), found.age.tolist(), found.failed.tolist(), strict=True))


def in_january(*days, **values):
    for day in days:
        factories.event(f"2023-01-{day:02}", **values)


def test_the_first_run_has_no_known_start_and_the_last_is_censored():
    factories.inspection("2023-01-01")
    factories.inspection("2023-01-31")
    in_january(5, 12)
    in_january(8, kind="fault")

    assert runs() == [(0, 7, True), (0, 20, False)]


def test_a_new_vehicles_first_run_starts_when_it_joins():
    factories.inspection("2023-01-01", "old")
    factories.vehicle(in_service="2023-01-03", joined_new=True)
    in_january(12)

    assert runs() == [(0, 9, True), (0, 1, False)]


def test_a_replacement_censors_the_run_and_resets_the_age():
    in_january(1, 20)
    in_january(11, kind="replacement")

    assert runs() == [(0, 10, False), (0, 9, True), (0, 1, False)]


def test_age_does_not_grow_out_of_service():
    factories.event("2023-01-01 00:00", returned="2023-01-04 00:00")
    in_january(11)

    assert runs()[0] == (0, 7, True)


def test_a_run_that_began_before_the_period_enters_late_and_ends_with_it():
    in_january(1, 3, 15, 28)

    assert runs(since=date(2023, 1, 10), until=date(2023, 1, 19)) == [(7, 12, True), (0, 5, False)]


def test_a_run_does_not_cross_a_silence_in_the_log():
    log_events(20, every=5)
    factories.event("2025-01-01 12:00")

    assert runs()[-2:] == [(0, pytest.approx(16 / 24), False), (0, 0.5, False)]


def test_two_failures_on_one_day_make_a_run_of_no_length_and_both_count():
    in_january(1, 1, 5, 9, 13, 17)

    found = result()

    assert runs()[0] == (0, 0, True)
    assert found.recommendation["failures"] == 6
    # Six runs are at risk at age 0, and one of them fails.
    assert found.details["curves"]["survival"]["value"][0] == pytest.approx(5 / 6)


def test_the_density_is_the_fall_of_the_survival_curve():
    in_january(1, 3, 7, 13, 21, 31)

    curves = result().details["curves"]

    # Runs of 2, 4, 6, 8 and 10 days all fail, and the last is censored after 1.
    assert curves["survival"]["value"] == pytest.approx([1, 0.8, 0.6, 0.4, 0.2, 0])
    assert curves["hazard"]["value"] == pytest.approx([5 / 31])
    assert curves["density"]["value"] == pytest.approx([1 / 10], rel=0.05)
    assert curves["median_days"] == 6
