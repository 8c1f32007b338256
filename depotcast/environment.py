"""What the environment says about where the data lives."""

import hashlib
import os
import secrets
import socket
from math import ceil
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import dj_database_url
from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock
from platformdirs import user_data_path

_DAY_SECONDS = 86400
_ON, _OFF = {"1", "true", "yes", "on"}, {"", "0", "false", "no", "off"}


def flag(name: str) -> bool:
    """A slip must not count as off: that would turn off HTTPS, or point at the real data."""
    text = os.environ.get(name, "").strip().lower()
    if text not in _ON | _OFF:
        raise ImproperlyConfigured(f"{name} must be 1 for on, or 0 or unset for off.")
    return text in _ON


def listed(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


def seconds(name: str, default: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = 0
    if not 1 <= value <= _DAY_SECONDS:
        raise ImproperlyConfigured(f"{name} must be a number of seconds from 1 to {_DAY_SECONDS}.")
    return value


def optional_folder(name: str) -> Path | None:
    """It need not exist yet, as when a network share is mounted later."""
    chosen = os.environ.get(name)
    return Path(chosen).expanduser().absolute() if chosen else None


def silence_seconds() -> float:
    return seconds("DEPOTCAST_SILENCE_SECONDS", 5)


def data_folder(demo: bool) -> Path:
    chosen = os.environ.get("DEPOTCAST_DATA")
    base = Path(chosen).expanduser() if chosen else user_data_path("depotcast", appauthor=False)
    folder = base.resolve() / "demo" if demo else base.resolve()
    try:
        base.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot use {folder} as the data folder: {error.strerror}. Set DEPOTCAST_DATA."
        ) from error
    return folder


def secret_key(folder: Path) -> str:
    """The key in the data folder, made on first use."""
    path = folder / "secret_key"
    try:
        with FileLock(folder / "secret_key.lock"):
            if not path.exists() or not path.read_text().strip():
                path.touch(mode=0o600)
                path.write_text(secrets.token_urlsafe(50))
            return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot keep a key in {path}: {error.strerror}.") from error


def database(folder: Path, url: str) -> dict[str, Any]:
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "depotcast.sqlite3",
            # With SQLite's defaults, concurrent writers fail instead of waiting their turn.
            "OPTIONS": {
                # Large pages, which only a new file takes, make an import quicker.
                "init_command": "PRAGMA page_size=16384; PRAGMA journal_mode=WAL",
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
            },
        }
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://, or be unset.")
    try:
        parsed = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError as error:
        raise ImproperlyConfigured(f"DATABASE_URL cannot be read: {error}") from error
    if not parsed.get("NAME"):
        raise ImproperlyConfigured("DATABASE_URL must end with the name of a database.")
    options = {"connect_timeout": ceil(silence_seconds()), **parsed.get("OPTIONS", {})}
    return {**parsed, "ENGINE": "depotcast.postgresql", "OPTIONS": options}


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    if url and not url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://, or be unset.")
    return url


def single_sign_on() -> dict[str, str]:
    """Unchecked, since a fault in them must not stop the site: see `accounts.sso.setup`."""
    return {
        "ISSUER": os.environ.get("DEPOTCAST_SSO_ISSUER", ""),
        "CLIENT_ID": os.environ.get("DEPOTCAST_SSO_CLIENT_ID", ""),
        "CLIENT_SECRET": os.environ.get("DEPOTCAST_SSO_CLIENT_SECRET", ""),
        "GROUPS": os.environ.get("DEPOTCAST_SSO_GROUPS", ""),
        "GROUPS_CLAIM": os.environ.get("DEPOTCAST_SSO_GROUPS_CLAIM", ""),
    }


def queue_name(config: dict[str, Any]) -> str:
    """One queue for each database, so that sites which share a Redis keep their tasks apart."""
    host = config.get("HOST", "")
    if host in {"", "localhost", "127.0.0.1", "::1"} or host.startswith("/"):
        host = socket.gethostname()
    identity = f"{host}:{config.get('PORT') or 5432}/{config['NAME']}"
    return f"depotcast-{hashlib.sha256(os.fsencode(identity)).hexdigest()[:16]}"


def depot_time_zone() -> str:
    name = os.environ.get("DEPOTCAST_TIME_ZONE") or "UTC"
    if name != "UTC" and name not in available_timezones():
        raise ImproperlyConfigured(
            f"DEPOTCAST_TIME_ZONE: there is no zone named {name}. Use one such as Europe/Berlin."
        )
    return name
