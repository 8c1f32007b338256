"""The manual names the whole public surface, and points at nothing that is missing."""

import re
import zipfile
from argparse import _SubParsersAction
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.core.management import BaseCommand, get_commands, load_command_class
from drf_spectacular.generators import SchemaGenerator

from depotcast.api_urls import router
from tests.docs import manual
from tests.fixtures.command import CHECKOUT

RUNNING, API = "docs/running.md", "docs/api.md"
PACKAGES = ("depotcast", "fleet", "reliability")


def options(parser):
    return {name for action in parser._actions for name in action.option_strings}


def commands():
    """Each command, such as `user add`, with the options that are not Django's."""
    djangos = options(BaseCommand().create_parser("", ""))
    for name, app in get_commands().items():
        if app.startswith(PACKAGES):
            parser = load_command_class(app, name).create_parser("", name)
            forks = [each.choices for each in parser._actions if type(each) is _SubParsersAction]
            for action, chosen in (forks[0] if forks else {"": parser}).items():
                yield f"{name} {action}".strip(), options(chosen) - djangos


def sources(*patterns):
    paths = [path for pattern in patterns for path in CHECKOUT.glob(pattern)]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@pytest.mark.parametrize("page", manual.PAGES)
def test_every_link_resolves(page):
    for link in manual.links(page):
        if not link.startswith("https://"):
            path, _, anchor = link.partition("#")
            target = ((CHECKOUT / page).parent / path).resolve() if path else CHECKOUT / page
            assert target.exists(), link
            assert not anchor or anchor in manual.anchors(str(target.relative_to(CHECKOUT))), link


@pytest.mark.parametrize("page", manual.PAGES)
def test_every_file_that_is_named_exists(page):
    for name in manual.code_spans(page):
        if re.fullmatch(r"(benchmarks|depotcast|fleet|reliability|static|tests)/[\w./]*", name):
            assert (CHECKOUT / name).exists(), name
        elif name.startswith("/static/") and name != "/static/":
            assert finders.find(name.removeprefix("/static/")), name


def test_the_readme_leads_to_every_page():
    assert {*manual.PAGES} - {*manual.links("README.md")} == {"README.md"}


def test_the_manual_stays_short():
    pages = [page for page in manual.PAGES if not page.startswith("LICENSE")]
    assert len(pages) <= 21
    assert sum(len(manual.text(page).split()) for page in pages) < 23_500


def test_the_headline_figures_are_the_measured_ones():
    section = (
        manual.text("README.md").partition("## What the advice can show")[2].partition("\n#")[0]
    )
    figure = re.compile(r"\d+\.\d+(?:%| s)")
    assert set() < {*figure.findall(section)} <= {*figure.findall(manual.text("docs/figures.md"))}


def test_every_command_is_listed_with_exactly_its_options():
    rows = re.findall(r"(?m)^\| `depotcast ([a-z]+(?: [a-z]+)?)(.*?)`", manual.text(RUNNING))
    assert {name: {*re.findall(r"--[a-z-]+", rest)} for name, rest in rows} == dict(commands())


def test_every_environment_variable_is_listed():
    variable = re.compile(r"\b(?:DEPOTCAST_[A-Z_]+|TEST_[A-Z_]+|[A-Z]+_URL|POSTGRES_PASSWORD)\b")
    code = sources("depotcast/**/*.py", "tests/**/*.py", "docker-compose.yml")
    read = re.findall(r"""(?:environ\.get|environment\.\w+)\("(\w+)"|\$\{(\w+)""", code)
    used = {name for pair in read for name in pair if variable.fullmatch(name)}
    assert {*variable.findall(manual.text(RUNNING))} == used


def test_every_make_target_is_listed():
    targets = re.search(r"\.PHONY:(.*)", sources("Makefile"))[1].split()
    assert {*re.findall(r"(?m)^\| `make (\S+)`", manual.text(RUNNING))} == {*targets}


def test_every_route_is_listed():
    named = {span.split()[-1] for span in manual.code_spans(API)}
    # What all records share is said once, of ROUTE.
    records = re.findall(r"(?m)^\| `([a-z-]+)/` \| \*\*", manual.text(API))
    named |= {name.replace("ROUTE", record) for name in named for record in records}
    named = {re.sub(r"\b[A-Z]+\b", "*", name) for name in named}
    routes = {
        re.sub(r"\{\w+\}|(?<=calculators/)[\w-]+", "*", path.removeprefix("/api/v1/"))
        for path in SchemaGenerator().get_schema(public=True)["paths"]
    }
    assert routes - named == set()


def test_every_field_of_a_record_is_listed():
    views = {prefix: view for prefix, view, _ in router.registry}
    rows = re.findall(r"(?m)^\| `([a-z-]+)/` \| (\*\*.*)", manual.text(API))
    assert len(rows) == 7
    for route, row in rows:
        fields = {*views[route].serializer_class().fields} - {"id", "warnings"}
        assert {*re.findall(r"`(\w+)`", row)} == fields, route


def test_the_wheel_carries_the_notices(installed_program):
    [wheel] = installed_program[0].parents[1].glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        carried = {Path(name).name for name in archive.namelist() if "dist-info/licenses" in name}
    assert carried == {"LICENSE", "LICENSES-THIRD-PARTY.md", "pico.LICENSE.md"}


def test_every_bundled_file_has_a_notice():
    bundled = {str(path.relative_to(CHECKOUT)) for path in CHECKOUT.glob("static/vendor/*")}
    assert bundled <= {*manual.code_spans("LICENSES-THIRD-PARTY.md")}
