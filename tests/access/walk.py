"""Sends requests to the routes, and takes back whatever they store."""

import io
import zipfile
from copy import deepcopy

from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from depotcast import health
from depotcast.accounts.models import Token
from fleet.access import depots_of
from fleet.models import Export
from tests.access.expectations import EXPECTED

METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]


def route_names(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            inner = f"{prefix}{each.namespace}:" if each.namespace else prefix
            yield from route_names(each.url_patterns, inner)
        else:
            yield prefix + each.name if each.name else each.callback.__name__


def lowest_roles(name):
    return dict(part.split(":") for part in EXPECTED[name][0].split())


def arguments(site, side):
    found = {name: getattr(each, "pk", each) for name, each in (vars(site) | vars(side)).items()}
    fixed = {"code": "DOOR", "revision": 1, "calculator": "rate", "table": "events"}
    return found | fixed | {"suffix": "csv", "day": str(side.visit.date)}


class Visitor:
    """Uses a session for pages and a token for the API, so that neither covers for the other."""

    def __init__(self, user=None):
        self.pages, self.api, self.own = Client(), Client(), {"token": 1, "account": 1, "export": 1}
        if user:
            self.pages.force_login(user)
            self.api = Client(headers={"Authorization": f"Bearer {Token.issue(user)}"})
            self.own = {"token": user.tokens.first().pk, "account": user.pk}
            depots = depots_of(user.pk)
            made = {"depots": depots and sorted(depots), "state": "done", "file_name": "a.csv"}
            self.own["export"] = Export.objects.create(asker=user, **made).pk

    def address(self, name, values):
        if name == "no_such_route":
            return "/api/nothing/"
        if name == "api:schema":
            return reverse(name) + "?format=json"  # Writing YAML takes seconds.
        return reverse(name, args=[(values | self.own)[key] for key in EXPECTED[name][1]])

    def send(self, method, address):
        is_api = address.startswith("/api/") and "/docs/" not in address
        client = self.api if is_api else self.pages
        body = ("{}", "application/json") if is_api else ("", "application/x-www-form-urlencoded")
        health.give_workers_time()  # There are none, and /ready/ would soon say so.
        cookies = deepcopy(client.cookies)
        with transaction.atomic():
            reply = client.generic(method, address, *(() if method == "GET" else body))
            reply.body = reply.getvalue()
            transaction.set_rollback(True)
        client.cookies = cookies
        return reply


def text_of(reply, headers=True):
    """In small letters, with a workbook's parts unpacked."""
    body = reply.body
    if body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as book:
            body = b"".join(map(book.read, book.namelist()))
    return f"{reply.headers if headers else ''} {body.decode()}".lower()
