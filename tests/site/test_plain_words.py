"""A planner's pages speak the depot's words. Only calculators and `.analyst` parts may not."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from django.core.management import call_command

from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope
from tests.dashboards.depot import store_depot

JARGON = re.compile(
    r"\b(basis|exposures?|horizons?|posteriors?|priors?|censor\w+|poisson|overdispers\w+"
    r"|delay[- ]times?|mtbf|hazards?|fitted|pool(ed|ing)?|scopes?|optimums?|likelihood|regression"
    r"|(a|the|last|this) (run|fit)|(the|these|from \d+) runs)\b",
    re.IGNORECASE,
)
NOT_PAGES = ("/api/", "/calculators/", "/^")


class VisibleText(HTMLParser):
    """With what charts and labels say, and the text of folded sections."""

    def __init__(self):
        super().__init__()
        self.said, self.skipped, self.in_script = [], [], False

    def handle_starttag(self, tag, attrs):
        attrs, self.in_script = dict(attrs), tag == "script"
        if self.skipped[-1:] == [tag] or (
            not self.skipped and "analyst" in attrs.get("class", "").split()
        ):
            self.skipped.append(tag)
        for name in ("aria-label", "data-label", "placeholder", "title"):
            self.keep(attrs.get(name) or "")

    def handle_endtag(self, tag):
        self.in_script = False
        if self.skipped[-1:] == [tag]:
            self.skipped.pop()

    def handle_data(self, data):
        if not self.in_script:
            self.keep(data)
            return
        for text in re.findall(r'"(?:text|name|hovertemplate)": ("(?:[^"\\]|\\.)*")', data):
            self.keep(json.loads(text))

    def keep(self, text):
        if not self.skipped:
            self.said.append(text)


def jargon(text):
    text = " ".join(text.split())
    return {text[max(at.start() - 30, 0) : at.end() + 30] for at in JARGON.finditer(text)}


def jargon_in_page(html):
    parser = VisibleText()
    parser.feed(html)
    return jargon(" ".join(parser.said))


def test_jargon_is_found_in_text_and_charts_but_not_in_markup_or_for_the_analyst():
    assert jargon_in_page('<script type="application/json">{"name": "Hazard"}</script>')
    assert jargon_in_page('<div class="analyst"><div></div></div><p>The basis</p>')
    assert not jargon_in_page('<div class="analyst"><div></div>MTBF</div><th scope="col">Days</th>')


@pytest.mark.parametrize("leave_out", [(), ("inspections", "equipment")], ids=["full", "failures"])
def test_no_page_needs_a_statistician(planner_client, tmp_path, capsys, leave_out):
    own = store_depot(tmp_path, leave_out)
    analyses.refresh_scope(Scope(), Part.STUDIES)
    listed = Path(__file__).with_name("addresses.txt").read_text().split()
    addresses = [each.replace("/equipment/<int:pk>/", own) for each in listed]
    found = {}
    for address in addresses:
        if "<" not in address and address.endswith("/") and not address.startswith(NOT_PAGES):
            page = planner_client.get(address)
            if page.status_code == 200 and page["Content-Type"].startswith("text/html"):
                found[address] = jargon_in_page(page.text)
    for command in ("report", "programme"):
        call_command(command)
        found[command] = jargon(" ".join(capsys.readouterr()))

    assert {"/", own, f"{own}life/", "/programme/", "/exports/report/"} <= set(found)
    assert {address: words for address, words in found.items() if words} == {}
