from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("fleet", "0017_entered_settings")]

    operations = [
        # With their columns named first, the renamed fields keep them.
        migrations.AlterField(
            "import", "claimed_until", models.DateTimeField(null=True, db_column="claimed_until")
        ),
        migrations.AlterField(
            "import", "claims", models.PositiveIntegerField(default=0, db_column="claims")
        ),
        migrations.RenameField("import", "claimed_until", "lease_until"),
        migrations.RenameField("import", "claims", "attempts"),
        migrations.AddField("import", "lease_key", models.CharField(default="", max_length=32)),
        migrations.CreateModel(
            "WorkerSign",
            [
                ("queue", models.CharField(max_length=12, primary_key=True, serialize=False)),
                ("given_at", models.DateTimeField()),
            ],
            options={"default_permissions": ()},
        ),
    ]
