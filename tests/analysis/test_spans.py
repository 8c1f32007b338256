from dataclasses import asdict

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.values import ordering
from reliability.advice.exposure.distance import measured_spans
from reliability.advice.exposure.spans import Spans
from reliability.history.tables import Readings, Vehicles

stretches = st.lists(st.tuples(st.integers(0, 2), st.integers(-5, 25), st.integers(0, 8)))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(stretches, st.integers(-5, 25), st.integers(0, 30))
def test_spans_agree_with_counting_days_one_by_one(stops, start, length):
    whole = Spans(np.array([0, 0, 2]), np.array([0.0, 12, -3]), np.array([10.0, 20, 15]))
    days = {0: {*range(10), *range(12, 20)}, 1: set(), 2: set(range(-3, 15))}
    for vehicle, first, count in stops:
        days[vehicle] -= set(range(first, first + count))
    owner, first, count = np.array(stops, dtype=np.int64).reshape(-1, 3).T

    left = whole.without(owner, first.astype(float), (first + count).astype(float))

    vehicles, at = np.arange(3), np.full(3, float(start))
    asked = set(range(start, start + length))
    assert left.sum_by_vehicle(left.length, 3).tolist() == [len(days[v]) for v in vehicles]
    assert left.between(vehicles, at, at + length).tolist() == [
        len(days[v] & asked) for v in vehicles
    ]
    assert left.contains(vehicles, at).tolist() == [start in days[v] for v in vehicles]


def test_work_in_blocks_gives_what_the_whole_log_gives(monkeypatch):
    rng, count = np.random.default_rng(1), 12
    vehicle = rng.choice(count, 600, p=np.array([8, 0, *[1] * 10]) / 18)
    time = rng.integers(1, 800, 600) / 2
    km = 150 * time * rng.choice([1, 10, 0.1], 600, p=[0.9, 0.05, 0.05])
    old_km = np.where(rng.random(600) < 0.01, km, np.nan)
    readings = Readings(vehicle, time, km, rng.random(600) < 0.01, old_km)
    ids, unknown = np.arange(count), np.full(count, np.nan)
    vehicles = Vehicles(ids, ids, ids, ids, np.zeros(count), unknown, ids % 2 == 0, unknown)

    def found():
        measured = measured_spans(readings, vehicles)
        return asdict(measured), asdict(measured.without(vehicle, time - 1, time + 2))

    whole = found()
    monkeypatch.setattr(ordering, "ROWS_IN_A_BLOCK", 20)

    np.testing.assert_equal(found(), whole)
    assert min(len(spans["start"]) for spans in whole) > 100


def test_a_vehicles_only_span_holds_its_start_to_a_tenth_of_a_second_and_not_its_end():
    spans = Spans(np.array([1, 3]), np.array([5.0, 0]), np.array([9.0, 2]))
    asked = [(0, 6), (1, 4.9), (1, 5 - 1e-9), (1, 5), (1, 9), (2, 1), (3, 1), (3, np.nan), (4, 1)]
    vehicle, time = map(np.array, zip(*asked, strict=True))

    assert np.flatnonzero(spans.contains(vehicle, time)).tolist() == [2, 3, 6]
