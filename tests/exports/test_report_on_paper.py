"""The report's first page holds the whole decision, however much there is to say."""

from copy import deepcopy
from io import BytesIO
from unicodedata import normalize

from django.conf import settings
from pypdf import PdfReader

from fleet.models import Depot, EquipmentType
from reliability.models import Result, Run
from tests.dashboards.depot import store_depot
from tests.dashboards.test_doubts_and_costs import NOTE
from tests.fixtures.browser import open_page
from tests.journeys.test_accessibility import serious_findings

REPORT = "/exports/report/"
PARTS = ["What changes", "What it costs and saves", "How sure we are", "What could be wrong"]
LONG = "WHEELCHAIR RAMP AND KNEELING MECHANISM, NEARSIDE " * 4
WORDY = "The records of this depot leave a good deal open, and this sentence says how. " * 3


def crowd(run):
    """200 types with long names, each with its own interval and doubt, and many notices."""
    first = run.results.get()
    types = EquipmentType.objects.bulk_create(
        EquipmentType(code=f"T{at}", key=f"t{at}") for at in range(199)
    )
    results = []
    for at, equipment in enumerate(types):
        result = deepcopy(first)
        result.pk, result.equipment, result.details = None, equipment, {"cost_curve": None}
        result.recommendation |= {
            "name": f"{at} {LONG}"[: 200 if at < 10 else 45],
            "headline": "",
            "reason": "",
            "recommended_interval_days": 10 + at % 7,
            "equipment": equipment.code,
            "current_interval_days": 100 + at % 9,
            "doubts": [{"code": f"c{at}", "message": f"{WORDY[: 60 + 9 * at]}."}]
            if at < 20
            else [],
        }
        results.append(result)
    Result.objects.bulk_create(results)
    run.overview["notices"] = [f"{WORDY}{at}." for at in range(8)]
    run.overview["paperwork"] = [NOTE | {"depot": LONG[:100], "code": "c0", "seen": WORDY}]
    run.save()
    Depot.objects.update(name=LONG[:100], is_simulated=True)
    run.analysis.depot = Depot.objects.get()
    run.analysis.revision += 1
    run.analysis.save()


def decide(run, programme, types_are_clear):
    run.overview["programme"] |= {
        "is_change": programme != "none",
        "clear_change": programme == "clear",
    }
    run.save()
    results = list(run.results.defer("details", "case"))
    for result in results:
        result.recommendation["clear_change"] = types_are_clear
    Result.objects.bulk_update(results, ["recommendation"])


def first_page(page, paper):
    """Its text, checked to be whole and at full size."""
    first, second = PdfReader(BytesIO(page.pdf(format=paper, page_ranges="1-2"))).pages
    sizes = []
    said = first.extract_text(
        visitor_text=lambda text, page, line, font, size: sizes.append(size * page[0]),
    )
    said = " ".join(normalize("NFKC", said).split())  # Ligatures become letters
    assert all(part in said for part in (*PARTS, "Signature")), said
    assert max(sizes) > 13.5, "The browser shrank the page to hold something too wide."
    assert "The evidence" in second.extract_text().splitlines()[:2]  # Beside the page number
    return said


def test_the_signature_is_on_page_1(live_server, planner_client, tmp_path):
    store_depot(tmp_path, inspection_cost=5, fault_cost=60, failure_cost=900)
    run, name = Run.objects.get(), settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url) as page:
        page.context.add_cookies([session])
        for width in (360, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert serious_findings(page, REPORT) == []
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert "Change the programme" in first_page(page, "A4")

        crowd(run)
        for programme, types_are_clear, expected in [
            ("clear", True, "more types change too"),
            ("unclear", True, "200 changes of interval are recommended"),
            ("unclear", False, "Test the other programme in a trial"),
            ("none", False, "Do this first"),
        ]:
            decide(run, programme, types_are_clear)
            assert page.goto(REPORT).ok
            if programme != "none":  # Laying out the evidence takes seconds, so once is enough.
                page.evaluate("document.querySelectorAll('#evidence ~ *').forEach(e => e.remove())")
            for paper in ("A4", "Letter"):
                said = first_page(page, paper)
                assert expected in said
                assert "The evidence has" in said
                assert "Records have changed since then" in said
