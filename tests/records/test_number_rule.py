from datetime import date

import pytest

from fleet.values.rules import number_problems


def year(number):
    return number and date(number, 1, 1)


@pytest.mark.parametrize(
    ("own", "other", "asks_for"),
    [
        ((2021, None), (2010, 2020), None),
        ((2020, None), (None, 2020), None),
        ((None, 2010), (2010, None), None),
        ((None, None), (2010, 2020), "in_service"),
        ((2019, None), (2010, 2020), "in_service"),
        ((2012, 2015), (2010, 2020), "in_service"),
        ((2020, None), (2020, 2020), "in_service"),
        ((2005, None), (2010, 2020), "retired"),
        ((2005, 2011), (2010, None), "retired"),
        ((2021, None), (2010, None), "number"),
        ((None, 2005), (None, None), "number"),
    ],
)
def test_two_vehicles_hold_a_number_in_turn(own, other, asks_for):
    problems = number_problems(*map(year, own), [tuple(map(year, other))])
    assert [problem.field for problem in problems] == ([asks_for] if asks_for else [])
