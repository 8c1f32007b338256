import pytest
from django.db import connection

from fleet.db import search, sqlite, text_index
from fleet.db.paging import exact_count
from fleet.forms.filters import EventFilter
from fleet.importing import import_files
from fleet.models import Event
from tests import factories
from tests.fixtures.remembered import remembered

TEXTS = [
    "Front door stuck",
    "rear DOOR leaks, 100% wet",
    'Said "no_go" OR NOT',
    "ТОКОПРИЁМНИК сошёл",
    "ÖN KAPI açılmıyor",
    "abcx xbcd",
    "",
]


@pytest.fixture
@remembered
def log(db):
    """Each of the texts in turn, from 1 March."""
    return [
        factories.event(
            f"2024-03-0{day} 08:00", f"10{day}", description=text, reference=f"WO-7{day}"
        )
        for day, text in enumerate(TEXTS, 1)
    ]


def days_found(text):
    rows = EventFilter({"search": text}, Event.objects.all()).qs
    days = [event.moment.day for event in rows]
    assert [event.moment.day for event in rows.all()[:50]] == days
    assert exact_count(rows.all()) == len(days)
    return days


@pytest.mark.parametrize(("few", "common"), [(500, 20), (1, 20), (1, 0)])
def test_a_search_finds_the_same_whether_matches_are_few_or_many(log, monkeypatch, few, common):
    monkeypatch.setattr(search, "FEW_MATCHES", few)
    monkeypatch.setattr(search, "_ROWS_FOR_EACH_COMMON_MATCH", common)
    expected = {
        "door": [2, 1],
        "OO": [2, 1],
        "door ted 102": [2],
        "wo-7": [7, 6, 5, 4, 3, 2, 1],
        "wo-77": [7],
        "00%": [2],
        "d%r": [],
        '"no_go"': [3],
        "NOT or": [3],
        "do_r": [],
        "токоприёмник": [4],
        "ön kapı": [5],
        "abcd": [],
        "zeppelin": [],
        "front door stuck fro ron ont doo oor stu tuc uck": [1],
        "front door stuck fro ron ont doo oor stu tuc zz": [],
    }

    assert {text: days_found(text) for text in expected} == expected


def test_the_index_follows_changed_and_deleted_events(log):
    Event.objects.filter(pk=log[0].pk).update(description="Mirror cracked")
    Event.objects.filter(pk=log[1].pk).delete()

    assert (days_found("mirror"), days_found("door")) == ([1], [])


def test_the_index_comes_back_after_a_migration_has_dropped_it(log):
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DROP TRIGGER event_text_added")
        else:
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; DROP INDEX event_text")
    late = factories.event("2024-03-09 08:00", description="Wiper torn")

    text_index.set_up()

    assert days_found("wiper") == [9]
    if connection.vendor == "sqlite":
        assert text_index.newest(text_index.candidates("wiper"), 5) == [late.pk]
    else:
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
        assert (
            "event_text"
            in Event.objects.filter(description__icontains="wiper").order_by().explain()
        )


def test_a_large_import_leaves_its_events_and_later_ones_in_the_index(db, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "FEWEST_ROWS_TO_REBUILD", 1)
    file = tmp_path / "events.csv"
    file.write_text("vehicle,equipment,occurred_at,description\n1,TED,2024-03-01 08:00,Hot brake\n")

    import_files([file])
    factories.event("2024-03-02 08:00", description="Cold brake")

    assert days_found("brake") == [2, 1]
