import io
from itertools import count

import pytest
from django.core.management.base import OutputWrapper

from fleet.importing.storing.names import lookalikes
from fleet.management.progress import ProgressLine
from fleet.models import Event, Import, Vehicle
from fleet.models.aliases import Alias
from tests.importing.samples import events, outcome

ROW = "1,TED,2024-01-31 08:00"


@pytest.mark.parametrize(
    "pair",
    [
        "0042/42", "T7/T-7", "T-007/T7", "1O01/1001", "Compressor/Compresor",
        "Compressor/Comprassor", "Pantograph/Pantogrpah", "Inverter/Inverters",
        "\u0422\u0415\u0414/TE\u0414", "\u0412101/B101",
    ],
)  # fmt: skip
def test_names_that_look_alike(pair):
    one, other = pair.split("/")
    assert list(lookalikes([one], [other])) == list(lookalikes([other, one], [])) == [(one, other)]


@pytest.mark.parametrize(
    "pair",
    ["1001/1002", "EUDO/EUBO", "100/10", "Cabin door A/Cabin door B", "Trolleybus 1/Trolleybus 2",
     "L12/112", "I5/15"],
)  # fmt: skip
def test_names_that_differ_on_purpose(pair):
    assert not list(lookalikes(pair.split("/"), []))


def test_the_summary_lists_near_duplicates(load):
    load(events("42,TED,2024-01-31"))
    summary = load(events("0042,TED,2024-01-31", "43,TED,2024-01-31"), dry_run=True)
    assert summary.near_duplicates == ["“0042” is new, yet close to “42”."]


def test_a_merged_name_finds_its_records(load):
    load(events(ROW))
    Alias.objects.create(key="old", name="Old", vehicle=Vehicle.objects.get())
    assert outcome(load(events("OLD,TED,2024-01-31 08:00"))) == {"unchanged": 1}


def test_rejected_rows_keep_their_cells_under_the_files_own_name(load):
    log = events(ROW, ",TED,soon", "2,TED,2024-01-31,extra", "3,TED,2024-01-31")
    bad, ragged = load(log, skip_bad_rows=True, record=Import.objects.create()).rejected_rows()
    assert bad[:5] == (
        "file1.csv",
        "",
        3,
        ["vehicle", "equipment", "occurred_at"],
        ["", "TED", "soon"],
    )
    assert [reason.split(":")[0] for reason in bad.reasons] == ["vehicle", "occurred_at"]
    assert (ragged.file, ragged.number, ragged.cells[-1]) == ("file1.csv", 4, "extra")


def test_a_record_is_stored_once_and_only_with_its_rows(load, refusal):
    record = Import.objects.create(state="importing")
    assert refusal("", record=record) == "file1.csv: The file is empty."
    load(events(ROW), record=record, dry_run=True)
    assert Import.objects.get().state == "importing"
    load(events(ROW), record=record)
    assert load(events("2,CB,2024-01-31", "3,CB,2024-01-31"), record=record).added == 1
    assert (Import.objects.get().summary["added"], Event.objects.count()) == (1, 1)


def test_only_an_import_that_changes_something_makes_its_own_record(load):
    for dry_run in (True, False, False):
        load(events(ROW), dry_run=dry_run)
    assert list(Import.objects.values_list("state", "file_names")) == [("done", ["file1.csv"])]


def test_the_share_rises_from_0_to_1(load):
    shares = []
    load(events(ROW), "vehicle,depot\n1,North", on_share=lambda share, step: shares.append(share))
    assert (shares[0], shares[-1], shares) == (0, 1, sorted(shares))


@pytest.mark.parametrize(
    ("is_terminal", "shown"),
    [(True, "\r 10% Reading\r\r 50% Load   \r\r         \r"), (False, " 50% Load\n")],
)
def test_progress_is_live_on_a_terminal_and_rare_elsewhere(is_terminal, shown):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    line = ProgressLine(OutputWrapper(stream := Stream()), count(0, 6).__next__)
    line.show(0.1, "Reading")
    line.show(0.5, "Load")
    line.clear()
    assert stream.getvalue() == shown


def test_what_holds_for_several_files_is_said_once(load):
    summary = load(*(events(f"{number},TED,2024-01-31,x", extra="route") for number in (1, 2)))
    for (line,) in (summary.notes, summary.warnings):
        assert "file1.csv, " in line and "file2.csv: " in line


def test_columns_are_counted_from_the_edge_of_the_sheet(load):
    summary = load(",code,name,,code,name\n1,A,Axle,1,B,Brake\n")
    assert [line.partition("Column number ")[2][0] for line in summary.warnings] == ["1", "4"]
