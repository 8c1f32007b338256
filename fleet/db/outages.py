"""Tells a fault of the database or its disk, which passes, from a fault in a query."""

import errno
import sqlite3
from enum import StrEnum

from django import db


class Outage(StrEnum):
    AWAY = "away"
    BUSY = "busy"
    FULL = "full"
    READ_ONLY = "read-only"


_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_BY_SQLITE_CODE = {
    sqlite3.SQLITE_BUSY: Outage.BUSY,
    sqlite3.SQLITE_LOCKED: Outage.BUSY,
    sqlite3.SQLITE_PROTOCOL: Outage.BUSY,
    sqlite3.SQLITE_FULL: Outage.FULL,
    sqlite3.SQLITE_READONLY: Outage.READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: Outage.AWAY,
    sqlite3.SQLITE_IOERR: Outage.AWAY,
}
# By PostgreSQL's whole code, or else by its class, which is the first two characters.
_BY_SQLSTATE = {
    "53100": Outage.FULL,
    "25006": Outage.READ_ONLY,
    "55P03": Outage.BUSY,  # lock timeout
    "40": Outage.BUSY,  # deadlock
    "08": Outage.AWAY,  # connection
    "53": Outage.AWAY,  # resources
    "57": Outage.AWAY,  # shutdown
    "58": Outage.AWAY,  # input and output
}


def outage_of(error: BaseException) -> Outage | None:
    if isinstance(error, OSError):
        return Outage.FULL if error.errno in _NO_ROOM else None
    if not isinstance(error, db.Error):
        return None
    if code := getattr(error.__cause__, "sqlite_errorcode", None):
        return _BY_SQLITE_CODE.get(code & 0xFF)  # The higher bits only add detail.
    if state := getattr(error.__cause__, "sqlstate", None):
        return _BY_SQLSTATE.get(state) or _BY_SQLSTATE.get(state[:2])
    # With no code, the server said nothing.
    return Outage.AWAY if isinstance(error, db.OperationalError | db.InterfaceError) else None
