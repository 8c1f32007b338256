"""Every operation of the schema, tried by Schemathesis. docs/running.md has the deeper run."""

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections

from depotcast.accounts.models import Token
from fleet.models import Photo
from reliability import calculators
from reliability.jobs import analyses
from reliability.models import Analysis, Part
from reliability.scope import Scope
from tests.api import fuzzing
from tests.api.bodies import BODIES, LOGS, NAMED, create
from tests.dashboards.depot import store_depot
from tests.uploads.conftest import STANDARD, file, work
from tests.uploads.test_api import PROFILE
from tests.visits.conftest import visit

pytestmark = pytest.mark.slow
SAVED_PROFILE = {"name": "Workshop", "profile": PROFILE}
# These clash with none of the records that `ids` makes.
NEW_BODIES = {
    **{route: dict.fromkeys(body, "New") for route, body in NAMED.items()},
    **{route: body | {"vehicle": "T-8"} for route, body in LOGS.items()},
    "import-profiles": SAVED_PROFILE | {"name": "New"},
    "merges": {"kind": "vehicle", "source": "T-9", "target": "T-8"},
}


@pytest.fixture
def simulated(db, tmp_path):
    store_depot(tmp_path)


@pytest.fixture
def schema(rest):
    loaded = schemathesis.openapi.from_dict(rest.get("/api/v1/schema/?format=json").json())
    loaded.app = WSGIHandler()
    return loaded


@pytest.fixture
def ids(simulated, rest):
    """A record for each route, in a depot that has been analysed."""
    found = {route: create(rest, route)[1]["id"] for route in BODIES}
    for number in ("T-8", "T-9", "T-10"):
        create(rest, "vehicles", vehicle=number)
    merged = rest.post("/api/v1/merges/", NEW_BODIES["merges"] | {"source": "T-10"})
    upload = rest.post("/api/v1/imports/", {"files": [file("log.csv", STANDARD)]}, "multipart")
    work()
    for part in Part:
        analyses.refresh_scope(Scope(), part)
    return found | {
        "merges": merged.json()["id"],
        "imports": upload.json()["id"],
        "import-profiles": rest.post("/api/v1/import-profiles/", SAVED_PROFILE).json()["id"],
        "photos": Photo.objects.create(event_id=found["events"], width=1, height=1).pk,
        "schedule": visit(number="T-7").pk,
        "analyses": Analysis.objects.earliest("pk").pk,
    }


@pytest.fixture
def one_connection(ids, schema):
    """Requests must not close the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def plain_request(operation, ids):
    """The path parameters and the body of a request that should be accepted."""
    route, *rest = operation.path.split("/")[3:-1]
    path = {each.name: ids.get(route, "COL") for each in operation.path_parameters}
    if not any(each.media_type == "application/json" for each in operation.body):
        return path, {}
    if route == "calculators":
        body = dict(calculators.load(rest[0]).example)
    else:
        body = {} if len(rest) > 1 else NEW_BODIES.get(route, {})
    return path, {"body": body, "media_type": "application/json"}


def field_names(operation, schema):
    shape = operation.definition.raw["requestBody"]["content"]["application/json"]["schema"]
    shapes = schema.raw_schema["components"]["schemas"]
    return list(shapes.get(shape.get("$ref", "").split("/")[-1], shape)["properties"])


def test_no_request_gets_a_server_error_or_a_reply_outside_the_schema(
    ids, schema, planner, one_connection, subtests
):
    secret, statuses = Token.issue(planner), {}
    for operation in (each.ok() for each in schema.get_all_operations()):
        with subtests.test(operation.label):
            path, body = plain_request(operation, ids)
            plain = operation.Case(path_parameters=path, **body)
            statuses[operation.label] = fuzzing.send(plain, secret)
            fields = field_names(operation, schema) if body else []
            for case in fuzzing.awkward_cases(operation, path, body, fields):
                fuzzing.send(case, secret)
            fuzzing.send_generated(operation, secret, path)
    assert len(statuses) == sum(map(len, schema.raw_schema["paths"].values()))
    assert {label: status for label, status in statuses.items() if status >= 300} == {
        "POST /api/v1/events/{id}/photos/": 400,
        "POST /api/v1/imports/": 400,
        "POST /api/v1/imports/{id}/undo/": 409,
        "POST /api/v1/imports/{id}/reapply/": 400,
        "DELETE /api/v1/imports/{id}/files/": 409,
        "GET /api/v1/imports/{id}/rejected-rows/": 404,
        "GET /api/v1/trials/{id}/": 404,
        "POST /api/v1/schedule/{id}/correct/": 400,
        "POST /api/v1/schedule/{id}/void/": 400,
    }
