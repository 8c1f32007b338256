import pytest

from fleet.db.sqlite_version import may_lose_writes


@pytest.mark.parametrize(
    ("affected", "fixed"),
    [((3, 51, 2), (3, 51, 3)), ((3, 50, 6), (3, 50, 7)), ((3, 44, 5), (3, 44, 6))],
)
def test_the_versions_are_those_of_sqlites_account_of_the_wal_reset_bug(affected, fixed):
    assert all(map(may_lose_writes, [affected, (3, 40, 1), (3, 45, 9)]))
    assert not any(map(may_lose_writes, [fixed, (3, 53, 0)]))
