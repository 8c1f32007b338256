"""Each public function of the statistics names its source, and has an example that runs."""

import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

from reliability import stats

ROOT = Path(__file__).parents[2]
MODULES = [
    importlib.import_module(found.name)
    for found in pkgutil.walk_packages(stats.__path__, "reliability.stats.")
]
FUNCTIONS = {
    f"{module.__name__}.{name}": inspect.getdoc(member) or ""
    for module in MODULES
    for name, member in vars(module).items()
    if not name.startswith("_")
    and inspect.isfunction(inspect.unwrap(member))
    and member.__module__ == module.__name__
}
EXAMPLES = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


def test_each_public_function_has_a_source():
    assert "reliability.stats.life.ranking.fit_weibull" in FUNCTIONS
    assert [name for name, text in FUNCTIONS.items() if "\nSource: " not in text] == []


def test_each_public_function_has_an_example_with_a_result():
    shown = {test.name for test in EXAMPLES if any(example.want for example in test.examples)}
    assert set(FUNCTIONS) - shown == set()


def test_the_sections_cited_are_in_the_manual():
    code = "".join(inspect.getsource(module) for module in MODULES)
    cited = set(re.findall(r"(docs/[\w/]+\.md)#([\w-]+)", code))
    assert cited
    for page, section in cited:
        headings = re.findall(r"^#+ (.+)", (ROOT / page).read_text("utf-8"), re.MULTILINE)
        assert section in ["-".join(re.findall(r"[\w-]+", each.lower())) for each in headings], page


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_example_gives_what_it_shows(example):
    report = []
    result = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not result.failed, "".join(report)
