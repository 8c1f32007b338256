from typing import Any

from django.db import migrations, models

_DEFAULTS: dict[str, dict[str, float]] = {
    "depot": {"reliability_target": 0.95, "max_interval_days": 180, "visit_cost": 0.25},
    "equipmenttype": {"inspection_minutes": 5},
}


def mark_entered(apps: Any, schema_editor: Any) -> None:
    """A value was entered if it is not the default, or if a correction or an import changed it."""
    changes, pages = (apps.get_model("fleet", name).objects for name in ("Change", "JournalPage"))
    for kind, defaults in _DEFAULTS.items():
        corrected = changes.filter(record_type=kind).values_list("record_id", "before", "after")
        imported = pages.filter(record_type=kind).values_list("updated", flat=True)
        history = [*corrected, *(update for page in imported for update in page)]
        records = apps.get_model("fleet", kind)._base_manager
        for name, default in defaults.items():
            ids = {
                pk for pk, old, new in history if old.get(name, default) != new.get(name, default)
            }
            entered = models.Q(pk__in=ids) | ~models.Q(**{name: default})
            records.filter(entered).update(**{f"{name}_entered": True})


class Migration(migrations.Migration):
    dependencies = [("fleet", "0016_fewer_indexes")]

    operations = [
        *(
            migrations.AddField(
                model_name=kind,
                name=f"{name}_entered",
                field=models.BooleanField(default=False, editable=False),
            )
            for kind, defaults in _DEFAULTS.items()
            for name in defaults
        ),
        migrations.RunPython(mark_entered, migrations.RunPython.noop),
    ]
