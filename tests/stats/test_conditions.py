from dataclasses import asdict

import pytest

from reliability.stats import conditions
from reliability.stats.checks import InvalidInputError
from tests.stats.reference import reference_cases


@pytest.mark.parametrize(("given", "expected"), reference_cases("conditions"))
def test_reference(given, expected):
    assert asdict(conditions.adjusted_rate(**given)) == expected


def test_the_winding_table_is_interpolated_both_ways():
    assert conditions.load_factor(52.5, 0.75) == pytest.approx((1.8 + 2.8 + 2.2 + 3.5) / 4)
    assert (conditions.load_factor(20, 0.3), conditions.load_factor(70, 1)) == (0.1, 14)


def test_the_edges_of_the_altitude_bands():
    assert [conditions.altitude_factor(km) for km in (0, 0.99, 1, 40)] == [1, 1, 1.05, 1.45]


@pytest.mark.parametrize(
    ("given", "factor"),
    [
        ({"humidity": 80, "air_temperature": 22}, "k_humidity"),
        ({"humidity": 95, "air_temperature": 27}, "k_humidity"),
        ({"altitude_km": 41}, "k_altitude"),
        ({"winding_temperature": 90, "load": 0.5}, "k_load"),
        ({"winding_temperature": 50, "load": 1.1}, "k_load"),
    ],
)
def test_outside_a_table_the_factor_is_entered_by_hand(given, factor):
    with pytest.raises(conditions.OutsideTableError, match=f"enter {factor}"):
        conditions.adjusted_rate(2, **given)
    assert conditions.adjusted_rate(2, **given, **{factor: 3}).rate == 6


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"setting": "space"}, "setting"), ({"load": 1}, "together"), ({"age_hours": 1e9}, "age")],
)
def test_refusals(given, cause):
    with pytest.raises(InvalidInputError, match=cause):
        conditions.adjusted_rate(2, **given)
