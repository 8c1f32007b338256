"""Which releases of SQLite have the WAL-reset bug: https://sqlite.org/wal.html#walresetbug."""

_FIXED_IN = (3, 51, 3)
_BACKPORTS = ((3, 44, 6), (3, 50, 7))


def may_lose_writes(version: tuple[int, int, int]) -> bool:
    has_backport = any(version[:2] == fixed[:2] and version >= fixed for fixed in _BACKPORTS)
    return version < _FIXED_IN and not has_backport
