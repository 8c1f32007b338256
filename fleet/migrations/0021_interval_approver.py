from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0020_programme_settings"),
    ]

    operations = [
        migrations.AddField(
            model_name="intervalchange",
            name="approver",
            field=models.CharField(blank=True, default="", max_length=150),
        ),
    ]
