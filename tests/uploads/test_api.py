import pytest

from fleet.models import Event, Import
from tests.uploads.conftest import STANDARD, file, work

IMPORTS, PROFILES = "/api/v1/imports/", "/api/v1/import-profiles/"
LOG = "Nr,Was,Wann\n7,DOOR,2024-03-01\n8,DOOR,soon\n"
PROFILE = '[columns]\nvehicle = "Nr"\nequipment = "Was"\noccurred_at = "Wann"'


@pytest.fixture
def rest(api, planner):
    return api(planner)


def upload(rest, content, **fields):
    reply = rest.post(IMPORTS, {"files": [file("log.csv", content)], **fields}, format="multipart")
    assert (reply.status_code, reply.data["state"]) == (202, "reading")
    work()
    return f"{IMPORTS}{reply.data['id']}/"


def after(rest, url, step, **body):
    assert rest.post(f"{url}{step}/", body).status_code == 202
    work()
    return rest.get(url).json()


def test_the_whole_way(rest):
    url = upload(rest, LOG)
    assert rest.post(f"{url}start/").status_code == 409
    summary = after(rest, url, "check", profile=PROFILE)["summary"]
    assert (summary["added"], summary["rejected"], summary["new_vehicles"]) == (1, 1, ["7"])
    assert rest.post(f"{url}start/").status_code == 409
    assert after(rest, url, "start", skip_bad_rows=True)["state"] == "done"
    assert Event.objects.count() == 1
    assert rest.get(f"{url}rejected-rows/").getvalue().startswith(b"PK")
    assert rest.delete(url).status_code == 409
    assert after(rest, url, "undo")["summary"]["undo"]["kept"] == 0
    assert not Event.objects.exists()
    assert rest.get(f"{url}rejected-rows/").status_code == 404
    assert [found["state"] for found in rest.get(IMPORTS).data["results"]] == ["undone"]


def test_a_saved_profile_is_used_by_name(rest):
    assert rest.post(PROFILES, {"name": "Works", "profile": PROFILE}).status_code == 201
    found = rest.get(upload(rest, LOG, saved_profile="Works")).data
    assert (found["state"], found["summary"]["added"]) == ("checked", 1)


def test_a_refused_undo_leaves_the_import_done_with_the_cause(rest):
    first = upload(rest, STANDARD)
    after(rest, first, "start")
    after(rest, upload(rest, STANDARD), "start")
    found = after(rest, first, "undo")
    assert found["state"] == "done" and "Undo the later imports first" in found["error"]


@pytest.mark.parametrize("fields", [{"profile": "table = 3"}, {"saved_profile": "?"}, {"x": "1"}])
def test_bad_fields_are_named(rest, fields):
    reply = rest.post(IMPORTS, {"files": [file("e.csv", STANDARD)], **fields}, format="multipart")
    assert (reply.status_code, list(reply.data)) == (400, list(fields))
    assert not Import.objects.exists()


@pytest.mark.parametrize("url", [IMPORTS, PROFILES])
def test_staff_are_refused(api, staff, url):
    assert api(staff).get(url).status_code == api(staff).post(url).status_code == 403


def test_names_that_look_alike_are_listed(rest):
    summary = rest.get(upload(rest, "vehicle\n42\n0042\n")).data["summary"]
    assert summary["near_duplicates"] == ["“0042” is new, yet close to “42”."]


def test_new_rules_are_checked_and_then_applied(rest):
    url = upload(rest, LOG, profile=PROFILE)
    original = after(rest, url, "start", skip_bad_rows=True)
    assert rest.post(f"{url}reapply/").status_code == 400
    change = rest.post(
        f"{url}reapply/", {"profile": f'{PROFILE}\n[constants]\nkind = "fault"'}
    ).data
    own = f"{IMPORTS}{change['id']}/"
    work()
    checked = rest.get(own).data
    assert (checked["state"], checked["reapplies"]) == ("checked", original["id"])
    assert (checked["summary"]["removed"], checked["summary"]["added"]) == (1, 1)
    assert rest.get(url).json() == original and Event.objects.get().kind == "failure"

    assert after(rest, own, "start", skip_bad_rows=True)["state"] == "done"
    assert Event.objects.get().kind == "fault" and "fault" in rest.get(url).data["profile"]
    assert rest.post(f"{own}undo/").status_code == 409
    assert rest.delete(f"{url}files/").status_code == 204
    assert rest.post(f"{url}reapply/", {"profile": PROFILE}).status_code == 409
    after(rest, url, "undo")
    assert not Event.objects.exists()
