"""Keeps secrets and floods out of the log."""

import logging
import re
from math import inf

from django import db

from fleet.db.outages import outage_of

_SECRET = re.compile(
    r"(/calendar/|/first-account/|/notes/stop/[\w-]+\.|/password-reset/[\w-]+/|\bdc_)[\w-]{16,}"
    r"|(://[^/\s:@]*:)[^/\s]+(?=@)"
)
_CELERY_LOGGERS = ("celery", "kombu")
_SECONDS_BETWEEN_REMINDERS = 60


class WithoutSecrets(logging.Formatter):
    """Hides feed addresses, one-time links, tokens and passwords in URLs, in tracebacks too."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub(r"\1\2[hidden]", super().format(record))


class Outages(logging.Filter):
    """While a service is down, one line a minute stands for all tracebacks and retries."""

    def __init__(self) -> None:
        super().__init__()
        self._told_at: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.startswith(_CELERY_LOGGERS):
            outage, effect = _outage(record), "Work waits"
        elif record.name == "django.request":
            outage, effect = _outage_of_request(record), "Requests get a 503"
        else:
            return True
        if not outage:
            return True
        problem = outage[0] + effect
        if record.created - self._told_at.get(problem, -inf) < _SECONDS_BETWEEN_REMINDERS:
            return False
        self._told_at[problem] = record.created
        record.msg = f"%s. {effect} until it is back. (%s)"
        record.args, record.exc_info, record.exc_text = outage, None, None
        return True


def _outage_of_request(record: logging.LogRecord) -> tuple[str, str] | None:
    error = record.exc_info and record.exc_info[1]
    if error and outage_of(error):
        return "Cannot use the database or its disk", " ".join(str(error).split())
    return None


def _outage(record: logging.LogRecord) -> tuple[str, str] | None:
    """The problem and its cause."""
    # Imported late, since every command loads this module and few need kombu or redis.
    from kombu.exceptions import OperationalError
    from redis import exceptions

    for error in (record.exc_info and record.exc_info[1], *(record.args or ())):
        while isinstance(error, BaseException):
            cause = " ".join(str(error).split())
            if isinstance(error, db.Error) and outage_of(error):
                return "Cannot use the database", cause
            if isinstance(
                error, OperationalError | exceptions.ConnectionError | exceptions.TimeoutError
            ):
                return "Cannot reach Redis", cause
            error = error.__cause__ or error.__context__
    return None
