"""Which records changed since a reader last looked.

`triggers` note every write in its own transaction, so no way in can forget to. A note names records
and holds none of their values: `reading` gives each record as it is now. To give one twice is
therefore harmless, and the order of the notes does not matter.
"""

from typing import Any

from fleet import models

# By the names that the API gives them. A kind comes after those that it refers to.
KINDS: dict[str, Any] = {
    "depot": models.Depot,
    "vehicle-model": models.VehicleModel,
    "equipment": models.EquipmentType,
    "vehicle": models.Vehicle,
    "event": models.Event,
    "inspection": models.Inspection,
    "odometer-reading": models.OdometerReading,
}
