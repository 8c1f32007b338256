import pytest

pytest_plugins = [
    "tests.fixtures.accounts",
    "tests.fixtures.browser",
    "tests.fixtures.no_skips",
    "tests.fixtures.outside_data",
    "tests.fixtures.sites",
]

# Their tests are long. Started late, one of them would keep the other workers waiting.
FIRST = (
    "tests/journeys",
    "tests/deployment",
    "tests/api/test_fuzzed",
    "tests/site",
    "tests/faults",
)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    yield
    items.sort(key=lambda item: not item.nodeid.startswith(FIRST))
