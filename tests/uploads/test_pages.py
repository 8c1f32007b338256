from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from fleet.exporting.spreadsheets import workbook
from fleet.importing.profile import parse_profile
from fleet.importing.reading import files
from fleet.importing.wizard import service
from fleet.models import EquipmentType, Event, Import, Vehicle
from fleet.models.imports import PARSED, FilePiece, SavedProfile
from tests.uploads.conftest import STANDARD, file

OWN = "Bus,Code,Date,Lost\n7,EU1,03/04/2024,0\n8,EU2,05/04/2024,9\n8,MU1,06/04/2024,9\n"


def events():
    return sorted(
        (event.vehicle.number, event.equipment.code, str(event.occurred_at.date()), event.kind)
        for event in Event.objects.all()
    )


def map_own_layout(pages):
    pages.upload(file("log.csv", OWN))
    pages.send("columns", vehicle__0="bus", equipment__0="code", kind__0="lost")
    pages.send("values", date_order="dmy", equipment__keep_like="EU*")
    return pages.send("job-types", onward="")


def test_standard_files_go_straight_to_the_check_and_can_be_undone(pages):
    page = pages.upload(file("events.csv", STANDARD), file("fleet.csv", "vehicle\n101\n103\n"))
    assert "4 would be added" in page.text and not Vehicle.objects.exists()
    assert "this import added 4" in pages.send("start").text
    assert (Event.objects.count(), Vehicle.objects.count()) == (2, 3)
    assert "events.csv, fleet.csv" in pages.client.get(reverse("imports")).text
    assert "Records removed" in pages.send("undo").text
    assert not (Event.objects.exists() or Vehicle.objects.exists() or FilePiece.objects.exists())


def test_choices_become_a_profile_that_is_offered_again(pages):
    assert "3 Apr 2024" in map_own_layout(pages).text
    pages.send("start")
    assert events() == [("7", "EU1", "2024-04-03", "fault"), ("8", "EU2", "2024-04-05", "failure")]
    text = pages.client.get(reverse("import-profile", args=[SavedProfile.objects.get().pk])).text
    assert parse_profile(text).keep == {"equipment": ("EU*",)}

    page = pages.upload(file("later.csv", OWN + "9,EU1,07/04/2024,0\n"))
    assert "“log” were used" in page.text and "(4), 1 would be added" in page.text
    assert "“log” were used" in pages.go_on().text
    assert parse_profile(pages.record.profile) == parse_profile(text)


def test_a_ticked_value_is_no_pattern_and_stays_text(pages):
    codes = ["A*", "A*", "[A]", "[A]", "A", "AB", "z<b>"]
    rows = [f"7,{code},2024-03-0{day}" for day, code in enumerate(codes, 1)]
    pages.upload(file("log.csv", "\n".join(["Vehicle,Code,Date", *rows])))
    pages.send("columns")
    assert "z<b>" not in pages.look("import-values").text
    pages.send("values", equipment__keep=["A[*]", "[[]A]"])
    assert sorted(pages.record.summary["new_equipment_types"]) == ["A*", "[A]"]


def test_dates_that_could_be_either_are_asked_about(pages):
    page = pages.upload(file("e.csv", "vehicle,equipment,occurred_at\n7,DOOR,03/04/2024\n"))
    assert "Nothing was stored" in page.text and pages.record.error.startswith("e.csv, row 2")
    assert "4 Mar 2024" in pages.send("values", date_order="mdy").text


def test_a_fixed_value_stands_in_for_a_needed_column(pages):
    pages.upload(file("doors.csv", "Component,Date\nDOOR,2024-03-01\n"))
    pages.send("read", table="events")
    assert "Choose a column" in pages.send("columns").text
    pages.send("columns", vehicle__fixed="7")
    pages.send("values")
    pages.send("start")
    assert events() == [("7", "DOOR", "2024-03-01", "failure")]


def test_the_encoding_can_be_changed(pages):
    pages.upload(file("e.csv", STANDARD.replace("DOOR", "Dveře").encode("cp1250")))
    assert "Dveøe" in pages.send("read", table="events", encoding="cp1252").text
    assert "Dveře" in pages.send("read", table="events", encoding="cp1250").text
    pages.send("values")
    assert pages.record.summary["new_equipment_types"] == ["Dveře"]


def test_rejected_rows_can_be_corrected_and_uploaded_again(pages):
    map_own_layout(pages)
    pages.send("start")
    pages.upload(file("next.csv", OWN + "9,EU1,soon,0\n"))
    assert "choose to skip" in pages.send("start").text and pages.record.state == "checked"
    pages.send("start", skip_bad_rows="")
    download = BytesIO(pages.look("import-rejected").getvalue())
    headers, row = CalamineWorkbook.from_filelike(download).get_sheet_by_index(0).to_python()
    assert "“soon”" in row[0] and "next.csv, row 5" in row[0]
    assert row[1:] == ["9", "EU1", "soon", "0"]

    row[3] = "08/04/2024"
    pages.upload(file("fixed.xlsx", workbook({"Rejected 1": (headers, [row])})))
    pages.send("start")
    assert events()[2:] == [("9", "EU1", "2024-04-08", "fault")]


def test_a_list_of_codes_waits_for_the_log_and_names_only_codes_in_use(pages, shared_data):
    names = (shared_data / "toronto" / "subway-code-descriptions.csv").read_bytes()
    log = "Date,Code,Vehicle\n2024-03-01,EUAC,5001\n"
    page = pages.upload(file("names.csv", names), file("log.csv", log))
    assert "comes next: names.csv" in page.text
    for step in ("columns", "values"):
        pages.send(step)
    pages.pk = pages.send("start").context["next"].pk
    for step in ("columns", "values", "start"):
        pages.send(step)
    assert list(EquipmentType.objects.values_list("code", "name")) == [("EUAC", "AIR CONDITIONING")]


def test_an_old_page_cannot_start_what_it_did_not_show(pages):
    pages.upload(file("e.csv", STANDARD))
    seen = pages.record.revision
    pages.send("values")
    assert "Nothing was done" in pages.send("start", revision=seen).text
    assert not Event.objects.exists()


@pytest.mark.parametrize("content", [b"PK\x03\x04broken", b"\n\n", b"\x00\x01\x02\xff"])
def test_an_unreadable_file_is_refused_by_its_name_and_can_be_discarded(pages, content):
    assert "Nothing was stored" in pages.upload(file("bad.xlsx", content)).text
    assert pages.record.error.startswith("bad.xlsx") and "Encoding" not in pages.look().text
    assert "Nothing was stored" in pages.look("import-columns").text
    pages.send("discard")
    assert not Import.objects.exists() and not FilePiece.objects.exists()


def test_too_large_an_upload_is_refused(planner_client, monkeypatch):
    monkeypatch.setattr(service, "MOST_BYTES", len(STANDARD) - 1)
    reply = planner_client.post(reverse("imports"), {"uploads": [file("e.csv", STANDARD)]})
    assert "more than 500 MB" in str(reply.context["form"].errors) and not Import.objects.exists()


def test_staff_cannot_import(pages, staff_client):
    pages.upload(file("e.csv", STANDARD))
    assert staff_client.get(reverse("imports")).status_code == 403
    for name in ("status", "columns", "rejected", "start", "undo", "discard", "profile-delete"):
        assert staff_client.post(reverse(f"import-{name}", args=[pages.pk])).status_code == 403


def test_names_that_look_alike_are_pointed_out(pages):
    notice = pages.upload(file("v.csv", "vehicle\n42\n0042\n")).text.partition("looks like")[2]
    assert "“0042” is new, yet close to “42”." in notice.partition("</div>")[0]


def test_a_saved_profile_is_replaced_only_when_that_is_asked_for(pages):
    map_own_layout(pages)
    pages.send("start")
    first = SavedProfile.objects.get().text
    pages.upload(file("later.csv", OWN))
    pages.send("values", date_order="mdy")
    page = pages.send("job-types", onward="")
    assert "Replace the choices saved as “log”" in page.text and 'value="log 2"' in page.text

    assert "Other choices are saved under this name" in pages.send("start", name="log").text
    assert (pages.record.state, SavedProfile.objects.get().text) == ("checked", first)
    pages.send("start", replaces="log")
    assert parse_profile(SavedProfile.objects.get().text).date_order == "mdy"


def test_going_back_never_clashes_with_the_uploads_own_choices(pages):
    pages.upload(file("log.csv", OWN))
    first_page = pages.shown("columns")
    pages.send("columns")
    pages.send("values", date_order="dmy")
    # As after the browser's Back button, the form is older than the import.
    page = pages.send("columns", shown=first_page, description__0="lost")
    assert page.context["step"] == "import-values" and not list(page.context["messages"])
    pages.send("values", date_order="mdy")
    assert "this import added 3" in pages.send("start").text
    saved = SavedProfile.objects.get()
    assert (saved.name, parse_profile(saved.text).date_order) == ("log", "mdy")


def test_choices_can_be_saved_when_there_is_nothing_new_to_import(pages):
    map_own_layout(pages)
    pages.send("start", name="")
    assert "Save the choices" in map_own_layout(pages).text
    assert "“log” were used" in pages.send("start", only_save="").text


def test_a_file_is_parsed_once_on_its_whole_way(pages, monkeypatch):
    parsed, parse = [], files.read_delimited
    monkeypatch.setattr(files, "read_delimited", lambda *a: parsed.append(a) or parse(*a))
    map_own_layout(pages)
    assert "this import added 2" in pages.send("start").text
    assert len(parsed) == 1
    assert list(FilePiece.objects.values_list("file_number", flat=True)) == [0]


@pytest.mark.parametrize("form", [None, b"\n[-1, []]", b"\n"])
def test_an_upload_that_an_earlier_release_left_half_way_goes_on(pages, form):
    survey = {
        "layouts": [{"place": "log.csv", "headers": ["Bus", "Code", "Date", "Lost"], "rows": []}],
        "values": {"bus": {"8": 2, "7": 1}, "date": {"03/04/2024": 1}, "lost": {"9": 2, "0": 1}},
        **{"code_names": {}, "encodings": {"log.csv": "utf-8"}, "set_aside": [], "asked": ""},
        "proposal": 'table = "events"\ndate_order = "dmy"\n[columns]\nvehicle = "Bus"\n'
        'equipment = "Code"\noccurred_at = "Date"',
    }
    record = Import.objects.create(
        file_names=["log.csv"], survey=survey, profile=survey["proposal"], revision=2
    )
    record.pieces.create(file_number=0, content=OWN.encode())
    if form:
        record.pieces.create(file_number=PARSED, content=form)
    pages.pk = record.pk
    pages.go_on()
    assert "this import added 3" in pages.send("start").text


def test_an_archive_of_a_log_and_its_codes_becomes_two_imports(pages):
    archive = BytesIO()
    with ZipFile(archive, "w") as members:
        members.writestr("codes.csv", "Code,Description\nEU1,Horn\nXX,Unused\n")
        members.writestr("log.csv", "Bus,Code,Date\n7,EU1,2024-03-01\n")
        members.writestr("readme.txt", "Made on Monday.\n")
    pages.upload(file("both.zip", archive.getvalue()))
    pages.go_on()
    pages.pk = pages.send("start").context["next"].pk
    pages.go_on()
    pages.send("start")
    assert list(EquipmentType.objects.values_list("code", "name")) == [("EU1", "Horn")]
    assert events() == [("7", "EU1", "2024-03-01", "failure")]


def test_an_inference_is_named_and_can_be_turned_off_and_on(pages):
    log = "vehicle,equipment,occurred_at\n7,DOOR,2024-03-01\nditto,DOOR,2024-03-02\n"
    page = pages.upload(file("e.csv", log))
    assert "Read ditto marks" in page.text and "Read hidden rows" not in page.text
    assert pages.record.summary["new_vehicles"] == ["7"]
    assert "Read ditto marks" in pages.send("check", shown={"shown": "ditto"}).text
    assert pages.record.summary["new_vehicles"] == ["7", "ditto"]
    pages.send("check", shown={"shown": "ditto"}, wanted="ditto")
    assert pages.record.summary["new_vehicles"] == ["7"]


def test_a_refusals_offer_is_a_button(pages):
    rows = ["7,DOOR,2024-03-01", ",FAN,2024-03-02", "8,FAN,2024-03-03", ",DOOR,2024-03-04"]
    page = pages.upload(file("e.csv", "\n".join(["vehicle,equipment,occurred_at", *rows])))
    assert "Fill “vehicle” downwards" in page.text
    pages.send("check", offer="")
    pages.send("start")
    assert [event[0] for event in events()] == ["7", "7", "8", "8"]


def test_a_sheets_name_can_stand_for_a_needed_column(pages):
    sheets = {bus: (["Component", "Date"], [["DOOR", "2024-03-01"]]) for bus in ("7", "8")}
    pages.upload(file("book.xlsx", workbook(sheets)))
    assert "names give it, say so above" in pages.send("columns").text
    pages.send("columns", sheet_name="vehicle")
    pages.send("values")
    pages.send("start")
    assert [event[0] for event in events()] == ["7", "8"]


def test_a_family_of_codes_is_explained_by_their_list_and_kept_with_one_tick(pages):
    codes = [f"{start}{letter}" for start in ("EL", "ES", "PA") for letter in "ABCDEF"]
    log = "\n".join(["Bus,Code,Date", *(f"7,{code},2024-03-01" for code in [*codes, "ELF"])])
    pages.upload(file("log.csv", log), file("list.csv", "Code,Description\nelf,Horn\nELA,Fan\n"))
    pages.send("read", table="events")
    pages.send("columns")

    def first_family():
        return pages.look("import-values").context["form"].filters[0].families()[0]

    family = first_family()
    assert (family["text"], family["rows"], family["meaning"]) == ("EL…", 7, "Horn; Fan")
    pages.send("values", equipment__keep=[family["pattern"]])
    assert sorted(pages.record.summary["new_equipment_types"]) == codes[:6]
    assert parse_profile(pages.record.profile).keep == {"equipment": ("EL*",)}
    assert first_family()["keep"]


def test_codes_are_explained_by_the_stored_equipment_types_too(pages):
    EquipmentType.objects.create(code="eu1", name="Door <motor>")
    pages.upload(file("log.csv", OWN))
    pages.send("columns")
    assert "Door &lt;motor&gt;" in pages.look("import-values").text


def test_a_check_that_leaves_nothing_to_import_says_why(pages):
    header = STANDARD.partition("\n")[0]
    assert "no row stands under" in pages.upload(file("e.csv", header)).text
    assert "left out or rejected" in pages.upload(file("e.csv", f"{header}\n7,DOOR,soon")).text
    pages.upload(file("e.csv", STANDARD))
    pages.send("start")
    assert "has these records already" in pages.upload(file("e.csv", STANDARD)).text


def test_the_subway_log_needs_one_tick(pages, shared_data):
    """The families are those of the operator's list, where EU is the trains' own equipment."""
    names = ("ttc-subway-delay-data-2022.xlsx", "ttc-subway-delay-codes.xlsx")
    pages.upload(*(file(name, (shared_data / "toronto" / name).read_bytes()) for name in names))
    form = pages.look("import-values").context["form"]
    families = {row["pattern"]: row["meaning"] for row in form.filters[0].families()}
    assert "Door Problems" in families["EU*"] and "Disorderly Patron" in families["SU*"]
