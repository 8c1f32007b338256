import struct
from io import BytesIO
from uuid import uuid4
from zlib import crc32

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from PIL import Image

from fleet.importing import import_files
from fleet.importing.undo import undo_import
from fleet.models import Change, Event, Import, Photo
from fleet.records.merging import merge, undo_merge
from fleet.records.writing import void_record
from tests import factories
from tests.fixtures.pictures import from_a_phone, is_upright, picture, upload

COLOURS = ["red", "green", "blue", "white", "black", "yellow", "grey"]


def log(client, *photos, **values):
    data = {"vehicle": factories.vehicle().number, "equipment": factories.equipment().pk}
    data |= {"kind": "fault", "date": "2024-03-01", "description": "Cracked", "photos": photos}
    return client.post("/events/add/", data | values, follow=True)


def add(client, event, *colours):
    files = [upload(picture(colour)) for colour in colours]
    return client.post(f"/events/{event.pk}/photos/", {"photos": files}, follow=True)


def claiming(width, height):
    """A PNG of a few bytes that says it is this large."""
    small, head = picture(kind="PNG"), b"IHDR" + struct.pack(">II5B", width, height, 8, 2, 0, 0, 0)
    return small[:12] + head + struct.pack(">I", crc32(head)) + small[33:]


def test_a_phones_photo_is_upright_small_and_says_nothing_of_its_place(staff_client):
    original = from_a_phone()
    assert len(original) > 3e6 and b"Secret Street" in original
    page = log(staff_client, upload(original))
    address = f"/photos/{Photo.objects.get().pk}/"
    assert f'src="{address}"' in page.text
    reply = staff_client.get(address)
    assert is_upright(reply.content)
    assert len(reply.content) < 1e6 and b"Secret" not in reply.content
    headers = [reply[name] for name in ("Content-Type", "X-Content-Type-Options", "Cache-Control")]
    assert headers == ["image/jpeg", "nosniff", "private, no-store"]


@pytest.mark.parametrize(
    ("content", "seen"),
    [
        (picture((0, 0, 0, 0), kind="PNG", mode="RGBA"), 255),
        (picture(2**15, kind="PNG", mode="I;16"), 128),
        (picture((0, 0, 0, 255), mode="CMYK"), 0),
        (picture("black", (5000, 1), "WEBP", exif=b"Exif\0\0II*\0\xff\xff"), 0),
    ],
    ids=["clear", "16 bits", "CMYK", "thin, with bad metadata"],
)
def test_other_pictures_keep_their_look(staff_client, content, seen):
    log(staff_client, upload(content))
    stored = Image.open(BytesIO(Photo.objects.get().content))
    assert stored.getpixel((0, 0)) == pytest.approx((seen,) * 3, abs=2)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a JPEG, PNG or WebP"),
        (lambda: b"", "not a JPEG, PNG or WebP"),
        (lambda: picture(kind="TIFF"), "not a JPEG, PNG or WebP"),
        (lambda: b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC"),
        (lambda: picture(size=(400, 400))[:-900], "cut short"),
        (lambda: claiming(6000, 6000), "too many pixels"),
        (lambda: claiming(10_000, 10_000), "too many pixels"),
        (lambda: claiming(60_000, 60_000), "too many pixels"),
        (lambda: picture() + bytes(20 * 2**20), "larger than 20 MB"),
    ],
)
def test_a_bad_file_is_named_and_nothing_typed_is_lost(staff_client, make, cause):
    page = log(staff_client, upload(picture()), upload(make(), "<b>.jpg")).text
    assert cause in page and "“&lt;b&gt;.jpg” cannot be used" in page
    assert "Cracked" in page and page.count("data-kept") == 1
    assert not Event.objects.exists()


def test_a_form_that_is_sent_again_stores_each_photo_once(staff_client):
    submission = uuid4()
    for colours in (["red"], ["red"], ["red", "blue"]):
        log(staff_client, *(upload(picture(each)) for each in colours), submission=submission)
    assert (Event.objects.count(), Photo.objects.count()) == (1, 2)
    page = log(staff_client, upload(picture("green")), submission=submission, description="Other")
    assert ("Not saved yet" in page.text, Photo.objects.count()) == (True, 2)


def test_six_is_the_most_and_a_removal_makes_room(staff_client):
    assert "up to 6" in log(staff_client, *(upload(picture(each)) for each in COLOURS)).text
    event = factories.event()
    add(staff_client, event, *COLOURS[:5])
    assert "this one has 5" in add(staff_client, event, *COLOURS[5:]).text
    staff_client.post(f"/photos/{event.photos.first().pk}/remove/")
    assert "was removed" in Change.of(event).get().reason
    with CaptureQueriesContext(connection) as queries:
        add(staff_client, event, *COLOURS[5:])
    assert event.photos.count() == 6
    assert not [q for q in queries if q["sql"].startswith("SELECT") and '"content"' in q["sql"]]


def test_photos_stay_through_merging_voiding_and_undoing(staff_client, planner, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("vehicle,equipment,occurred_at\n7,TED,2024-03-01\n7,TED,2024-03-02\n")
    import_files([path])
    event = Event.objects.first()
    add(staff_client, event, "red")
    undo_merge(merge(event.vehicle, factories.vehicle("8"), planner).merge, planner)
    outcome = undo_import(Import.objects.get())
    assert (
        outcome.notes[0] == "Kept 1 event that someone has corrected, voided or photographed since."
    )
    void_record(event)
    assert "Restore it before" in add(staff_client, event, "blue").text
    assert [each.photos.count() for each in Event.objects.all()] == [1]


def test_a_program_adds_reads_and_removes_one(api, staff):
    rest, address = api(staff), f"/api/v1/events/{factories.event().pk}/photos/"
    first, again = (rest.post(address, {"photo": upload(picture())}, "multipart") for _ in range(2))
    assert (first.status_code, again.json()) == (201, first.json())
    assert rest.get(address).json() == [first.json()]
    assert (
        "not a JPEG"
        in rest.post(address, {"photo": upload(b"text")}, "multipart").json()["photo"][0]
    )
    reply = rest.get(first.json()["url"], headers={"Accept": "image/jpeg"})
    assert Image.open(BytesIO(reply.content)).size == (40, 30)
    assert rest.delete(first.json()["url"]).status_code == 204
    assert rest.get(address).json() == []
