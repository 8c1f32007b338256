import django.core.validators
from django.db import migrations, models

import fleet.validators


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0019_exports"),
    ]

    operations = [
        migrations.AddField(
            model_name="depot",
            name="hours_per_week",
            field=models.FloatField(
                blank=True,
                help_text="The most that the programme may take.",
                null=True,
                validators=[
                    fleet.validators.finite,
                    fleet.validators.above_zero,
                    django.core.validators.MaxValueValidator(1000000),
                ],
                verbose_name="inspection hours a week",
            ),
        ),
        migrations.AddField(
            model_name="depot",
            name="programme_aim",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cheapest", "The lowest cost"),
                    ("same-hours", "The fewest line failures for the same hours"),
                    ("same-failures", "The fewest hours for the same line failures"),
                ],
                help_text="If empty, the lowest cost once failures have costs, and else the same hours.",
                max_length=16,
                verbose_name="aim of the programme",
            ),
        ),
        migrations.AddField(
            model_name="equipmenttype",
            name="safety_critical",
            field=models.BooleanField(
                default=False,
                help_text="A longer interval then needs a named approver and a reason.",
                verbose_name="safety-critical",
            ),
        ),
        migrations.AddConstraint(
            model_name="depot",
            constraint=models.CheckConstraint(
                condition=models.Q(("hours_per_week__gt", 0)), name="depot_hours_per_week_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="depot",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("programme_aim", ""),
                    ("programme_aim", "cheapest"),
                    ("programme_aim", "same-hours"),
                    ("programme_aim", "same-failures"),
                    _connector="OR",
                ),
                name="depot_programme_aim_known",
            ),
        ),
    ]
