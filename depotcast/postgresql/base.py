"""Django's PostgreSQL backend, but it never waits for ever on a server that says nothing.

A fixed limit on a query would end long imports and waits for locks, and TCP keep-alives are
answered by a frozen server or a proxy. So when a connection has been quiet for a while, a second
one asks the server whether it is still at work for the first.

Behind a pooler such as PgBouncer the session cannot be told from others, so any answer keeps the
wait going, and a single dead connection is left to TCP.
"""

from collections.abc import Generator
from contextlib import closing, suppress
from math import inf
from time import monotonic
from typing import Any

import psycopg
from django.conf import settings
from django.db.backends.postgresql import base
from psycopg import pq
from psycopg.conninfo import make_conninfo
from psycopg.errors import ConnectionTimeout

# An answer may have left the server just before the second connection asked.
_SECONDS_FOR_A_LATE_ANSWER = 0.5
# Long work that was seen running is not thrown away for one bad moment.
_DOUBTS_ABOUT_LONG_WORK = 3
# Its age tells our session from one that got the same number after a restart.
_OUR_SESSION = (
    "FROM pg_stat_activity WHERE pid = %s AND backend_start < now() - make_interval(secs => %s)"
)
_IS_AT_WORK = f"SELECT {_OUR_SESSION} AND wait_event_type IS DISTINCT FROM 'Client'"
_END_SESSION = f"SELECT pg_terminate_backend(pid) {_OUR_SESSION}"

# When a connection last timed out, by host and port.
_timed_out_at: dict[tuple[object, object], float] = {}
# Connections that were given up. The server may not know, and would keep their locks.
_abandoned: list["_Watch"] = []


class SilenceError(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__("PostgreSQL does not answer")


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        # Or each request in a queue would wait out a timeout of its own.
        if monotonic() - _timed_out_at.get(_server(conn_params), -inf) < settings.SILENCE_SECONDS:
            raise SilenceError
        try:
            connection = super().get_new_connection(conn_params)
        except ConnectionTimeout as error:
            _timed_out_at[_server(conn_params)] = monotonic()
            raise SilenceError from error
        _Watch(connection, conn_params)
        _end_abandoned_sessions()
        return connection


def _end_abandoned_sessions() -> None:
    with suppress(IndexError):  # None is left, perhaps thanks to another thread.
        while (watch := _abandoned.pop()).end_session():
            pass
        _abandoned.insert(0, watch)


def _server(parameters: dict[str, Any]) -> tuple[object, object]:
    return parameters.get("host"), parameters.get("port")


class _Watch:
    """Takes the place of a connection's `wait`, through which all its traffic goes."""

    def __init__(
        self, connection: Any, parameters: dict[str, Any], *, may_ask: bool = True
    ) -> None:
        self._parameters, self._may_ask = parameters, may_ask
        self._pgconn, self._wait = connection.pgconn, connection.wait
        self._pid, self._opened_at = connection.info.backend_pid, monotonic()
        self._server_answered = False
        connection.wait = self.wait

    def wait(self, steps: Generator[Any, Any, Any], *args: Any, **options: Any) -> Any:
        try:
            return self._wait(self._watched(steps), *args, **options)
        except SilenceError:
            self._pgconn.finish()
            # If the whole server is silent, that must wait for the next connection.
            if self._may_ask and not (self._server_answered and self.end_session()):
                _abandoned.append(self)
            raise

    def end_session(self) -> bool:
        """False if the server could not be asked."""
        try:
            is_pooled, _ = self._ask(_IS_AT_WORK)
            if not is_pooled:
                self._ask(_END_SESSION)
        except psycopg.Error as error:
            return not isinstance(error, psycopg.OperationalError)
        return True

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes this when the socket is ready, and ten times a second while it is not."""
        deadline, doubts_left = monotonic() + settings.SILENCE_SECONDS, 1
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    deadline, doubts_left = monotonic() + settings.SILENCE_SECONDS, 1
                elif monotonic() > deadline:
                    if not doubts_left:
                        raise SilenceError
                    doubts_left = _DOUBTS_ABOUT_LONG_WORK if self._is_at_work() else doubts_left - 1
                    more = settings.SILENCE_SECONDS if doubts_left else _SECONDS_FOR_A_LATE_ANSWER
                    deadline = monotonic() + more
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    def _is_at_work(self) -> bool:
        self._server_answered = False
        if not self._may_ask:
            return False
        try:
            is_pooled, is_at_work = self._ask(_IS_AT_WORK)
        except (ConnectionTimeout, SilenceError):
            _timed_out_at[_server(self._parameters)] = monotonic()
            return False
        except psycopg.Error:
            # A server that turns new connections away, as when it has too many, is alive.
            known = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
            text = {key: value for key, value in self._parameters.items() if key in known}
            return pq.PGconn.ping(make_conninfo("", **text).encode()) != pq.Ping.NO_RESPONSE
        self._server_answered = True
        # A pooler hides which session is ours, so there an answer must do.
        return bool(is_pooled or is_at_work)

    def _ask(self, about_our_session: str) -> tuple[bool, bool]:
        """Whether a pooler stands between, and whether the query found a row."""
        age = 0.99 * (monotonic() - self._opened_at) - 1  # The server's clock may drift.
        with closing(psycopg.connect(**self._parameters, autocommit=True)) as second:
            _Watch(second, self._parameters, may_ask=False)
            sql = f"SELECT pg_backend_pid() <> %s, count(*) > 0 FROM ({about_our_session}) AS found"
            [(is_pooled, found)] = second.execute(sql, [second.info.backend_pid, self._pid, age])
            return is_pooled, found
