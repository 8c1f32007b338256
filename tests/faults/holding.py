"""The `depotcast` command, with places where a test can hold a job, so that no fault is a race."""

import os
import time
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def holding(command, place):
    """The next job to come there waits. Gives a function that waits for it, and gives its pid."""
    from tests.fixtures.command import wait_until

    wanted, held = command.data / f"hold-{place}", command.data / f"held-{place}"
    wanted.touch()
    try:
        yield lambda: int(wait_until(lambda: held.exists() and held.read_text()))
    finally:
        wanted.unlink(missing_ok=True)
        held.unlink(missing_ok=True)


@contextmanager
def sharing_analyses(command):
    """Meanwhile the workers share every analysis, however few its records."""
    wanted = command.data / "share-analyses"
    wanted.touch()
    try:
        yield
    finally:
        wanted.unlink()


def _wait_if_held(place):
    folder = Path(os.environ["DEPOTCAST_DATA"])
    try:
        held = (folder / f"hold-{place}").rename(folder / f"held-{place}")
    except FileNotFoundError:
        return
    held.write_text(str(os.getpid()))
    while held.exists():
        time.sleep(0.02)


def _main():
    import django
    from django.db.models.signals import post_save

    from depotcast import cli

    os.environ["DJANGO_SETTINGS_MODULE"] = "depotcast.settings"
    django.setup()
    from reliability.jobs import analyses, steps
    from reliability.models import Stage

    def has_more_records(*args, original=analyses.has_more_records, **limit):
        is_wanted = Path(os.environ["DEPOTCAST_DATA"], "share-analyses").exists()
        return is_wanted or original(*args, **limit)

    def finish(step, *args, original=steps.finish):
        if step.stage == Stage.WORK and step.run.analysis.part == "advice":
            _wait_if_held("sharing")
        return original(step, *args)

    def analyse(*args, original=analyses.analyse):
        _wait_if_held("analysing")
        return original(*args)

    # Both are saved inside the job's transaction.
    def saved(sender, instance, **signal):
        if sender.__name__ == "Import" and instance.state == "done":
            _wait_if_held("importing")
        if sender.__name__ == "Run" and instance.analysis.part == "advice":
            _wait_if_held("storing")

    analyses.analyse, steps.finish = analyse, finish
    analyses.has_more_records = has_more_records
    post_save.connect(saved)
    cli.main()


if __name__ == "__main__":
    _main()
