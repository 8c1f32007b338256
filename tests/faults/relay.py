"""Stands between the site and a real service, and can fall silent or refuse."""

import asyncio
from contextlib import suppress
from threading import Thread


class Relay:
    """`target` is a host and port, or the path of a Unix socket.

    `mode` is "open", "silent", "refusing" or "answering". A line that met silence stays dead, as
    when a firewall forgets it: neither end learns that the other has gone.
    """

    def __init__(self, target):
        self.mode, self._target, self._dead, self._lines = "open", target, set(), set()
        # The next line on which the site sends these bytes is cut before they arrive.
        self.cut_at = None

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(
            asyncio.start_server(self._connect, "127.0.0.1", 0)
        )
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._loop.call_soon_threadsafe(self._server.close)
        self.refuse()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def forget_lines(self):
        """New connections still work."""
        self._dead |= self._lines

    def fall_silent(self):
        self.mode = "silent"
        self.forget_lines()

    def refuse(self):
        async def cut():
            for line in list(self._lines):
                line.transport.abort()
            await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

        self.mode = "refusing"
        asyncio.run_coroutine_threadsafe(cut(), self._loop).result()

    def answer_with(self, reply):
        """As a proxy does whose service is away."""
        self.refuse()
        self.mode, self._reply = "answering", reply

    def open(self):
        self.mode = "open"

    async def _connect(self, from_site, to_site):
        self._lines.add(to_site)
        if self.mode == "refusing":
            to_site.transport.abort()
        elif self.mode == "answering":
            with suppress(OSError):
                await from_site.read(2**16)
                to_site.write(self._reply)
            to_site.close()
        elif self.mode == "open":
            try:
                from_service, to_service = await (
                    asyncio.open_unix_connection(self._target)
                    if isinstance(self._target, str)
                    else asyncio.open_connection(*self._target)
                )
            except OSError:
                to_site.transport.abort()
                return
            self._lines.add(to_service)
            if self.mode == "refusing":
                to_service.transport.abort()
            await asyncio.gather(
                self._carry(from_site, to_service), self._carry(from_service, to_site)
            )

    async def _carry(self, source, sink):
        with suppress(OSError):
            while data := await source.read(2**16):
                if self.cut_at and self.cut_at in data:
                    # A browser that gets no byte of a reply sends again by itself, unseen.
                    if data.startswith(b"HTTP/"):
                        sink.write(data.partition(self.cut_at)[0])
                    self.cut_at = None
                    break
                if sink not in self._dead:
                    sink.write(data)
        if sink not in self._dead:
            sink.close()
