"""The code flow with the provider. Authlib checks the state, PKCE, signature, expiry and nonce.

The provider's settings and keys are read afresh each time, so a change there needs no restart.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import quote_plus

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import MismatchingStateError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext as _
from joserfc.errors import JoseError
from requests import RequestException

from depotcast.accounts.sso.identities import Person, SignInError
from depotcast.accounts.sso.setup import Setup, is_secure_address

_SCOPES = ["openid", "profile", "email"]
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
# Only what the provider's public keys can check: never "none", nor a shared secret.
_SIGNATURES = ("RS", "PS", "ES", "Ed")
_LONGEST_SUBJECT = 255


def begin(request: HttpRequest, setup: Setup, callback: str, ask_again: bool) -> tuple[str, str]:
    """The address to send the browser to, and the state with which it will come back."""
    with _explaining():
        client = _client(setup)
        # Some providers give the groups only under this scope. Others refuse a scope they lack.
        offered = client.server_metadata.get("scopes_supported") or []
        scope = " ".join([*_SCOPES, *{"groups"}.intersection(offered)])
        prompt = {"prompt": "login"} if ask_again else {}
        asked = client.create_authorization_url(callback, scope=scope, **prompt)
        client.save_authorize_data(request, redirect_uri=callback, **asked)
    return asked["url"], asked["state"]


def finish(request: HttpRequest, setup: Setup) -> Person:
    with _explaining():
        client = _client(setup)
        issuer = client.server_metadata["issuer"]
        # Authlib checks the audience only if it is told to.
        expected = {"iss": {"values": [issuer]}, "aud": {"values": [setup.client_id]}}
        token = client.authorize_access_token(request, claims_options=expected)
        if "id_token" not in token:
            raise ValueError("the reply holds no ID token")
        claims = token["userinfo"]
        subject = claims["sub"]
        if not (isinstance(subject, str) and 0 < len(subject) <= _LONGEST_SUBJECT):
            raise ValueError("the subject must be text of 1 to 255 characters")
        sources = [claims]
        if _groups(claims, setup.groups_claim) is None:
            sources += _user_info(client, token, subject)
        elif "email" not in claims:
            with suppress(RequestException):
                sources += _user_info(client, token, subject)
        return _person(issuer, subject, sources, setup.groups_claim)


def _client(setup: Setup) -> Any:
    issuer = setup.issuer.rstrip("/")
    client = OAuth().register(
        "provider",
        client_id=setup.client_id,
        client_secret=setup.client_secret,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "code_challenge_method": "S256",
            "default_timeout": settings.SILENCE_SECONDS,
        },
    )
    found = client.load_server_metadata()
    if str(found.get("issuer")).rstrip("/") != issuer:
        raise ValueError(f"DEPOTCAST_SSO_ISSUER differs from its own, {found.get('issuer')}")
    for name in (*_ENDPOINTS, *filter(found.get, ["userinfo_endpoint"])):
        if not is_secure_address(str(found.get(name))):
            raise ValueError(f"its {name} is not an https:// address")
    signatures = "id_token_signing_alg_values_supported"
    usable = [name for name in found.get(signatures, []) if name.startswith(_SIGNATURES)]
    found[signatures] = usable or ["RS256"]
    _choose_how_to_send_the_secret(client)
    return client


def _choose_how_to_send_the_secret(client: Any) -> None:
    """The Basic header must hold it URL-encoded, which Authlib and some providers leave out.

    So a secret that encoding would change goes in the form instead, where the provider allows it.
    """
    methods = client.server_metadata.get("token_endpoint_auth_methods_supported", [])
    encoded = quote_plus(client.client_secret)
    suits_basic = "client_secret_basic" in methods and encoded == client.client_secret
    if "client_secret_post" in methods and not suits_basic:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    else:
        client.client_secret = encoded


def _user_info(client: Any, token: Any, subject: str) -> list[dict[str, Any]]:
    if not client.server_metadata.get("userinfo_endpoint"):
        return []
    claims = client.userinfo(token=token)
    if claims.get("sub") != subject:
        raise ValueError("the user info is that of another subject")
    return [claims]


def _person(issuer: str, subject: str, sources: list[dict[str, Any]], groups_claim: str) -> Person:
    """The ID token comes first in `sources`. An address and its proof come from the same one."""
    lists = (_groups(claims, groups_claim) for claims in sources)
    names = (claims.get(key) for key in ("preferred_username", "email") for claims in sources)
    proven = (each for each in sources if each.get("email_verified") in (True, "true"))
    verified = (claims.get("email") for claims in proven)
    return Person(
        issuer=issuer,
        subject=subject,
        name=str(next(filter(None, names), "")),
        verified_address=str(next(filter(None, verified), "")),
        groups=next((groups for groups in lists if groups is not None), []),
    )


def _groups(claims: Mapping[str, Any], name: str) -> list[str] | None:
    """`name` is a claim, or a path to one such as realm_access.roles."""
    value: Any = claims
    for key in [name] if name in claims else name.split("."):
        value = value.get(key) if isinstance(value, Mapping) else None
    if value is None:
        return None
    return [str(group) for group in (value if isinstance(value, list) else [value])]


@contextmanager
def _explaining() -> Iterator[None]:
    try:
        yield
    except MismatchingStateError as error:
        raise SignInError.stale() from error
    except RequestException as error:
        message = _("The sign-on service does not answer properly. Try later, or use a password.")
        raise SignInError(message, repr(error)) from error
    # The last four are what a reply of the wrong shape gives.
    except (AuthlibBaseError, JoseError, ValueError, TypeError, KeyError, AttributeError) as error:
        if getattr(error, "error", "") == "access_denied":
            message = _("The sign-on was cancelled, or the sign-on service refused it.")
        else:
            message = _("The sign-on failed. An admin can find the cause in the site's log.")
        raise SignInError(message, repr(error)) from error
