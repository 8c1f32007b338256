import pytest
from django.urls import reverse

from fleet.models import Event, Inspection
from tests import factories
from tests.records.helpers import errors, submit, url

AMOUNTS = {"delay_minutes": 12.5, "downtime_hours": 0, "labour_hours": 3, "cost": -1250.75}


@pytest.mark.parametrize("log", [Event, Inspection])
def test_what_a_job_took_is_logged_corrected_shown_and_exported(log, staff, staff_client, api):
    name, equipment = log._meta.model_name, factories.equipment()
    add = f"{url(f'{name}-add')}?vehicle={factories.vehicle()}"
    sections = staff_client.get(add).context["form"].sections()
    assert [each["is_open"] for each in sections if "cost" in str(each["group"])] == [False]
    given = {"equipment": equipment.pk, "kind": "fault", **AMOUNTS}
    assert list(errors(submit(staff_client, add, **given | {"labour_hours": -1}))) == [
        "labour_hours"
    ]
    submit(staff_client, add, **given)
    record = log.objects.get()

    address = f"/api/v1/{name}s/{record.pk}/"
    assert api(staff).patch(address, {"cost": "5"}).status_code == 400
    read = api(staff).patch(address, {"labour_hours": 4}).json()
    assert {key: read[key] for key in AMOUNTS} == AMOUNTS | {"labour_hours": 4}
    page = staff_client.get(url(f"{name}-detail", record)).text
    for shown in ("Downtime, hours</dt><dd>0<", "-1,250.75", "hours: from <b>3</b> to <b>4</b>"):
        assert shown in page
    assert b"12.5,0,4,-1250.75" in staff_client.get(f"/exports/records/{name}s.csv").getvalue()
    assert ",".join(AMOUNTS).encode() in staff_client.get(url_of_template(name)).getvalue()


def url_of_template(name):
    return reverse("export-template", args=[f"{name}s", "csv"])
