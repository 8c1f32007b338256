"""Work orders on the pages. The expected counts are those of the rows below, counted by eye."""

from collections import Counter

import pytest

from fleet.importing import import_files
from fleet.importing.cells import Coded
from fleet.importing.checking.rules import matching
from fleet.importing.profile import Profile, Rule, parse_profile
from fleet.importing.wizard import free_text, job_types, jobs, service
from fleet.importing.wizard.sources import parsed_forms
from fleet.models import EquipmentType, Event, Import, Inspection
from fleet.models.imports import SavedProfile
from tests.uploads.conftest import file, work

ORDERS = """Bus,Date,Job type,Reason,Status,Complaint
1,2024-03-01,PM,Wear,Done,brakes and oil
2,2024-03-02,PM,Road call,Done,
1,2024-03-03,Repair,Road call,Done,ABS lamp on
2,2024-03-04,Repair,Road call,Done,door motor dead
3,2024-03-05,Repair,Wear,Done,Brakes drag
3,2024-03-06,Repair,Wear,Done,repair both cabs
1,2024-03-07,Repair,Wear,Done,farebox jams in both cabs
2,2024-03-08,Repair,Accident,Done,door bent
3,2024-03-09,Repair,Road call,Cancelled,brake noise
"""
WRITTEN = """table = "work_orders"
[columns]
vehicle = "Bus"
occurred_at = "Date"
[drop]
Status = ["cancel*", "Void"]
[[rules]]
when = { Reason = ["acc*"], Complaint = ["*door*"] }
kind = "failure"
equipment = ["Doors", "Body"]
[[rules]]
when = { "Job type" = ["P?"] }
kind = "inspection"
[[rules]]
when = { Complaint = ["*brake*", "*abs*"] }
equipment = "Brakes"
[[rules]]
when = { Reason = ["ro*", "wea*", "Breakdown"] }
kind = "failure"
[[rules]]
when = { Complaint = ["fare*"] }
equipment = "Farebox"
[[rules]]
when = { Reason = ["road*"] }
found_at = "line"
"""


def stored():
    return Counter(Event.objects.values_list("equipment__code", "kind"))


def totals(page):
    return {total["kind"]: total["rows"] for total in page.context["form"].totals()}


def caught(page):
    return [
        (rule["equipment"].value(), rule["words"].value(), found["rows"])
        for rule, found in page.context["form"].rows()[:-1]
    ]


@pytest.fixture
def job_page(pages):
    pages.upload(file("orders.csv", ORDERS))
    pages.send("columns")
    return pages.send("values", Status__drop=["Cancelled"])


@pytest.fixture
def text_page(pages, job_page):
    return pages.answer({"Reason: Wear": "fault"}, onward="")


@pytest.fixture
def imported(pages, text_page):
    pages.send("free-text", onward="")
    pages.send("start")
    return pages.record


def test_plain_words_are_proposed_and_later_columns_count_what_is_undecided(job_page):
    first, second = job_page.context["form"].columns
    assert (first["title"], second["title"]) == ("Job type", "Reason")
    rows = {r["text"]: (r["undecided"], r["rows"], r["is_proposal"]) for r in second["rows"]}
    assert rows == {
        **{"Wear": (3, 4, False), "Road call": (2, 3, True)},
        **{"Accident": (1, 1, False), None: (0, 0, False)},
    }
    assert totals(job_page) == {"inspection": 2, "failure": 2, "fault": 0, "undecided": 4}


def test_the_column_with_services_goes_first_even_when_the_steps_are_skipped(pages):
    rows = [f"7,2024-03-01,Wear,{kind}" for kind in ("PM-A", "Repair", "Road call")]
    pages.upload(file("log.csv", "\n".join(["Bus,Date,Reason,Type", *rows])))
    page = pages.answer({"Reason: Wear": "fault"})
    assert totals(page) == {"inspection": 1, "failure": 1, "fault": 1, "undecided": 0}
    pages.send("columns", kind__0="type")
    assert [column["title"] for column in pages.send("values").context["form"].columns] == [
        "Type",
        "Reason",
    ]


def test_the_order_of_the_columns_decides(pages, job_page):
    page = pages.answer({"Reason: Wear": "fault", "Reason: Accident": "nothing"}, earlier="Reason")
    assert totals(page) == {"inspection": 0, "failure": 3, "fault": 4, "nothing": 1, "undecided": 0}
    page = pages.send("job-types", remove="Reason")
    assert totals(page) == {"inspection": 2, "failure": 0, "fault": 0, "undecided": 6}
    assert totals(pages.send("job-types", add="", column="Reason"))["failure"] == 2


def test_only_whole_words_that_occur_are_proposed(text_page):
    assert caught(text_page) == [
        *[("Brakes", "brake*, abs", 2), ("Doors", "door*", 1)],
        *[("Engine", "motor", 0), ("Lights", "lamp", 0)],
    ]
    left = text_page.context["survey"].counts["leftovers"]
    assert (left["rows"], left["services"], left["words"][:2]) == (2, 2, [["both", 2], ["cabs", 2]])


def test_rules_are_added_moved_and_removed_and_the_import_agrees(pages, text_page):
    pages.send("free-text", rule__4__equipment="<b>Cab", rule__4__words="cab*", earlier="3")
    pages.send("free-text", earlier="2", remove="3")
    page = pages.send("free-text", later="0", leftovers="Unknown")
    assert caught(page) == [
        *[("Lights", "lamp", 1), ("Brakes", "brake*, abs", 1)],
        *[("Doors", "door*", 1), ("<b>Cab", "cab*", 2)],
    ]
    assert "needs both" in pages.send("free-text", rule__4__equipment="Horn").text
    assert "<b>" not in page.text + pages.send("free-text", onward="").text
    outcome = pages.record.summary["outcome"]
    assert outcome["kinds"] == {"inspection": 2, "failure": 2, "fault": 3}
    pages.send("start")
    assert stored() == {
        **{("Lights", "failure"): 1, ("Doors", "failure"): 1},
        **{("Brakes", "fault"): 1, ("<b>Cab", "fault"): 2},
    }
    assert list(Inspection.objects.values_list("equipment", flat=True)) == [None, None]


def test_a_service_covers_all_equipment_unless_that_is_unticked(pages, text_page):
    pages.answer({"Reason: Accident": "inspection", "Reason: Wear": "inspection"})
    pages.answer({"Job type: PM": "fault"}, onward="")
    pages.send("free-text", onward="")
    assert pages.record.summary["outcome"]["equipment"] == {"Brakes": 2, "Doors": 1, "Other": 1}
    page = pages.send("free-text", whole_services=False)
    assert [found["services"] for _rule, found in page.context["form"].rows()[:2]] == [1, 1]
    pages.send("free-text", whole_services="on", onward="")
    pages.send("start")
    assert list(Inspection.objects.values_list("equipment", flat=True)) == [None] * 4


def test_leftovers_always_have_a_name_and_with_no_rules_it_is_the_whole_vehicle(pages, text_page):
    pages.send("free-text", leftovers="", onward="")
    assert (
        pages.record.summary["rejected"],
        pages.record.summary["outcome"]["equipment"]["Other"],
    ) == (0, 2)
    for _rule in caught(text_page):
        pages.send("free-text", remove="0")
    pages.send("free-text", onward="")
    assert pages.record.summary["new_equipment_types"] == ["Whole vehicle"]


def test_the_sites_own_types_take_the_words_of_their_system(db):
    types = [("BRK", "Braking system"), ("RAD", "Radiator"), ("FB", "Fareboxes"), ("X", "Wand")]
    texts = [
        "ABS fault",
        "radiator leak",
        "oil leak",
        "Türen klemmen",
        "стояночный тормоз",
        "fareboxes",
    ]
    rules = free_text.proposed_rules("Text", texts, types)
    assert [(*rule.equipment, *free_text.words_of(rule)) for rule in rules] == [
        *[("RAD", "radiator*"), ("FB", "fareboxe*"), ("BRK", "*тормоз*", "abs")],
        *[("Doors", "türen"), ("Engine", "radiator*", "oil")],
    ]


@pytest.mark.parametrize(
    ("word", "found", "passed_over"),
    [
        ("air", ["air", "no AIR.", "air-bag", "(air) leak"], ["repair", "airbag", "éair"]),
        ("brak*", ["Brakes", "rear/brake"], ["handbrake"]),
        ("*bremse", ["Handbremse fest"], ["Bremsen"]),
        ("руль", ["Руль бьёт"], ["патруль"]),
        ("a/c [1]?", ["no a/c [1]?"], ["a/c 1x"]),
    ],
)
def test_a_word_is_whole_unless_it_has_a_star(word, found, passed_over):
    rule = free_text.word_rule("Text", "Part", [word])
    hits = matching(Coded.of(found + passed_over), rule.when["Text"])
    assert list(hits) == [True] * len(found) + [False] * len(passed_over)
    assert free_text.words_of(rule) == [word]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *[("PM-A", "inspection"), ("Road call (towed)", "failure"), ("Ausfall", "failure")],
        *[("Road call - not ours", ""), ("Inspection (defect)", ""), ("Repair", ""), ("", "")],
    ],
)
def test_only_plain_words_get_a_proposal(text, kind):
    assert job_types.plain_kind(text) == kind


def test_a_written_profile_survives_the_pages(pages, planner):
    pages.pk = service.upload([file("orders.csv", ORDERS)], planner.username, WRITTEN).pk
    pages.go_on()
    written = parse_profile(WRITTEN)
    assert parse_profile(pages.record.profile) == written
    page = pages.answer({"Reason: Wear": "fault"})
    assert totals(page) == {"inspection": 2, "failure": 3, "fault": 3, "undecided": 0}
    changed = (
        Rule({"Reason": ("ro*", "Breakdown")}, "failure"),
        Rule({"Reason": ("Wear",)}, "fault"),
    )
    rules = parse_profile(pages.record.profile).rules
    assert rules == (*written.rules[:3], *changed, *written.rules[4:])


def test_an_answer_can_be_taken_back_from_under_a_pattern():
    profile = Profile(rules=(Rule({"Type": ("PM*",)}, "inspection"),))
    changed = job_types.with_answers(profile, ["Type"], "Type", {"PM A": "inspection", "PM B": ""})
    assert changed.rules == (Rule({"Type": ("PM A",)}, "inspection"),)


def test_a_column_of_delays_is_both_the_delay_and_the_kind(pages):
    rows = [f"7,DOOR,2024-03-0{day},{delay}" for day, delay in enumerate([0, 5, 12, 0], 1)]
    pages.upload(file("log.csv", "\n".join(["Vehicle,Code,Date,Min Delay", *rows])))
    pages.send("columns", kind__0="mindelay", delay_minutes__0="mindelay")
    pages.go_on()
    pages.send("start")
    found = Event.objects.order_by("occurred_at").values_list("kind", "delay_minutes")
    assert list(found) == [("fault", 0), ("failure", 5), ("failure", 12), ("fault", 0)]


def test_a_column_of_unknown_kinds_is_not_left_to_reject_every_row(pages):
    pages.upload(file("log.csv", "Bus,Code,Date,Grade\n7,A,2024-03-01,High\n7,A,2024-03-02,Low\n"))
    pages.send("columns", kind__0="grade")
    assert totals(pages.send("values"))["not_understood"] == 2
    assert "None of its values is understood" in pages.send("job-types", onward="").text
    pages.answer({"Grade: High": "failure", "Grade: All the rest": "fault"}, onward="")
    assert pages.record.summary["outcome"]["kinds"] == {"failure": 1, "fault": 1}


def test_sentences_are_not_proposed_as_equipment_types(pages):
    rows = ["7,2024-03-01,rear door will not close", "8,2024-03-02,brakes pull to the left"]
    pages.upload(file("log.csv", "\n".join(["Bus,Date,Problem", *rows])))
    pages.go_on()
    assert sorted(pages.record.summary["new_equipment_types"]) == ["Brakes", "Doors"]


def test_new_rules_are_shown_before_they_replace_the_records(pages, imported):
    before = stored()
    assert before["Other", "fault"] == 2
    assert pages.send("reapply").context["step"] == "import-job-types"
    pages.answer({"Reason: Accident": "failure"}, onward="")
    page = pages.send("free-text", rule__4__equipment="Cabs", rule__4__words="cabs", onward="")
    assert ("Failures", 2, 3) in page.context["outcome"]["kinds"]
    assert {("Other", 2, 0), ("Cabs", 0, 2)} < set(page.context["outcome"]["equipment"])
    assert stored() == before

    assert "The new rules are applied" in pages.send("start", replaces="orders").text
    assert stored() - before == {("Doors", "failure"): 1, ("Cabs", "fault"): 2}
    assert stored().total() == 6
    imported.refresh_from_db()
    assert "Cabs" in imported.profile and imported.profile == SavedProfile.objects.get().text
    pages.pk = imported.pk
    pages.send("undo")
    assert not Event.objects.exists() and not EquipmentType.objects.exists()


def test_a_change_that_fails_or_is_given_up_leaves_the_import_as_it_was(
    pages, imported, monkeypatch
):
    def snapshot():
        own = Import.objects.filter(pk=imported.pk).values().get()
        return own, stored(), SavedProfile.objects.get().text, imported.has_files

    def apply_and_fail(*args, **options):
        apply_again(*args, **options)
        raise MemoryError

    before, apply_again = snapshot(), jobs.apply_again
    pages.send("reapply")
    pages.answer({"Reason: Wear": "nothing"}, onward="")
    pages.send("free-text", onward="")
    monkeypatch.setattr(jobs, "apply_again", apply_and_fail)
    assert "Nothing was changed" in pages.send("start", replaces="orders").text
    assert snapshot() == before
    assert "Change the rules" in pages.send("discard").text
    assert snapshot() == before


def test_a_change_is_refused_once_its_import_is_undone_or_its_files_are_removed(pages, imported):
    change = service.reapply(imported, "planner", imported.profile)
    work()
    assert "files are not kept" in pages.send("files-delete").text
    assert "Change the rules" not in pages.send("reapply").text and Event.objects.count() == 5
    pages.send("undo")
    pages.pk = change.pk
    assert "has been undone" in pages.send("start").text and not Event.objects.exists()


def test_new_rules_reach_the_imports_that_used_the_same_saved_choices(pages, imported):
    def later(name, year):
        pages.upload(file(name, ORDERS.replace("2024", year)))

    later("same.csv", "2023")
    pages.send("start")
    later("own.csv", "2022")
    pages.answer({"Reason: Wear": "replacement"}, onward="")
    pages.send("free-text", onward="")
    pages.send("start", name="")
    pages.pk = imported.pk
    pages.send("reapply")
    pages.answer({"Reason: Wear": "nothing"}, onward="")
    assert "new rules: orders.csv; same.csv." in pages.send("free-text", onward="").text
    pages.send("start", replaces="orders")
    kinds = Counter(Event.objects.values_list("kind", flat=True))
    assert kinds == {"failure": 6, "replacement": 3}


def test_the_rules_of_an_import_by_the_command_can_be_changed(pages, tmp_path):
    (path := tmp_path / "orders.csv").write_text(ORDERS)
    import_files([path], parse_profile(f'{WRITTEN}[constants]\nequipment = "Rest"'))
    pages.pk = original = Import.objects.get().pk
    pages.send("reapply")
    pages.answer({"Reason: Wear": "nothing"}, onward="")
    pages.send("free-text", onward="")
    jobs.remove_abandoned()
    assert parsed_forms().filter(record=original).exists()
    pages.send("start")
    assert stored().keys() == {(code, "failure") for code in ("Brakes", "Rest", "Doors", "Body")}
    assert not parsed_forms().exists()
