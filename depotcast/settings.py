import gc
import os
from pathlib import Path

import django_stubs_ext

from depotcast import __version__, api_settings, environment, mail_settings

# Lets Django's classes take type arguments, as in ModelForm[Event].
django_stubs_ext.monkeypatch()

# The matrices are small, so more threads would only take cores from other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# At Python's 700, much of a start goes on searching the new modules for garbage.
gc.set_threshold(10_000)

# The demo ignores DATABASE_URL and REDIS_URL, so that it cannot touch real data.
DEMO = environment.flag("DEPOTCAST_DEMO")
DATA_FOLDER = environment.data_folder(DEMO)
DATABASE_URL = "" if DEMO else os.environ.get("DATABASE_URL", "")
REDIS_URL = "" if DEMO else environment.redis_url()
DEPOT_TIME_ZONE = environment.depot_time_zone()

DEBUG = environment.flag("DEPOTCAST_DEBUG")
SECRET_KEY = os.environ.get("DEPOTCAST_SECRET_KEY") or environment.secret_key(DATA_FOLDER)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.listed("DEPOTCAST_HOSTS")]
ALLOWED_HOSTS += mail_settings.site_hosts()

# Behind a proxy that speaks HTTPS and sets X-Forwarded-Proto and X-Forwarded-For.
HTTPS = environment.flag("DEPOTCAST_HTTPS") and not DEMO
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
if HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = [r"^(health|ready)/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Joining the browsers' preload list is for the domain's owner to decide.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]

# How long Redis or PostgreSQL may say nothing before it is doubted.
SILENCE_SECONDS = environment.silence_seconds()
DATABASES = {"default": environment.database(DATA_FOLDER, DATABASE_URL)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

RELEASE = __version__
INSTALLED_APPS = [
    "depotcast",
    "depotcast.accounts",
    "depotcast.notes",
    "reliability",
    "fleet",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "depotcast.hosts.explain_refused_host",
    "django.middleware.security.SecurityMiddleware",
    "depotcast.guards.guard_requests",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "depotcast.accounts.logout.finish_logout",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "depotcast.accounts.depot_access.keep_to_depots",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "depotcast.urls"
WSGI_APPLICATION = "depotcast.wsgi.application"

# A wheel holds templates and static files inside this package; a checkout holds them beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fleet.views.context.simulated_depot",
            ]
        },
    }
]
# A visit's form sends up to five for each equipment type.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
FORM_RENDERER = "depotcast.rendering.FormRenderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "depotcast.finders.PackageFinder",
]
# Served from where they are installed, so there is no collecting step.
WHITENOISE_USE_FINDERS = True

DEPOTS_OF_ACCOUNT = "depotcast.accounts.depot_access.depots_allowed_to"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "overview"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}"}
    for name in ("MinimumLengthValidator", "CommonPasswordValidator")
]
# Cookies ignore the port, so the demo and a real site on one host need different names.
SESSION_COOKIE_NAME = "depotcast_demo_session" if DEMO else "depotcast_session"
LOGOUT_COOKIE_NAME = f"{SESSION_COOKIE_NAME}_ended"
ASK_AGAIN_COOKIE_NAME = f"{SESSION_COOKIE_NAME}_ask_again"
SSO = {} if DEMO else environment.single_sign_on()

SITE_URL = mail_settings.site_url()
_MAIL = mail_settings.mail()
# Django's default would try this machine's port 25.
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if _MAIL.host else 'dummy'}.EmailBackend"
EMAIL_HOST, EMAIL_PORT = _MAIL.host, _MAIL.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _MAIL.user, _MAIL.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _MAIL.security == "starttls", _MAIL.security == "tls"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = _MAIL.sender
PASSWORD_RESET_TIMEOUT = 2 * 3600

LANGUAGE_CODE = "en"
TIME_ZONE = "UTC"

REST_FRAMEWORK = api_settings.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api_settings.SPECTACULAR_SETTINGS

# The folder whose files are imported, each once it has not changed for so many seconds.
INBOX = environment.optional_folder("DEPOTCAST_INBOX")
INBOX_SECONDS = environment.seconds("DEPOTCAST_INBOX_SECONDS", 30)

# A job whose worker gives no sign for this long goes to another worker.
LEASE_SECONDS = environment.seconds("DEPOTCAST_CLAIM_SECONDS", 30)
# The sweep brings a worker to rows whose news was lost, or whose lease has run out.
SWEEP_SECONDS = min(5, LEASE_SECONDS / 2)
# Without Redis only the server's own process can reach its workers. It turns this on.
SENDS_JOB_NEWS = bool(REDIS_URL)
# By name, so that only a process with news to send loads Celery.
JOB_NEWS_APP = "depotcast.celery.app"
_QUEUE = environment.queue_name(DATABASES["default"])
JOB_QUEUES = {"quick": _QUEUE, "long": f"{_QUEUE}-long"}

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"  # kombu warns if there is no host.
CELERY_BROKER_TRANSPORT_OPTIONS = (
    # Redis's client would otherwise wait for ever on a server that says nothing.
    dict.fromkeys(
        ["socket_timeout", "socket_connect_timeout", "health_check_interval"], SILENCE_SECONDS
    )
    if REDIS_URL
    else {"polling_interval": 0.1}
)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = _QUEUE
CELERY_TASK_QUEUES = {name: {"routing_key": name} for name in JOB_QUEUES.values()}
CELERY_TASK_IGNORE_RESULT = True
# No limit, since a message whose acknowledgement was lost with Redis counts against one for ever.
# These workers still take one message at a time: they ask for the next only when they are free.
CELERY_WORKER_PREFETCH_MULTIPLIER = 0
# With it, a worker that lost Redis during a job may be left asking for no more tasks.
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
NOTES_SECONDS = 6 * SWEEP_SECONDS
CELERY_BEAT_SCHEDULE = {
    **{
        f"sweep-{queue}": {
            "task": "fleet.tasks.run_next_job",
            "args": [queue],
            "schedule": SWEEP_SECONDS,
            "options": {"queue": name, "expires": 60},
        }
        for queue, name in JOB_QUEUES.items()
    },
    "write-notes": {
        "task": "depotcast.notes.tasks.write_notes",
        "schedule": NOTES_SECONDS,
        "options": {"queue": JOB_QUEUES["long"], "expires": 60},
    },
    "remove-old-files": {
        "task": "fleet.tasks.remove_old_files",
        "schedule": 600,
        "options": {"queue": JOB_QUEUES["long"], "expires": 600},
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "depotcast.logs.WithoutSecrets",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "filters": {"outage": {"()": "depotcast.logs.Outages"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["outage"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "depotcast.jobs": {"level": "INFO"},
        "gunicorn.error": {"handlers": ["stderr"], "propagate": False},
        "django.request": {"level": "ERROR"},
        # It warns when a stopping worker hands a message back, which loses nothing.
        "kombu.transport.virtual.base": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
