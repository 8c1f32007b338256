from django.db import migrations, models

JOBS = ("analysis", "plan", "step")


class Migration(migrations.Migration):
    dependencies = [("reliability", "0008_service_statements")]

    operations = [
        # Only the names in Python change.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameModel("Draft", "SplitRun"),
                migrations.AlterModelTable("splitrun", "reliability_draft"),
                migrations.AlterField(
                    "splitrun",
                    "analysis",
                    models.OneToOneField(
                        "reliability.analysis", models.CASCADE, related_name="split"
                    ),
                ),
                migrations.RenameField("step", "draft", "run"),
                migrations.AlterField(
                    "step",
                    "run",
                    models.ForeignKey(
                        "reliability.splitrun", models.CASCADE, "steps", db_column="draft_id"
                    ),
                ),
                migrations.RenameField("step", "claims", "attempts"),
                migrations.AlterField(
                    "step", "attempts", models.PositiveIntegerField(default=0, db_column="claims")
                ),
                *(migrations.RenameField(name, "claimed_until", "lease_until") for name in JOBS),
                *(
                    migrations.AlterField(
                        name,
                        "lease_until",
                        models.DateTimeField(null=True, db_column="claimed_until"),
                    )
                    for name in JOBS
                ),
            ]
        ),
        migrations.AddField("analysis", "askers", models.JSONField(default=dict)),
        *(
            migrations.AddField(
                name, "attempts", models.PositiveIntegerField(default=0, db_column="claims")
            )
            for name in ("analysis", "plan")
        ),
        *(
            migrations.AddField(name, "lease_key", models.CharField(default="", max_length=32))
            for name in JOBS
        ),
    ]
