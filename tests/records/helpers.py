from datetime import datetime

from django.urls import reverse

from fleet.models import Depot
from fleet.records.writing import create_record
from tests import factories


def utc(text):
    return datetime.fromisoformat(f"{text}Z")


def vehicle_in(zone, number="1001"):
    depot = create_record(Depot(name=zone.split("/")[-1], time_zone=zone))
    return factories.vehicle(number, depot=depot)


def url(name, record=None):
    return reverse(name, args=[record.pk] if record else [])


def shown_values(client, address):
    """What a browser would send for the form at this address, left as it is."""
    values = {field.name: field.value() for field in client.get(address).context["form"]}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def submit(client, address, **changes):
    return client.post(address, shown_values(client, address) | changes)


def errors(response):
    return {name: list(messages) for name, messages in response.context["form"].errors.items()}
