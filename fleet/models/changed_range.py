from django.db import models
from django.db.models.functions import Now


class ChangedRange(models.Model):
    """Says that the records of a `kind` whose `field` lies from `first` to `last` may have changed.

    The database's own triggers write these, for the API's feed of changes: see `fleet.db.changes`.
    """

    kind = models.CharField(max_length=20)
    field = models.CharField(max_length=20)
    first = models.BigIntegerField()
    last = models.BigIntegerField()
    # The ids of what the records were taken from, so that its accounts learn that they are gone.
    left_vehicle = models.BigIntegerField(null=True)
    left_depot = models.BigIntegerField(null=True)
    # PostgreSQL's number for the transaction.
    writer = models.BigIntegerField(null=True)
    noted_at = models.DateTimeField(db_default=Now())

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(
                fields=["writer", "id"],
                condition=models.Q(writer__isnull=False),
                name="changed_by_writer",
            ),
            models.Index(
                fields=["left_depot"],
                condition=models.Q(left_depot__isnull=False),
                name="changed_by_depot_left",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} with {self.field} {self.first} to {self.last}"
