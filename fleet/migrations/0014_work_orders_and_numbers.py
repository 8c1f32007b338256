import datetime

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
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
        migrations.CreateModel(
            name="Merge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("vehicle", "Vehicles"), ("equipment", "Equipment codes")],
                        max_length=12,
                    ),
                ),
                ("source_id", models.BigIntegerField(null=True)),
                ("target_id", models.BigIntegerField()),
                ("source_name", models.TextField()),
                ("target_name", models.TextField()),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("made_by", models.CharField(blank=True, max_length=150)),
                ("journal", models.JSONField(null=True)),
                ("undone_at", models.DateTimeField(null=True)),
                ("undone_by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ["-id"],
                "default_permissions": (),
            },
        ),
        migrations.RemoveConstraint(
            model_name="alias",
            name="one_vehicle_by_alias",
        ),
        migrations.AddField(
            model_name="alias",
            name="free_from",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="alias",
            name="since",
            field=models.DateField(null=True),
        ),
        migrations.AlterField(
            model_name="change",
            name="action",
            field=models.CharField(
                choices=[
                    ("corrected", "Corrected"),
                    ("voided", "Voided"),
                    ("restored", "Restored"),
                    ("deleted", "Deleted"),
                    ("merged", "Merged"),
                    ("unmerged", "Merge undone"),
                    ("moved", "Moved"),
                    ("pinned", "Pinned"),
                    ("unpinned", "Unpinned"),
                    ("waived", "Waived"),
                    ("published", "Published"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="alias",
            index=models.Index(fields=["key"], name="alias_by_key"),
        ),
        migrations.AddField(
            model_name="merge",
            name="source_depot",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="fleet.depot",
            ),
        ),
        migrations.AddConstraint(
            model_name="merge",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind", "vehicle"), ("kind", "equipment"), _connector="OR"),
                name="merge_kind_known",
            ),
        ),
    ]
