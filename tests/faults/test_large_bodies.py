"""The body is never sent to its end, so an answer shows that the server did not wait for it."""

import json
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from io import BytesIO
from urllib.parse import urlsplit

import pytest

from depotcast.guards import measuring_chunked_bodies
from tests.fixtures.command import CHECKOUT

HUGE = {"Content-Length": str(500 * 10**6)}
CHUNKED = {"Transfer-Encoding": "chunked"}
TOKEN = {"Authorization": "Bearer wrong"}
MEGABYTE = b" " * 2**20


@contextmanager
def waitress(command):
    with command.serve() as site:
        yield site.url
    assert site.complaints == ""


@contextmanager
def gunicorn(command):
    options = ["--bind=127.0.0.1:0", "--threads=8", "--no-control-socket", "--graceful-timeout=1"]
    with subprocess.Popen(
        [sys.executable, "-m", "gunicorn", "depotcast.wsgi", *options],
        env=command.env | {"PYTHONPATH": str(CHECKOUT)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield next(line for line in process.stderr if "Listening at" in line).split()[-2]
        finally:
            process.terminate()


@pytest.mark.parametrize("server", [waitress, gunicorn])
def test_a_large_body_is_refused_before_it_is_stored(ready_command, server):
    def post(path, headers, body=b""):
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
            connection.request("POST", path, headers=headers | {"Connection": "close"}, body=body)
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

    def unfinished(path, headers, megabytes):
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
            connection.putrequest("POST", path)
            for header in (headers | CHUNKED).items():
                connection.putheader(*header)
            connection.endheaders(b"100000\r\n%s\r\n" % MEGABYTE * megabytes)
            return connection.getresponse().status

    with server(ready_command) as url:
        assert post("/login/", HUGE)[0] == 413
        assert post("/imports/", HUGE | {"Cookie": "csrftoken=" + "a" * 32})[0] == 403
        assert post("/api/v1/imports/", HUGE)[0] == 401
        assert post("/api/v1/imports/", TOKEN | {"Content-Length": str(10**10)})[0] == 413
        assert unfinished("/login/", {}, 3) == 413
        assert unfinished("/api/v1/imports/", {}, 3) == 401

        if server is waitress:  # A client that sends all before it reads still learns the cause.
            status, text = post("/api/v1/events/", TOKEN, MEGABYTE * 30)
            assert (status, "2.6 MB" in json.loads(text)["detail"]) == (413, True)
        for upload in (MEGABYTE * 3, iter([MEGABYTE] * 3)):
            assert "token is wrong" in post("/api/v1/imports/", TOKEN, upload)[1]


def test_a_chunked_body_within_the_limit_reaches_the_site_with_its_length():
    site = measuring_chunked_bodies(
        lambda env, _: (env["CONTENT_LENGTH"], env["wsgi.input"].read())
    )
    request = {"HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": BytesIO(MEGABYTE)}
    assert site(request, None) == ("1048576", MEGABYTE)
