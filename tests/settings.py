"""The site's settings on a throwaway data folder.

TEST_DATABASE_URL and TEST_REDIS_URL move the suite to PostgreSQL and Redis. The variables of a
real site are ignored, so the tests cannot reach its data.
"""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("DEPOTCAST_")]:
    del os.environ[name]
os.environ["DEPOTCAST_DATA"] = tempfile.mkdtemp(prefix="depotcast-tests-")
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ.get("TEST_REDIS_URL", "")
atexit.register(shutil.rmtree, os.environ["DEPOTCAST_DATA"], ignore_errors=True)

from depotcast.settings import *  # noqa: E402, F403
from depotcast.settings import DATA_FOLDER, DATABASE_URL, DATABASES  # noqa: E402

DATABASES["default"]["TEST"] = {
    "NAME": f"test_depotcast_{os.getpid()}" if DATABASE_URL else DATA_FOLDER / "test.sqlite3",
    "MIGRATE": False,
}
# No worker listens to this process. Tests with workers start a site of their own.
SENDS_JOB_NEWS = False
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# A connection that lingers would keep PostgreSQL from dropping the test database.
DATABASES["default"]["CONN_MAX_AGE"] = 0
