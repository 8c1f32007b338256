import pytest

from fleet.models import Depot, VehicleModel
from fleet.records.writing import create_record, void_record
from tests import factories
from tests.analysis.running import result, row, summary

pytestmark = pytest.mark.django_db


def keep_log_through_january(number="1001"):
    factories.inspection("2023-01-01", number)
    factories.inspection("2023-01-31", number)
    factories.equipment()


def test_vehicles_with_no_events_count_between_joining_and_retirement():
    keep_log_through_january()
    factories.vehicle("joins", in_service="2023-01-22")
    factories.vehicle("retires", in_service="2019-05-01", retired="2023-01-05")
    factories.vehicle("gone", in_service="2019-05-01", retired="2022-12-31")

    assert (row()["exposure_days"], row()["vehicles"]) == (31 + 10 + 5, 3)
    assert "1 vehicle has no joining date" in summary().overview["notices"][0]


def test_time_out_of_service_is_deducted_once_whatever_caused_it():
    keep_log_through_january()
    factories.event("2023-01-10 00:00", returned="2023-01-12 00:00")
    factories.event("2023-01-11 00:00", code="CB", kind="fault", returned="2023-01-13 12:00")
    factories.event("2023-01-31 12:00", kind="replacement", returned="2023-02-20 00:00")
    factories.event("2023-01-20 00:00", tracks_return=True)

    assert row()["exposure_days"] == 31 - 3.5 - 0.5
    assert (row()["failures"], row()["faults"]) == (2, 0)


def test_voided_records_count_for_nothing():
    keep_log_through_january()
    void_record(factories.event("2023-02-10 00:00", returned="2023-02-12 00:00"))

    assert (row()["failures"], row()["exposure_days"]) == (0, 31)


def test_only_the_models_that_carry_a_type_count():
    old, new = (create_record(VehicleModel(name=name)) for name in ("Old", "New"))
    for number, model in (("1001", old), ("1002", new), ("1003", new)):
        factories.vehicle(number, model=model)
    keep_log_through_january()
    factories.event("2023-01-05", "1001", "BAT")
    factories.event("2023-01-05", "1002", "BAT")
    factories.equipment("BAT").vehicle_models.set([new])

    assert (row("BAT")["exposure_days"], row("BAT")["failures"]) == (62, 1)
    assert "1 event is left out" in row("BAT")["notices"][0]
    assert row()["exposure_days"] == 93
    assert row(vehicle_model_id=old.pk)["exposure_days"] == 31


def test_each_depot_has_its_own_period():
    keep_log_through_january()
    south = create_record(Depot(name="South"))
    factories.vehicle("2001", depot=south)
    factories.event("2023-01-25", "2001")
    factories.event("2023-02-03", "2001")

    assert row()["exposure_days"] == 31 + 10
    assert (row(depot_id=south.pk)["exposure_days"], row()["until"]) == (10, "2023-02-03")


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Toronto", "Asia/Kolkata"])
def test_days_are_the_depots_own_even_when_the_clocks_change(zone):
    create_record(Depot(name="Far", time_zone=zone))
    factories.event("2023-03-01 00:10")
    factories.event("2023-04-30 23:50")

    months = result().details["months"]

    assert [(m["month"], m["failures"], m["exposure_days"]) for m in months] == [
        ("2023-03", 1, 31),
        ("2023-04", 1, 30),
    ]


def test_distance_is_interpolated_between_readings_and_starts_on_joining():
    factories.vehicle(in_service="2022-12-01")
    keep_log_through_january()
    factories.reading("2022-12-22", 380_000)
    factories.event("2023-01-11 00:00", odometer_km=382_000)  # 100 km a day
    factories.reading("2023-02-10", 388_000)  # 200 km a day

    assert row()["exposure_km"] == pytest.approx(10 * 100 + 21 * 200)
    assert row()["failure_rate_per_1000_km"]["value"] == pytest.approx(1 / 5.2)
    assert row()["mean_km_between_failures"]["value"] == pytest.approx(5200)


@pytest.mark.parametrize(
    "odometer",
    [
        [183_230, 1_842_300, 185_230, 186_330],
        [183_230, 18_423, 185_230, 186_330],
        [183_230, 184_230, 20, 1_120],
        [183_230, 184_230, 185_230, 1_863_300],
        [183_230, 194_230, 185_230, 186_330],
        [183_230, 184_230, 185_230, 184_330],
    ],
    ids=[
        "a digit too many",
        "a digit too few",
        "replaced",
        "error in the last",
        "one digit",
        "last too low",
    ],
)
def test_a_bad_or_replaced_odometer_does_not_change_the_distance(odometer):
    keep_log_through_january()
    for day, km in zip(["01-01", "01-11", "01-21", "02-01"], odometer, strict=True):
        factories.reading(f"2023-{day}", km)

    assert row()["exposure_km"] == pytest.approx(3100)


def test_rates_by_distance_use_only_the_vehicles_whose_distance_is_known():
    factories.vehicle(km_per_day=200)
    keep_log_through_january()
    factories.event("2023-01-10")
    factories.event("2023-01-10", "1002")
    factories.reading("2023-01-10", 5000, "1002")
    factories.reading("2023-01-11", 5010, "1002")

    assert row()["exposure_km"] == 6200
    assert row()["failure_rate_per_1000_km"]["value"] == pytest.approx(1 / 6.2)
    assert any("leave out 1 vehicle" in notice for notice in summary().overview["notices"])
