from typing import Any

from django.conf import settings
from django.db import migrations, models


def find_makers(apps: Any, schema_editor: Any) -> None:
    """An account that is younger than the feed only has its maker's name."""
    accounts = apps.get_model(settings.AUTH_USER_MODEL).objects.filter(
        username=models.OuterRef("made_by"), date_joined__lte=models.OuterRef("made_at")
    )
    apps.get_model("reliability", "Feed").objects.update(
        maker=models.Subquery(accounts.values("pk"))
    )
    # PostgreSQL makes no index on a table whose new keys are still unchecked.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0009_leases"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="feed",
            name="maker",
            field=models.ForeignKey(
                null=True, on_delete=models.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.RunPython(find_makers, migrations.RunPython.noop),
    ]
