import os
import shutil

import pytest

from benchmarks import month
from tests.inbox.conftest import PROFILE, orders


@pytest.mark.slow
def test_no_record_or_note_is_lost_to_a_killed_worker_a_lost_redis_or_a_cut_copy(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("No redis-server on PATH.")
    (profile := tmp_path / "orders.toml").write_text(PROFILE)
    nights = ((f"orders-{days:04}.csv", orders(range(days)).encode()) for days in (6, 7))
    with month.Depot(os.environ["TEST_DATABASE_URL"], profile, 1, lease_seconds=1) as depot:
        figures = month.replay(depot, nights, {0: month.KILL, 1: month.CUT})
    values = {figure.name: figure.value for figure in figures}
    assert [str(figure) for figure in figures if figure.missed] == []
    assert (values["Records of one clean import"], values["Files that waited"]) == (14 + 2, 1)
