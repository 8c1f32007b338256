"""API tokens: how a request shows one, and how the schema describes that."""

from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from depotcast.accounts.models import Token, identity_of
from fleet.values.digests import digest_of


class BearerTokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").strip().partition(" ")
        # Another scheme may be meant for a proxy in front of the site.
        if scheme.lower() != "bearer":
            return None
        tokens = Token.objects.select_related("user__identity")
        token = tokens.filter(digest=digest_of(secret.strip())).first()
        if token is None:
            raise AuthenticationFailed(_("This token is wrong, or has been revoked."))
        if not token.user.is_active:
            raise AuthenticationFailed(_("This token's account is not active."))
        if (identity := identity_of(token.user)) and identity.has_lapsed:
            raise AuthenticationFailed(
                _("This token works again once its owner has logged in by single sign-on.")
            )
        if token.has_expired:
            raise AuthenticationFailed(
                _("This token has expired. Its last day was %s.") % token.expires
            )
        # Here and not in a permission class, which a view could leave out.
        if token.read_only and _may_write(request):
            raise PermissionDenied(_("This token is read-only."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="Depotcast"'


def _may_write(request: Request) -> bool:
    view = (request.parser_context or {}).get("view")
    return request.method not in SAFE_METHODS and not getattr(view, "stores_nothing", False)


class BearerTokenScheme(OpenApiAuthenticationExtension):
    """Declares the tokens in the OpenAPI schema. Defining the class registers it."""

    target_class = "depotcast.accounts.authentication.BearerTokenAuthentication"
    name = "bearerAuth"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
