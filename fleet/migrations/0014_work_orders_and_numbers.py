import datetime

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import fleet.validators


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0013_inspections_by_type"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FormerNumber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField(db_index=True)),
                ("number", models.CharField(max_length=50)),
                ("replaced_on", models.DateField(null=True)),
                ("noted_on", models.DateField(null=True)),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.AlterModelOptions(
            name="vehicle",
            options={"ordering": ["key", "id"], "verbose_name": "vehicle"},
        ),
        migrations.RemoveConstraint(
            model_name="event",
            name="event_reference_once",
        ),
        migrations.AddField(
            model_name="event",
            name="cost",
            field=models.FloatField(
                blank=True,
                help_text="A credit, such as for a returned part, is below 0.",
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(-1000000000000.0),
                    django.core.validators.MaxValueValidator(1000000000000.0),
                ],
                verbose_name="cost",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="delay_minutes",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000000),
                ],
                verbose_name="delay, minutes",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="downtime_hours",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="downtime, hours",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="labour_hours",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="labour, hours",
            ),
        ),
        migrations.AddField(
            model_name="inspection",
            name="cost",
            field=models.FloatField(
                blank=True,
                help_text="A credit, such as for a returned part, is below 0.",
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(-1000000000000.0),
                    django.core.validators.MaxValueValidator(1000000000000.0),
                ],
                verbose_name="cost",
            ),
        ),
        migrations.AddField(
            model_name="inspection",
            name="delay_minutes",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000000),
                ],
                verbose_name="delay, minutes",
            ),
        ),
        migrations.AddField(
            model_name="inspection",
            name="downtime_hours",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="downtime, hours",
            ),
        ),
        migrations.AddField(
            model_name="inspection",
            name="labour_hours",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.validators.finite,
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="labour, hours",
            ),
        ),
        migrations.AlterField(
            model_name="vehicle",
            name="in_service",
            field=models.DateField(
                blank=True,
                help_text="If empty, it is worked out from the vehicle's records.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                    django.core.validators.MaxValueValidator(datetime.date(2200, 1, 1)),
                ],
                verbose_name="joined the fleet",
            ),
        ),
        migrations.AlterField(
            model_name="vehicle",
            name="key",
            field=models.TextField(db_index=True, editable=False),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(
                condition=models.Q(("voided_at", None), models.Q(("reference", ""), _negated=True)),
                fields=("vehicle", "equipment", "reference", "sequence"),
                name="event_reference_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="vehicle",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retired", None)),
                fields=("key",),
                name="vehicle_number_held_once",
            ),
        ),
        migrations.AddField(
            model_name="formernumber",
            name="vehicle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="former_numbers",
                to="fleet.vehicle",
            ),
        ),
    ]
