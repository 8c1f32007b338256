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


def list_past_merges(apps: Any, _editor: Any) -> None:
    """They left a line in the history, but no journal to undo them by."""
    changes = apps.get_model("fleet", "Change").objects.filter(action="merged").order_by("pk")
    depots = {depot.key: depot for depot in apps.get_model("fleet", "Depot").objects.all()}
    aliases = apps.get_model("fleet", "Alias").objects.exclude(vehicle=None)
    for change in changes:
        if "merged" not in change.before:
            continue
        is_vehicle = change.record_type == "vehicle"
        name = "number" if is_vehicle else "code"
        apps.get_model("fleet", "Merge").objects.create(
            kind="vehicle" if is_vehicle else "equipment",
            target_id=change.record_id,
            source_name=change.before[name],
            target_name=change.after[name],
            source_depot=depots.get(_key(change.before["merged"].get("depot", ""))),
            made_at=change.made_at,
            made_by=change.made_by,
        )
        if is_vehicle:
            # A source's first number became an alias too, which the history does not name.
            named = aliases.filter(key=_key(change.before[name]))
            undated = aliases.filter(vehicle=change.record_id, free_from=None)
            named.update(since=change.before["merged"].get("in_service"))
            (named | undated).update(free_from=change.made_at.date())


class Migration(migrations.Migration):
    dependencies = [("fleet", "0014_work_orders_and_numbers")]

    operations = [
        migrations.RunPython(note_former_numbers, migrations.RunPython.noop),
        migrations.RunPython(list_past_merges, migrations.RunPython.noop),
    ]
