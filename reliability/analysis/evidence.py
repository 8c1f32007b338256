"""What the recorded inspections show about one equipment type."""

from dataclasses import dataclass, field

from reliability.analysis.cycle_counts import count_cycles
from reliability.analysis.cycles import Cycles, find_cycles, place_events
from reliability.analysis.equipment_log import EquipmentLog
from reliability.stats.delay_counts import CycleCounts
from reliability.stats.delay_fit import DelayFit, fit_delay_time
from reliability.stats.delay_time import DelayModels

FEWEST_EVENTS = 10


@dataclass(frozen=True)
class Evidence:
    """`unrecorded` counts the faults that name an inspection which is not in the log.

    `readings` holds, by the code of a doubt, the models under each rival reading of the paperwork.
    `doubts` are the codes that keep today's interval whatever the costs.
    """

    cycles: Cycles
    counts: CycleCounts
    fit: DelayFit
    unrecorded: int
    readings: dict[str, DelayModels] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)


def inspection_evidence(log: EquipmentLog) -> Evidence | None:
    """None if too few events fall between recorded inspections: a fit would be the prior alone."""
    cycles = find_cycles(log) if len(log.events) >= FEWEST_EVENTS else None
    if cycles is None:
        return None
    placed = place_events(log, cycles)
    counts = count_cycles(cycles, placed)
    if counts.events < FEWEST_EVENTS:
        return None
    fit = fit_delay_time(counts, log.equipment.detection, log.records_faults)
    return Evidence(cycles, counts, fit, placed.unrecorded)
