from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0013_trials"),
    ]

    operations = [
        migrations.AddField(
            model_name="visit",
            name="service",
            field=models.TextField(blank=True, default=""),
        ),
    ]
