"""Stops waitress from spooling a body that the site will refuse.

Waitress stores each whole body before it calls the site, and has one limit for all addresses.
"""

import socket
import time
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.wasyncore import dispatcher

from depotcast.guards import largest_body

_SECONDS_TO_LINGER = 10
_READ_BYTES = 2**18


class _Parser(HTTPRequestParser):  # type: ignore[misc]
    body_rcv: Any
    is_cut_short = False
    _largest: int | None = None

    def received(self, data: bytes) -> int:
        consumed: int = super().received(data)
        size = max(self.content_length, self.body_bytes_received)
        if self.error or not size:
            return consumed
        if self._largest is None:
            environ = {f"HTTP_{name}": value for name, value in self.headers.items()}
            self._largest = largest_body(environ | {"PATH_INFO": f"/{self.path.lstrip('/')}"})
        if size <= self._largest:
            return consumed
        # The site gets the size without the body, and words the refusal as under any server.
        self.close()
        self.headers.update(CONTENT_LENGTH=str(size), CONNECTION="close")
        self.body_rcv, self.expect_continue = None, False
        self.completed = self.is_cut_short = True
        return len(data)


class Channel(HTTPChannel):  # type: ignore[misc]
    parser_class = _Parser
    _has_unread_body = False

    def service(self) -> None:
        self._has_unread_body = self.requests[0].is_cut_short
        super().service()

    def handle_close(self) -> None:
        if self._has_unread_body and self.connected:
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                _Lingering(self.socket.dup(), self._map)
        super().handle_close()


class _Lingering(dispatcher):  # type: ignore[misc]
    """Throws away what still comes. A close would reset the client before it read the refusal."""

    def __init__(self, connection: socket.socket, channels: dict[int, Any]) -> None:
        self._end = time.monotonic() + _SECONDS_TO_LINGER
        super().__init__(connection, channels)

    def readable(self) -> bool:
        if time.monotonic() < self._end:
            return True
        self.close()
        return False

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        self.recv(_READ_BYTES)

    def handle_close(self) -> None:
        self.close()
