import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0010_feed_makers"),
    ]

    operations = [
        migrations.CreateModel(
            name="Adoption",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("lease_until", models.DateTimeField(db_column="claimed_until", null=True)),
                ("lease_key", models.CharField(default="", max_length=32)),
                ("attempts", models.PositiveIntegerField(db_column="claims", default=0)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("approved", "Programme approved"),
                            ("entered", "Today's programme entered"),
                            ("restored", "Went back"),
                            ("interval", "One interval approved"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waits for its start"),
                            ("started", "Started"),
                            ("withdrawn", "Withdrawn"),
                            ("failed", "Could not start"),
                        ],
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("starts_on", models.DateField()),
                ("started_at", models.DateTimeField(null=True)),
                ("variants", models.JSONField(default=list)),
                ("replaced", models.JSONField(default=list)),
                ("moves", models.JSONField(default=list)),
                ("promised", models.JSONField(null=True)),
                ("is_recommended", models.BooleanField(default=False)),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("made_by", models.CharField(blank=True, max_length=150)),
                ("reason", models.TextField(blank=True)),
                ("approver", models.CharField(blank=True, max_length=150)),
                ("withdrawn_at", models.DateTimeField(null=True)),
                ("withdrawn_by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ["-id"],
                "default_permissions": ("view",),
            },
        ),
    ]
