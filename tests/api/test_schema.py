import jsonschema
import pytest
import yaml
from django.core.management import call_command
from playwright.sync_api import expect

from fleet.models import VehicleModel
from tests.api.bodies import BODIES, create
from tests.fixtures.accounts import PASSWORD


def allowing_null(schema):
    """From OpenAPI's `nullable` to JSON Schema."""
    if not isinstance(schema, dict):
        return schema
    plain = {key: allowing_null(value) for key, value in schema.items()}
    return {"anyOf": [plain, {"type": "null"}]} if schema.get("nullable") is True else plain


def test_the_schema_is_valid_and_generated_without_warnings(db, tmp_path):
    path = tmp_path / "schema.yaml"
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", str(path))
    schema = yaml.safe_load(path.read_text(encoding="utf-8"))
    schemes = schema["components"]["securitySchemes"]
    assert schemes["bearerAuth"] == {"type": "http", "scheme": "bearer"}
    assert {f"/api/v1/{route}/" for route in BODIES} <= schema["paths"].keys()


@pytest.mark.slow
def test_the_schema_is_served_as_yaml_and_json_and_the_replies_follow_it(rest):
    schema = rest.get("/api/v1/schema/?format=json").json()
    assert yaml.safe_load(rest.get("/api/v1/schema/").content) == schema
    components = {"components": allowing_null(schema["components"])}
    for route in BODIES:
        create(rest, route)
        reply = schema["paths"][f"/api/v1/{route}/"]["get"]["responses"]["200"]
        shape = reply["content"]["application/json"]["schema"]
        jsonschema.validate(rest.get(f"/api/v1/{route}/").json(), shape | components)


@pytest.mark.parametrize("path", ["/api/v1/", "/api/v1/schema/"])
def test_the_index_and_the_schema_need_an_account(client, staff_client, path):
    assert [each.get(path).status_code for each in (client, staff_client)] == [401, 200]


def test_a_planner_logs_in_to_the_api_page_and_tries_a_request(live_server, planner, page):
    page.goto(f"{live_server.url}/api/v1/docs/")
    page.get_by_label("Account name").fill("planner")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    operation = page.locator("#operations-vehicle-models-vehicle_models_create")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("textarea").fill('{"name": "Solaris"}')
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text("201", timeout=30_000)
    assert VehicleModel.objects.get().name == "Solaris"
    assert page.locator("script:not([src])").count() == 0
