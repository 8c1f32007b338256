import gc

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from hypothesis.internal.conjecture import providers

# Hypothesis would draw on the constants of whichever modules other tests have imported.
providers._get_local_constants = providers.Constants

pytest_plugins = [
    "tests.fixtures.accounts",
    "tests.fixtures.browser",
    "tests.fixtures.no_skips",
    "tests.fixtures.outside_data",
    "tests.fixtures.sites",
    "tests.fixtures.subsets",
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


def pytest_collection_finish():
    # What is loaded by now stays to the end, so searching it for garbage is wasted.
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Made in one step, as a new site's is. `test_new_database` compares it with a migrated one."""
    with django_db_blocker.unblock():
        executor = MigrationExecutor(connection)
        for app, name in sorted(executor.loader.graph.nodes):
            executor.recorder.record_applied(app, name)
