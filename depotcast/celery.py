"""The Celery app. Importing it makes it the one that shared tasks use, in every thread."""

import os
from typing import Any

import django
from celery import Celery, Task, signals
from django.apps import apps
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depotcast.settings")


def new_app() -> Celery:
    # Celery's own Django fix-up puts the working folder first on the import path, and reconnects
    # to the database for every task. The two receivers below do the rest of its job.
    made = Celery("depotcast", fixups=[], set_as_current=False)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    return made


app = new_app()
app.set_default()


@signals.import_modules.connect
def _find_tasks(**signal: Any) -> None:
    if not apps.ready:
        django.setup()
    app.autodiscover_tasks([config.name for config in apps.get_app_configs()], force=True)


@signals.task_prerun.connect
@signals.task_postrun.connect
def _drop_old_connections(task: "Task[Any, Any]", **signal: Any) -> None:
    if not task.request.is_eager:
        close_old_connections()
