import django.db.models.deletion
import django.db.models.functions.comparison
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0015_former_numbers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="event",
            name="event_sequence_once",
        ),
        migrations.RemoveConstraint(
            model_name="inspection",
            name="inspection_of_one_type_once",
        ),
        migrations.RemoveConstraint(
            model_name="inspection",
            name="inspection_of_all_types_once",
        ),
        migrations.RemoveIndex(
            model_name="event",
            name="event_by_vehicle",
        ),
        migrations.AlterField(
            model_name="inspection",
            name="vehicle",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="inspections",
                to="fleet.vehicle",
                verbose_name="vehicle",
            ),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(
                models.F("vehicle"),
                models.F("occurred_at"),
                models.F("equipment"),
                models.Case(models.When(reference="", then="sequence")),
                name="event_once_by_vehicle",
            ),
        ),
        migrations.AddConstraint(
            model_name="inspection",
            constraint=models.UniqueConstraint(
                models.F("vehicle"),
                models.F("performed_at"),
                models.Case(
                    models.When(
                        then=django.db.models.functions.comparison.Coalesce(
                            "equipment", 0, output_field=models.BigIntegerField()
                        ),
                        voided_at=None,
                    )
                ),
                name="inspection_once_by_vehicle",
            ),
        ),
    ]
