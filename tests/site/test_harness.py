"""The fixtures that are meant to fail a run do fail it."""

import sys

import pytest

from tests.fixtures.browser import open_page
from tests.fixtures.command import CHECKOUT, Command

SKIPS = {
    "test_one.py": "import pytest\n@pytest.mark.skip\ndef test_one(): pass",
    "test_module.py": "import pytest\npytest.importorskip('not_installed')",
    "test_data.py": "def test_data(shared_data): pass",
    "conftest.py": "from tests.fixtures.outside_data import shared_data",
}


@pytest.mark.parametrize(
    ("ci", "status", "outcome"), [("", 0, "3 skipped"), ("true", 1, "1 skipped, 2 errors")]
)
@pytest.mark.slow
def test_a_skip_fails_only_in_ci_and_never_for_absent_outside_data(tmp_path, ci, status, outcome):
    run = Command(tmp_path, (sys.executable, "-m", "pytest", "-p", "tests.fixtures.no_skips"))
    for name, text in SKIPS.items():
        (run.cwd / name).write_text(text)
    env = {"CI": ci, "PYTHONPATH": str(CHECKOUT), "OUTSIDE_DATA": str(tmp_path / "absent")}
    env["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    result = run("-p", "xdist", "--numprocesses", 1, env=env)
    assert result.returncode == status
    assert outcome in result.stdout


@pytest.mark.slow
def test_a_page_fails_on_console_errors_and_leaves_the_database_usable(django_user_model):
    django_user_model.objects.create(username="staff")
    with pytest.raises(pytest.fail.Exception, match="Console: broken"), open_page() as page:
        page.evaluate("console.error('broken')")
        assert django_user_model.objects.count() == 1
    assert django_user_model.objects.count() == 1
