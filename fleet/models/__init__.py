from fleet.models.aliases import Alias, FormerNumber
from fleet.models.base import NamedRecord, Record
from fleet.models.change import Change
from fleet.models.changed_range import ChangedRange
from fleet.models.depot import Depot
from fleet.models.equipment import EquipmentType
from fleet.models.event import Event
from fleet.models.exclusions import Exclusion
from fleet.models.exports import Export
from fleet.models.imports import Import, JournalPage
from fleet.models.inbox import InboxFile
from fleet.models.inspection import Inspection
from fleet.models.interval import IntervalChange
from fleet.models.log import LogRecord
from fleet.models.merges import Merge
from fleet.models.odometer import OdometerReading
from fleet.models.photo import Photo
from fleet.models.vehicle import Vehicle, VehicleModel
from fleet.models.work import WorkRecord

LOGS = (Event, Inspection, OdometerReading)

__all__ = [
    "LOGS",
    "Alias",
    "Change",
    "ChangedRange",
    "Depot",
    "EquipmentType",
    "Event",
    "Exclusion",
    "Export",
    "FormerNumber",
    "Import",
    "InboxFile",
    "Inspection",
    "IntervalChange",
    "JournalPage",
    "LogRecord",
    "Merge",
    "NamedRecord",
    "OdometerReading",
    "Photo",
    "Record",
    "Vehicle",
    "VehicleModel",
    "WorkRecord",
]
