import unicodedata
from typing import Any

from django.db import migrations


def _key(number: str) -> str:
    return " ".join(unicodedata.normalize("NFC", number).split()).casefold()


def note_former_numbers(apps: Any, _editor: Any) -> None:
    """The history holds each renumbering, and the vehicle at least its first number."""
    former, changes = apps.get_model("fleet", "FormerNumber"), apps.get_model("fleet", "Change")
    corrections = changes.objects.filter(record_type="vehicle", action="corrected").order_by("pk")
    for vehicle in apps.get_model("fleet", "Vehicle").objects.exclude(before_correction=None):
        numbers = [
            (change.before["number"], change.made_at.date())
            for change in corrections.filter(record_id=vehicle.pk)
            if "number" in change.before
            and _key(change.before["number"]) != _key(change.after["number"])
        ]
        first = (vehicle.before_correction or {}).get("number", vehicle.number)
        if not numbers and _key(first) != vehicle.key:
            numbers = [(first, None)]
        for number, noted_on in numbers:
            former.objects.create(
                vehicle=vehicle, key=_key(number), number=number, noted_on=noted_on
            )


class Migration(migrations.Migration):
    dependencies = [("fleet", "0014_work_orders_and_numbers")]

    operations = [migrations.RunPython(note_former_numbers, migrations.RunPython.noop)]
