import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0025_inbox"),
    ]

    operations = [
        migrations.CreateModel(
            name="ChangedRange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("field", models.CharField(max_length=20)),
                ("first", models.BigIntegerField()),
                ("last", models.BigIntegerField()),
                ("left_vehicle", models.BigIntegerField(null=True)),
                ("left_depot", models.BigIntegerField(null=True)),
                ("writer", models.BigIntegerField(null=True)),
                (
                    "noted_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("writer__isnull", False)),
                        fields=["writer", "id"],
                        name="changed_by_writer",
                    ),
                    models.Index(
                        condition=models.Q(("left_depot__isnull", False)),
                        fields=["left_depot"],
                        name="changed_by_depot_left",
                    ),
                ],
            },
        ),
    ]
