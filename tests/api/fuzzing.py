"""Sends Schemathesis's requests to the site in this process, each to the same records."""

import os

import hypothesis
from django.db import transaction
from hypothesis import strategies
from schemathesis import GenerationMode, checks

EXAMPLES = int(os.environ.get("TEST_API_EXAMPLES", "4"))
SEED = int(os.environ.get("TEST_API_SEED", "1"))
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
AWKWARD = [
    "a\0b",
    "",
    2**63,
    -(10**30),
    1e308,
    "0001-01-01",
    "9999-12-31",
    None,
    [[]],
    {"\0": "\0"},
]


def send(case, secret):
    """Returns the status of a reply that keeps to the schema."""
    with transaction.atomic():
        response = case.call(headers={"Authorization": f"Bearer {secret}"})
        transaction.set_rollback(True)
    case.validate_response(response, checks=CHECKS)
    return response.status_code


def send_generated(operation, secret, path):
    """Made-up ids hardly ever name a record, so most requests get `path`, which does."""
    modes = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]

    @hypothesis.seed(SEED)
    @hypothesis.settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategies.one_of(modes), strategies.integers(0, 3))
    def run(case, choice):
        if choice < 3:
            case.path_parameters = path
            case.headers.pop("If-Match", None)
        send(case, secret)

    run()


def awkward_cases(operation, path, body, fields):
    """A request that works, with one value at a time replaced by one that databases dislike."""
    depth = len(AWKWARD) if EXAMPLES > 10 else 1
    for value in AWKWARD[:depth]:
        for name in path:
            if value:
                yield operation.Case(path_parameters={name: value}, **body)
        for parameter in operation.query:
            yield operation.Case(path_parameters=path, query={parameter.name: str(value)}, **body)
        for name in fields:
            yield operation.Case(
                path_parameters=path, **body | {"body": body["body"] | {name: value}}
            )
