import csv
import io
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from fleet.importing import Profile
from fleet.importing.reading import delimited, limits
from fleet.importing.reading.files import read_file
from fleet.models import Event, Vehicle
from tests.importing.samples import HEADER, events, outcome, stored, warned
from tests.importing.writers import as_xlsx

ONE, TWO = "1,TED,2024-01-31", "2,CB,2024-02-01"
BOTH = [("1", "TED", "2024-01-31"), ("2", "CB", "2024-02-01")]


@pytest.mark.parametrize(
    "text",
    [
        events(ONE, TWO).replace(",", ";"),
        events(ONE, TWO).replace(",", "\t"),
        events(ONE, TWO).replace(",", " , "),
        events(ONE, TWO).replace("\n", "\r"),
        events(ONE, TWO).replace("\n", ",\r\n"),
        "sep=|\n" + events(ONE, TWO).replace(",", "|"),
        events(ONE + ",", TWO + ","),
        events(ONE, "", ",,", "  ", HEADER.upper(), TWO, "Total,2,"),
        f"Failures; by day\n\n{events(ONE)}Failures; by day\n{events(TWO)}",
        f"Vehicle,all\n{events(ONE, TWO)}",
        f" VEHICLE ,Equipment,Occurred At\n{ONE}\n{TWO}",
        f",{HEADER}\n,{ONE}\n,{TWO}",
        events(ONE, "equipment,vehicle,occurred_at", "CB,2,2024-02-01"),
    ],
)
def test_untidy_files_give_the_same_records(load, text):
    assert outcome(load(text)) == {"added": 2}
    assert stored() == BOTH


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_marked_encodings_need_no_profile(load, encoding):
    load(events("1,Тяговый двигатель,2024-01-31").encode(encoding))
    assert stored()[0][1] == "Тяговый двигатель"


def test_rows_are_numbered_as_a_spreadsheet_shows_them(refusal):
    text = "Log\n\n" + events(f'{ONE},"two\nlines"', "", "2,CB,soon,", extra="description")
    text = text.replace("occurred_at", "Occurred At")
    assert "file1.csv, row 6, column “Occurred At”: “soon” is not a date" in refusal(text)


def test_ragged_rows_are_named_and_never_shifted(load):
    rows = f"{ONE},door,R1", "stuck open", f"{TWO},door, left,", f"{TWO},door, left,R3"
    summary = load(events(*rows, extra="description,reference"), skip_bad_rows=True)
    assert outcome(summary) == {"added": 1, "rejected": 3}
    assert [problem.place.row for problem in summary.problems] == [3, 4, 5]
    assert Event.objects.get().reference == "R1"


def test_an_unclosed_quote_cannot_swallow_the_rows_after_it(refusal):
    text = events(f'{ONE},"door', f"{TWO},fine", extra="description")
    assert "row 2: A quotation mark" in refusal(text, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        ("a\0b", "NUL"),
        ("x" * 10_001, "at most 10000 characters"),
        ("x" * 200_000, "too long"),
        ('"big", "door"', "quotation marks"),
    ],
    ids=["NUL", "long", "huge", "quote"],
)
def test_a_bad_text_costs_only_its_row(load, description, cause):
    text = events(f"{ONE},{description}", f"{TWO},fine", extra="description")
    summary = load(text, skip_bad_rows=True)
    assert stored() == BOTH[1:]
    assert cause in summary.problems[0].cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("bus,day\n1,2024-01-31", "not recognised"),
        ("Vehicle,Incident,Date\n1,Door,2024-01-31", "not recognised"),
        ("vehicle,depot,equipment,occured_at\n1,North,TED,2024-01-31", "occurred_at"),
        ("vehicle,date,odometer_km\n1,2024-01-31,5", "inspections or odometer"),
        (f"{HEADER},Vehicle\n{ONE},2", "2 columns named “vehicle”"),
        (f"{HEADER},performed_at\n{ONE},2024-01-31", "events or inspections"),
    ],
)
def test_a_doubtful_table_is_refused(refusal, text, cause):
    assert cause in refusal(text)
    assert not Vehicle.objects.exists()


def test_a_missing_file_is_named(refusal, tmp_path):
    assert "nowhere.csv: It cannot be read" in refusal(tmp_path / "nowhere.csv")


def test_a_misspelt_column_is_named(load):
    assert warned(load(events(f"{ONE},2024-02-01", extra="retuned_at")), "retuned_at")


def test_a_record_may_start_with_the_word_total(load):
    load("description,vehicle,equipment,occurred_at\nTotal loss of power,1,7,31.01.2024")
    assert stored() == [("1", "7", "2024-01-31")]


CELLS = st.sampled_from(["", "x" * 70, "a\0"]) | st.text('ab1 ,;"\n\rü語', max_size=12)


@settings(
    max_examples=150,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([1, 20, 1000]),
)
@example([["", "\r", "\r1", ""]], ",", csv.QUOTE_MINIMAL, 1)
def test_cells_are_those_that_the_csv_module_finds(write, monkeypatch, rows, mark, quoting, piece):
    monkeypatch.setattr(delimited, "_PIECE_BYTES", piece)
    monkeypatch.setattr(delimited, "_BLOCK_ROWS", piece + 2)
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=mark, quoting=quoting).writerows([[*"abcdefghijklmnop"], *rows])
    read = csv.reader(io.StringIO(out.getvalue(), newline=""), delimiter=mark)
    trimmed = ([cell.strip() for cell in row] for row in read)
    expected = {number: row for number, row in enumerate(trimmed, 1) if any(row)}

    (sheet,) = read_file(write(f"sep={mark}\n{out.getvalue()}"), "log.csv", Profile())[0].sheets

    assert dict(zip(sheet.numbers, sheet.top(), strict=True)) == expected
    assert all(len(set(column.values)) == len(column.values) for column in sheet.columns)


def test_cells_with_one_hash_stay_apart(load, monkeypatch):
    monkeypatch.setattr(delimited, "_MIXER", np.uint64(0))
    load(events(ONE, TWO))
    assert stored() == BOTH


def test_one_very_wide_row_costs_only_itself(load, monkeypatch):
    monkeypatch.setattr(limits, "FREE_CELLS", 0)
    rows = (f"{number},TED,2024-01-31" for number in range(20))
    summary = load(events(*rows, ONE + ",x" * 500), skip_bad_rows=True)
    assert outcome(summary) == {"added": 20, "rejected": 1}
    assert "this row has 503" in summary.problems[0].cause


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"3/4" hose split, replaced"', '3/4" hose split, replaced'),
        ('"split, hose 3/4""', 'split, hose 3/4"'),
        ('"3/4\\" hose, split"', '3/4" hose, split'),
        ('"the "big" door, left"', 'the "big" door, left'),
        ('"hose 3/4", split"', 'hose 3/4", split'),
        ('"big" door', '"big" door'),
        ('"big" and "small"', '"big" and "small"'),
        ('3/4" hose', '3/4" hose'),
    ],
)
def test_a_stray_quotation_mark_is_part_of_the_text(load, written, meant):
    load(events(f'{ONE},{written},"R1"', f'{TWO},"a, b",R2', extra="description,reference"))
    assert list(Event.objects.order_by("pk").values_list("description", "reference")) == [
        (meant, "R1"),
        ("a, b", "R2"),
    ]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def test_an_archive_is_read_as_the_tables_in_it(load, write):
    files = {
        "2024/a.CSV": events(ONE),
        "2024/b.xlsx": as_xlsx([HEADER.split(","), TWO.split(",")]),
        "__MACOSX/2024/._a.CSV": b"\0\5\x16\7",
        "README.txt": f"The columns are\n{HEADER}\nand no others",
        "fields.csv": "field,description\nvehicle,The number on its side",
        "logo.png": b"\x89PNG",
        "schema.xml": "<?xml version='1.0'?><schema/>",
    }
    summary = load(write(zipped(files), "all.zip"))
    assert stored() == BOTH
    assert warned(summary, "“README.txt”, “logo.png”, “schema.xml”")
    assert warned(summary, "all.zip/fields.csv", "not read")
    assert not warned(summary, "MACOSX")


def locked(data):
    flags = data.rindex(b"PK\1\2") + 8
    return data[:flags] + b"\1" + data[flags + 1 :]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a.csv": events("1,TED,soon")}), "all.zip/a.csv, row 2"),
        (zipped({"a.csv": events(ONE), "b.csv": "vehicle,equipment,day"}), "all.zip/b.csv"),
        (zipped({"a.csv": events(ONE), "old.zip": zipped({})}), "another archive, “old.zip”"),
        (zipped({"a.pdf": "%PDF"}), "no table in this archive. It holds “a.pdf”"),
        (zipped({}), "empty"),
        (zipped({"a.csv": events(ONE)})[:60], "damaged"),
        (zipped({"a.csv": events(ONE)}, zipfile.ZIP_BZIP2), "rare method"),
        (locked(zipped({"a.csv": events(ONE)})), "password"),
    ],
    ids=["row", "header", "nested", "no table", "empty", "cut", "bzip2", "locked"],
)
def test_what_is_wrong_with_an_archive_is_named(refusal, write, data, cause):
    assert cause in refusal(write(data, "all.zip"))


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [("MOST_FILE_BYTES", 3000, "Unpacked"), ("MOST_ROWS", 150, "more than 150 rows")],
)
def test_the_files_of_an_archive_share_the_limits(refusal, write, monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    log = events(*[ONE] * 100)
    assert cause in refusal(write(zipped({"a.csv": log, "b.txt": log}), "all.zip"))
