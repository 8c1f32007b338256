import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability.advice.exposure.spans import Spans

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
