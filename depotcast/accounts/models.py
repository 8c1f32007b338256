"""What is stored about accounts: tokens, limits, identities, failed logins and the first link."""

from datetime import date, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.models import Depot
from fleet.values.digests import digest_of, new_secret

_PREFIX_LENGTH = 9


class Token(models.Model):
    """Lets a program act as its account. The secret itself is not stored."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "tokens")
    label = models.CharField(_("what it is for"), max_length=100, blank=True)
    prefix = models.CharField(max_length=_PREFIX_LENGTH, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    read_only = models.BooleanField(_("read-only"), default=False)
    expires = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @property
    def has_expired(self) -> bool:
        """`expires` is its last day, in UTC."""
        return self.expires is not None and self.expires < timezone.now().date()

    @classmethod
    def issue(
        cls, user: User, label: str = "", read_only: bool = False, expires: date | None = None
    ) -> str:
        """Returns the secret, which cannot be had again."""
        secret = f"dc_{new_secret()}"
        cls.objects.create(
            user=user,
            label=label,
            prefix=secret[:_PREFIX_LENGTH],
            digest=digest_of(secret),
            read_only=read_only,
            expires=expires,
        )
        return secret


class DepotLimit(models.Model):
    """An account with no such row sees every depot. One whose depots were deleted sees none."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="depot_limit", primary_key=True
    )
    depots = models.ManyToManyField(Depot, related_name="+")

    class Meta:
        default_permissions = ()
        permissions = [("reach_every_depot", "Can see every depot")]

    def __str__(self) -> str:
        return ", ".join(map(str, self.depots.all()))


class Identity(models.Model):
    """Who an account is at the single sign-on provider. Such an account has no password."""

    # Nothing tells us that someone has left, if they never sign on again.
    TRUSTED_FOR = timedelta(days=30)

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="identity", primary_key=True
    )
    issuer = models.TextField()
    subject = models.CharField(max_length=255)
    # The last one that the provider had verified. It is never used to find an account.
    address = models.EmailField(blank=True)
    # The last sign-on, or None if the groups then gave no access.
    confirmed_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_per_identity")
        ]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"

    @property
    def has_lapsed(self) -> bool:
        return not self.confirmed_at or self.confirmed_at + self.TRUSTED_FOR < timezone.now()


def identity_of(user: object) -> Identity | None:
    """None for a local account."""
    return getattr(user, "identity", None)


class LoginTries(models.Model):
    """The recent logins that did not succeed, for one name from one address."""

    digest = models.CharField(max_length=64, unique=True)
    count = models.PositiveSmallIntegerField(default=0)
    lapses_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.count} tries"


class FirstAccountLink(models.Model):
    """The one unused link that makes the first admin."""

    digest = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return "First account link"
