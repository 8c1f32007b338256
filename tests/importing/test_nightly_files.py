"""A log that is imported again and again gives what reading its records one by one would give."""

import random
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from django.db import connection, transaction
from django.db.models import BooleanField, ExpressionWrapper, Q
from django.test.utils import CaptureQueriesContext

from fleet.db import columns
from fleet.importing.storing import stored
from fleet.importing.storing.matching import grouped
from fleet.models import Event
from fleet.records.signals import records_changed
from tests import factories
from tests.importing.nights import Nights
from tests.importing.samples import events, outcome

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@pytest.fixture(autouse=True)
def several_parts(monkeypatch):
    monkeypatch.setattr(columns, "IDS_PER_PART", 16)


def one_by_one(rows, names, tests):
    """As `read_columns`, through Django's own records."""
    outcomes = {name: ExpressionWrapper(test, BooleanField()) for name, test in tests.items()}
    records, found = list(rows.annotate(**outcomes).order_by("pk")), {}
    for field in map(rows.model._meta.get_field, ["id", *names]):
        values = [getattr(record, field.attname) for record in records]
        match field.get_internal_type():
            case "DateTimeField":
                ticks = [(v - EPOCH) // timedelta.resolution if v else -(2**63) for v in values]
                found[field.name] = np.array(ticks, np.int64)
            case "CharField" | "TextField" | "DateField":
                found[field.name] = np.array([v and str(v) for v in values], object)
            case "FloatField":
                found[field.name] = np.array(values, float)
            case "BooleanField":
                found[field.name] = np.array(values, bool)
            case _:
                found[field.name] = np.array([value or 0 for value in values], np.int64)
    return found | {name: np.array([getattr(r, name) for r in records], bool) for name in tests}


@pytest.mark.parametrize("seed", [1])
def test_nights_of_edits_end_as_they_would_row_by_row(db, tmp_path, monkeypatch, seed):
    def story():
        with transaction.atomic():
            told = Nights(tmp_path, seed).story()
            transaction.set_rollback(True)
        return told

    quick = story()
    monkeypatch.setattr(stored, "read_columns", one_by_one)

    assert quick == story()
    summaries = [summary for summary, _records in quick[1:]]
    assert all(sum(each[name] for each in summaries) for name in ("added", "updated", "unchanged"))


@pytest.mark.parametrize("chosen", [Q(), Q(description=""), Q(cost=7), Q(cost=-1)])
def test_awkward_values_are_read_exactly(db, chosen):
    first, rng = factories.event(), random.Random(1)
    moments = [datetime(1969, 12, 31, 23, 59, 59, 1, UTC), datetime(2024, 2, 29, tzinfo=UTC)]
    Event.objects.bulk_create(
        Event(
            vehicle=first.vehicle,
            equipment=first.equipment,
            sequence=number + 1,
            kind="fault",
            occurred_at=moments[number > 10],
            returned_at=rng.choice([None, moments[1]]),
            time_known=number % 2,
            voided_at=rng.choice([None, moments[1]]),
            found_on_visit=rng.choice([None, date(2024, 1, 31)]),
            description=rng.choice(["", "", "a,b", "ÿþ\n", "%s 'дверь' 🚎", "12"]),
            cost=7 if number == 30 else rng.choice([None, 0, 0.1 + 0.2, 5e-324, 1e300, 2.0**62]),
            odometer_km=rng.choice([None, 0, 123456]),
        )
        for number in range(50)
    )
    names = [
        *("vehicle", "logged_by", "occurred_at", "returned_at", "time_known", "found_on_visit"),
        *("description", "reference", "cost", "odometer_km"),
    ]
    asked = Event.objects.filter(chosen), names, {"voided": Q(voided_at__isnull=False)}

    np.testing.assert_equal(columns.read_columns(*asked), one_by_one(*asked))


@pytest.mark.parametrize("spread", [1, 10**6, 2**61])
def test_rows_share_a_number_only_if_they_are_equal(spread):
    rng = np.random.default_rng(1)
    table = [*rng.integers(-1, 2, (3, 200)) * spread, rng.choice(["", "a"], 200).astype(object)]
    rows, groups = list(zip(*table, strict=True)), grouped(*table).tolist()

    assert len(set(rows)) == len(set(groups)) == len(set(zip(rows, groups, strict=True)))
    assert set(groups) <= set(range(200))


def test_a_file_that_only_repeats_writes_nothing_and_asks_for_no_analysis(load):
    text, told = events("1,TED,2024-01-31 08:00,1.1", "2,CB,2024-02-01,", extra="cost"), []
    load(text)
    records_changed.connect(listener := lambda **news: told.append(news))
    with CaptureQueriesContext(connection) as queries:
        summary = load(text)
    records_changed.disconnect(listener)

    assert (outcome(summary), told) == ({"unchanged": 2}, [])
    assert not {query["sql"].split()[0] for query in queries} & {"INSERT", "UPDATE", "DELETE"}
