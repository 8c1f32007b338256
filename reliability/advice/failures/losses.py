"""The delay and the cost that a type's failures and faults are recorded to have caused."""

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.stats.arrays import Floats


def recorded_losses(log: EquipmentLog) -> results.RecordedLosses:
    """A repeat report counts too: it is no new failure, but its delay and its bill are real."""
    if (losses := log.fleet.history.losses) is None:
        return {"recorded_delay_minutes": None, "recorded_cost": None}
    own = losses.take(losses.equipment == log.equipment.id)
    own = own.take(log.carried[own.vehicle] & log.fleet.present.contains(own.vehicle, own.time))
    return {"recorded_delay_minutes": _total(own.delay_minutes), "recorded_cost": _total(own.cost)}


def _total(amounts: Floats) -> results.RecordedTotal | None:
    """Many logs write 0 for "not recorded", so a 0 is not counted as a record."""
    records = int(np.count_nonzero(amounts))
    return {"total": round(float(amounts.sum()), 2), "records": records} if records else None
