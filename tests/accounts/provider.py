"""An OpenID Connect provider on 127.0.0.1: django-oauth-toolkit, which shares no code with Authlib.

Run as a script, with a folder. `people.json` there gives each person's `claims`, and what is to
differ in their `id_token` or `userinfo`. Anybody may log in by name.
"""

import json
import sys
from pathlib import Path

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse, HttpResponseRedirect
from django.urls import include, path
from jwcrypto import jwk, jwt

FOLDER, CLIENT_ID, SECRET, CALLBACKS = Path(sys.argv[1]), *sys.argv[2:5]
KEY, OTHER_KEY = (jwk.JWK.generate(kty="RSA", size=2048) for _ in range(2))
APPS = ["django.contrib.auth", "django.contrib.contenttypes", "oauth2_provider"]
settings.configure(
    SECRET_KEY="provider",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=sys.modules[__name__],
    INSTALLED_APPS=APPS,
    MIGRATION_MODULES={name.rpartition(".")[2]: None for name in APPS},
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": FOLDER / "db"}},
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    SESSION_ENGINE="django.contrib.sessions.backends.signed_cookies",
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    LOGIN_URL="/login/",
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": KEY.export_to_pem(private_key=True, password=None).decode(),
        "OAUTH2_VALIDATOR_CLASS": f"{__name__}.Validator",
        "PKCE_REQUIRED": True,
        "SCOPES": {name: name for name in ("openid", "profile", "email", "groups")},
    },
)
django.setup()

from django.contrib.auth import login  # noqa: E402
from django.contrib.auth.models import User  # noqa: E402
from oauth2_provider.models import Application  # noqa: E402
from oauth2_provider.oauth2_validators import OAuth2Validator  # noqa: E402


def person(request):
    return json.loads((FOLDER / "people.json").read_text())[request.user.username]


class Validator(OAuth2Validator):
    oidc_claim_scope = None

    def get_additional_claims(self, request):
        return {"sub": request.user.username, **person(request)["claims"]}

    def get_userinfo_claims(self, request):
        return super().get_userinfo_claims(request) | person(request).get("userinfo", {})

    def get_id_token_dictionary(self, token, token_handler, request):
        claims, expiry = super().get_id_token_dictionary(token, token_handler, request)
        return claims | person(request).get("id_token", {}), expiry

    def finalize_id_token(self, id_token, token, token_handler, request):
        signed = super().finalize_id_token(id_token, token, token_handler, request)
        if not person(request).get("wrong_key"):
            return signed
        header = {"alg": "RS256", "kid": KEY.thumbprint()}
        again = jwt.JWT(header, json.dumps(id_token))
        again.make_signed_token(OTHER_KEY)
        return again.serialize()


def login_page(request):
    if "name" not in request.POST:
        return HttpResponse(
            '<link rel="icon" href="data:,"><form method="post">'
            '<label>Who are you? <input name="name"></label><button>Enter</button></form>'
        )
    login(request, User.objects.get_or_create(username=request.POST["name"])[0])
    return HttpResponseRedirect(request.GET["next"])


urlpatterns = [path("login/", login_page), path("o/", include("oauth2_provider.urls"))]

call_command("migrate", run_syncdb=True, verbosity=0, skip_checks=True)
Application.objects.create(
    client_id=CLIENT_ID,
    client_secret=SECRET,
    client_type="confidential",
    authorization_grant_type="authorization-code",
    redirect_uris=CALLBACKS,
    algorithm="RS256",
    skip_authorization=True,
)
server = waitress.create_server(get_wsgi_application(), host="127.0.0.1", port=0)
print(f"http://127.0.0.1:{server.effective_port}/o", flush=True)
server.run()
