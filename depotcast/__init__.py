"""The site: settings, addresses, the Celery app, the command and accounts."""

__version__ = "0.2.0"
