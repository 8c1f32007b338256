from dataclasses import replace

import pytest

from fleet.importing import Profile, import_files, load_profile
from fleet.importing.proposal import examine
from fleet.models import EquipmentType


def test_the_streetcar_workbook_needs_only_its_rows_chosen(db, shared_data):
    path = shared_data / "toronto/ttc-streetcar-delay-data-2019.xlsx"
    found = examine(path)
    assert len(found.sheets) == 12
    assert sum(count for _, count in found.distinct_values("Incident")) == 11_882
    summary = import_files([path], replace(found.profile, keep={"equipment": ("Mechanical",)}))
    assert (summary.read, summary.added, len(summary.new_vehicles)) == (11_882, 4956, 960)


def test_the_subway_proposal_agrees_with_the_written_profile(shared_data):
    proposed = examine(shared_data / "toronto/ttc-subway-delay-data-2022.xlsx").profile
    written = load_profile(shared_data / "toronto/subway.toml")
    assert {**proposed.columns, "kind": ("Min Delay",)} == written.columns
    assert (proposed.table, proposed.drop) == (written.table, written.drop)


def test_the_code_descriptions_name_the_equipment(load, shared_data):
    load(shared_data / "toronto/subway-code-descriptions.csv")
    assert EquipmentType.named("EUBK").name == "BRAKES"
    assert EquipmentType.named("EUNT").name == "EQUIPMENT – NO TROUBLE FOUND"


@pytest.mark.parametrize("proposed", [False, True])
def test_both_tables_of_the_code_workbook_are_read(db, shared_data, proposed):
    path = shared_data / "toronto/ttc-subway-delay-codes.xlsx"
    import_files([path], examine(path).profile if proposed else None)
    assert EquipmentType.named("EUAL").name == "Alternating Current"
    assert EquipmentType.named("ERBO").name == "Body"


def test_unknown_headers_are_found_by_their_look(write):
    text = "Hlášení, leden\n\nVůz;Díl;Kdy\n7;Dveře;1.2.2024\n8;Dveře;2.2.2024\n8;Měnič;2.2.2024"
    path = write(text.encode("cp1250"))
    found = examine(path)
    assert found.encoding == "cp1250"
    assert found.headers == ["Vůz", "Díl", "Kdy"]
    assert found.sheets[0].first_rows[0] == ["7", "Dveře", "1.2.2024"]
    assert found.distinct_values("Díl") == [("Dveře", 2), ("Měnič", 1)]
    assert examine(path, Profile(encoding="cp1252")).encoding == "cp1252"


def test_each_sheet_adds_its_own_word_for_a_column(workbook):
    path = workbook(A=[["Bus", "Part", "Report Date"]], B=[["Date", "Part", "Car"]])
    assert examine(path).profile.columns == {
        "vehicle": ("Bus", "Car"),
        "equipment": ("Part",),
        "occurred_at": ("Report Date", "Date"),
    }


def test_a_maintenance_systems_headers_are_proposed(write):
    headers = {
        "reference": "work_order_id",
        "occurred_at": "date_id",
        "vehicle": "asset_id",
        "depot": "department_name",
        "downtime_hours": "downtime_hrs_shop",
        "labour_hours": "labor_hours",
        "cost": "total_cost",
    }
    proposed = examine(write(";".join([*headers.values(), "job_type\n1;20080101;7;A;0;0;0;PM"])))
    assert proposed.profile.table == "events"
    assert proposed.profile.columns == {name: (header,) for name, header in headers.items()}


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("Unit,Raised,Odometer,Defect", {"vehicle": "Unit", "occurred_at": "Raised"}),
        ("Bus,Tag,Monat,Jahr", {"day": "Tag", "month": "Monat", "year": "Jahr"}),
        (
            "Bus,Date (UTC),Day,Delay (min)",
            {"occurred_at": "Date (UTC)", "delay_minutes": "Delay (min)"},
        ),
    ],
)
def test_what_the_import_would_read_is_proposed(write, headers, columns):
    proposed = examine(write(f"{headers}\n1,2,3,4")).profile.columns
    assert {name: proposed[name][0] for name in columns} == columns


def test_rows_to_fill_downwards_are_not_proposed_for_dropping(write):
    rows = "Bus,Part,Date\n1,A,2024-01-01\n,B,2024-01-02\n2,A,2024-01-03\n"
    assert not examine(write(rows)).profile.drop
    assert examine(write(rows + "2,A,2024-01-04\n")).profile.drop == {"vehicle": ("0", "")}
