import numpy as np
import pytest

from reliability.stats.errors import InvalidInputError
from reliability.stats.forecast import Forecaster


def test_events_without_exposure_are_refused():
    with pytest.raises(InvalidInputError, match="exposure"):
        Forecaster(1).see(np.ones(1), np.zeros(2))
