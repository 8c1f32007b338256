from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0014_visit_service"),
    ]

    operations = [
        migrations.AddField(
            model_name="result",
            name="sketch",
            field=models.JSONField(null=True),
        ),
    ]
