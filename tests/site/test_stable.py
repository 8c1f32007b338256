"""What the manual lists as stable. Add to these lists, and take nothing away."""

from pathlib import Path
from pkgutil import resolve_name

import pytest
from django.urls import get_resolver

NAMES = {
    "fleet.importing": "import_files load_profile ImportRefusedError",
    "fleet.importing.proposal": "examine",
    "fleet.importing.profile": "parse_profile profile_text",
    "reliability.stats.rates": "poisson_rate",
    "reliability.stats.life": "fit_weibull rank_laws best_replacement NoEstimateError",
    "reliability.stats.recurrence": "histories mean_cumulative fit_power_law",
}


def addresses(patterns, prefix="/"):
    for each in patterns:
        address = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from addresses(each.url_patterns, address)
        elif "<format>" not in address:
            yield address


def test_the_addresses_are_those_that_are_listed():
    listed = Path(__file__).with_name("addresses.txt").read_text().split()
    assert set(addresses(get_resolver().url_patterns)) == set(listed)


@pytest.mark.parametrize("module", NAMES)
def test_the_python_names_are_where_the_manual_says(module):
    assert all(callable(resolve_name(f"{module}:{name}")) for name in NAMES[module].split())
