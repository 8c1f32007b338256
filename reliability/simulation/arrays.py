"""The arrays that pass between the stages of a simulation, and the causes of events."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

NO_PARENT = -1


class Cause(IntEnum):
    FOUND = 0  # a fault, found by an inspection
    NOTICED = 1  # a fault that surfaced and was caught in the depot
    SURFACED = 2  # this and the rest are failures
    SUDDEN = 3
    INDUCED = 4
    REPEAT = 5  # brought on by the running-in after the last repair


@dataclass(frozen=True)
class Events:
    vehicle: Integers
    time: Floats
    returned: Floats
    cause: Integers
    parent: Integers  # for a repeat, the position of the failure that it follows

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """One part after another. Parents are left as they are."""
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*map(np.concatenate, columns))
