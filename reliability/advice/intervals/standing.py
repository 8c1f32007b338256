"""The verdict of the last run, which stands until the evidence has really moved.

A saving must pass its limit by a margin to be clear in a first run, and by a wider one to overturn
an unclear verdict. A change of settings, or of a quarter in the number of records, starts afresh.
"""

from dataclasses import asdict, dataclass
from hashlib import sha256

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.results import Recommendation

# Beyond this change in the number of records, the log is judged afresh.
_MUCH_NEWS = 0.25
_LABELS = {"code", "name", "group"}


@dataclass(frozen=True)
class Grounds:
    """What a verdict was reached on. `settings` is a digest of all that planners enter."""

    settings: str
    events: int
    inspections: int

    @classmethod
    def of(cls, log: EquipmentLog) -> "Grounds":
        entered = [
            [value for name, value in asdict(log.equipment).items() if name not in _LABELS],
            asdict(log.fleet.settings),
            [
                (depot.repeat_hours, depot.excluded, depot.visit_cost, depot.programme_aim)
                for depot in log.fleet.history.depots
            ],
        ]
        digest = sha256(repr(entered).encode()).hexdigest()
        return cls(digest, len(log.events), len(log.inspections))

    def are_like(self, earlier: "Grounds") -> bool:
        counts = (self.events, earlier.events), (self.inspections, earlier.inspections)
        is_near = all(abs(now - then) <= _MUCH_NEWS * then for now, then in counts)
        return is_near and self.settings == earlier.settings


@dataclass(frozen=True)
class Standing:
    """`days` is None where today's interval was kept. The programme may have chosen another."""

    days: int | None
    clear: bool
    doubts: list[str]
    programme_days: int | None = None
    programme_clear: bool = False

    @classmethod
    def of(cls, row: Recommendation) -> "Standing":
        advised = row["recommended_interval_days"]
        if alone := row["alone"]:
            own = alone["interval_days"]
            own = None if own == row["current_interval_days"] else own
            return cls(own, alone["clear_change"], alone["doubts"], advised, row["clear_change"])
        days = None if row["action"] == "keep" else advised
        return cls(days, row["clear_change"], [doubt["code"] for doubt in row["doubts"]])


@dataclass(frozen=True)
class LastVerdict:
    grounds: Grounds
    standing: Standing
