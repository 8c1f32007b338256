from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from fleet.models import Inspection
from reliability.scheduling.visits.completing import VisitClosedError, Work, complete_visit
from tests.visits.conftest import visit


@pytest.mark.django_db(transaction=True)
def test_two_people_at_once_complete_a_visit_once(staff, planner):
    planned, together = visit(), Barrier(2)

    def complete(user):
        together.wait()
        try:
            complete_visit(planned, Work(), user, None)
        except VisitClosedError:
            return "told"
        finally:
            connection.close()
        return "saved"

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(complete, [staff, planner])) == ["saved", "told"]
    assert Inspection.objects.count() == 1
