from datetime import datetime

import numpy as np
import pytest

from reliability.history.logs import read_log
from tests import factories

pytestmark = pytest.mark.django_db


def test_times_are_read_to_the_millisecond_and_empty_cells_as_nan():
    times = ["2024-03-01 08:00:59.999", "1969-12-31 23:59:58.500", "1984-03-01 00:00:00.001"]
    for time in times:
        factories.event(time)

    log = read_log("events", None)

    assert log["time"].tolist() == [datetime.fromisoformat(f"{t}Z").timestamp() for t in times]
    assert log["time_known"].tolist() == [1, 1, 1]
    assert np.isnan(log[["returned", "km"]].to_numpy()).all()
    assert read_log("readings", None).shape == (0, 6)
