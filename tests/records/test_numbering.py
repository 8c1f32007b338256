"""Which vehicle a number means on a day, and which numbers and dates are refused."""

import random
from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError

from fleet.access import limited_to
from fleet.models import Change, Depot, Vehicle
from fleet.records.merging import merge
from fleet.records.numbering import Succession, Tenure, holder
from fleet.records.writing import correct_record, create_record

pytestmark = pytest.mark.usefixtures("first_of_2026")


@pytest.fixture
def first_of_2026(set_now):
    set_now("2026-01-01 12:00")


def day(when):
    """A year stands for its first day."""
    return date(when, 1, 1) if isinstance(when, int) else when and date.fromisoformat(when)


def bus(number, joined=None, retired=None, depot=None):
    dates = {"in_service": day(joined), "retired": day(retired)}
    return create_record(Vehicle(number=number, depot=depot or Depot.default(), **dates))


def change(vehicle, **values):
    stored = Vehicle.objects.get(pk=vehicle.pk)
    for name, value in values.items():
        setattr(stored, name, value if name == "number" else day(value))
    return correct_record(stored)


def who(number, *days):
    return [holder(number, day(each)) for each in days]


def refusal(action, *args, **values):
    with pytest.raises(ValidationError) as caught:
        action(*args, **values)
    [(field, [message])] = caught.value.message_dict.items()
    return field, message


def test_a_retired_vehicles_number_goes_to_the_next_on_its_first_day():
    new, old = bus("t-12", 2021), bus("T-12", 2010, 2020)
    assert who("T-12 ", 2005, 2020, "2020-12-31", 2021, None) == [old, old, old, new, new]
    assert (str(old), str(new)) == ("T-12 (retired 2020-01-01)", "t-12")
    assert (Vehicle.named(str(old)), Vehicle.named("T-12")) == (old, new)
    assert Vehicle.named("T-12 (retired 2019-01-01)") is None


@pytest.mark.parametrize("retired", [None, 2025])
def test_a_renumbering_with_no_date_took_effect_when_the_next_holder_joined(retired):
    old = change(bus("12", 2010), number="912")
    assert who("12", 2015, 2026, None) == [old] * 3
    new = bus("12", 2020, retired)
    assert who("12", "2019-12-31", 2020, None) == [old, new, new]
    assert who("912", 2015, None) == [old] * 2


def test_with_no_dates_at_all_the_number_changes_hands_on_the_day_of_the_entry():
    old, new = change(bus("12"), number="912"), bus("12")
    assert who("12", "2025-12-31", 2026) == [old, new]


def test_a_vehicle_that_was_in_the_fleet_gets_a_number_only_once_it_is_free():
    first = change(bus("12", 2010), number="912")
    second = change(bus("7", 2015), number="12")
    assert who("12", 2018, 2026) == [first, second]
    change(first, renumbered_on=2022)
    assert who("12", "2021-12-31", 2022) == [first, second]
    change(second, renumbered_on=2023)
    assert who("12", "2022-12-31", 2023) == [first, second]
    assert Change.of(second).first().reason == "Renumbered on 2023-01-01."


def test_an_older_vehicle_follows_a_younger_one_also_after_it_retires():
    young = bus("12", 2012, 2015)
    old = change(bus("7", 2005), number="12")
    change(old, retired=2022)
    assert who("12", 2013, 2015, 2016, None) == [young, young, old, old]


@pytest.mark.parametrize("retired", [None, 2025])
def test_a_number_that_was_typed_by_mistake_takes_no_days_from_its_owner(retired):
    change(bus("12", 2015), number="21")
    owner = bus("12", 2010, retired)
    assert who("12", 2010, 2016, None) == [owner] * 3


def test_a_merged_number_is_reused_and_merged_again(planner):
    first, second = bus("101", 2022), bus("102")
    merge(bus("110", 2010), first, planner)
    reused = bus("110", 2020)
    assert who("110", 2015, 2020) == [first, reused]
    merge(reused, second, planner)
    undated = bus("110")
    assert who("110", 2015, 2020, 2025, 2026) == [first, second, second, undated]


def test_a_number_that_another_depot_had_on_that_day_means_no_allowed_vehicle():
    north, south = (create_record(Depot(name=name)) for name in ("North", "South"))
    own, _theirs = bus("12", 2010, 2020, north), bus("12", 2021, depot=south)
    with limited_to(lambda: frozenset({north.pk})):
        assert who("12", 2015, 2022, None) == [own, None, own]
        assert refusal(change, own, retired=None)[0] == "retired"


def test_a_clash_is_refused_with_what_to_give():
    old = bus("12", 2010, 2020)
    for joined in (None, 2019):
        field, message = refusal(bus, "12", joined)
        assert (field, "2020-01-01 or later" in message) == ("in_service", True)
    new = bus("12", 2020)
    assert refusal(bus, "12", 2024)[0] == "number"
    assert refusal(change, new, in_service=2019)[0] == "in_service"
    for retired in (None, 2021):
        field, message = refusal(change, old, retired=retired)
        assert (field, "from 2020-01-01" in message) == ("retired", True)


def test_the_day_of_a_renumbering_is_checked():
    gone, vehicle = bus("912", 2000, 2018), bus("12", 2010)
    assert "change of number" in refusal(change, vehicle, renumbered_on=2020)[1]
    for when, cause in ((2027, "future"), (2009, "joined"), (2017, "until 2018")):
        field, message = refusal(change, vehicle, number="912", renumbered_on=when)
        assert (field, cause in message) == ("renumbered_on", True)
    change(vehicle, number="912", renumbered_on=2020)
    assert refusal(bus, "12", 2019)[0] == "in_service"
    bus("12", 2021)
    assert "up to 2021" in refusal(change, vehicle, renumbered_on=2022)[1]
    assert "previous" in refusal(change, vehicle, number="8", renumbered_on=2019)[1]
    assert refusal(change, gone, retired=2021)[0] == "retired"


def test_vehicles_that_are_not_saved_yet_have_their_turns():
    new = Vehicle(number="12", in_service=day(2021))
    old = Vehicle(number="12", retired=day(2020))
    turns = Succession([Tenure(new), Tenure(old)])
    assert turns.handovers == [day(2021)]
    assert turns.on(day(2020)) is old and turns.on(None) is new


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("is_dated", [True, False])
def test_a_fleets_true_history_is_accepted_and_found_again(seed, is_dated, set_now):
    """Each month a vehicle joins, retires or is renumbered. Undated changes are entered at once."""
    chance, fleet, truth = random.Random(seed), {}, []
    for month in range(30):
        today = date(2020, 1, 1) + timedelta(days=30 * month)
        if not is_dated:
            set_now(f"{today} 12:00")
        number, other = chance.sample("1234", 2)
        if number not in fleet:
            fleet[number] = bus(number, str(today))
        elif other in fleet:
            change(fleet.pop(number), retired=str(today))
        else:
            dated = {"renumbered_on": str(today)} if is_dated else {}
            fleet[other] = change(fleet.pop(number), number=other, **dated)
        truth += [(number, today + timedelta(days=9), each) for number, each in fleet.items()]
    assert [row for row in truth if holder(row[0], row[1]) != row[2]] == []
