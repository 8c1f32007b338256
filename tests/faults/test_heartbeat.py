from django.utils import timezone

from fleet.importing.wizard.progress import progress_of, reporting
from fleet.jobs.claims import claim_length
from tests.fixtures.command import wait_until


def test_an_import_in_a_long_silent_step_is_not_taken_for_dead(transactional_db, settings):
    settings.CLAIM_SECONDS = 0.2
    with reporting(1) as report:
        report(0.5)
        lapse = timezone.now() + claim_length()
        wait_until(lambda: progress_of(1).noted_at > lapse)
        assert progress_of(1).share == 0.5
    assert progress_of(1) is None
