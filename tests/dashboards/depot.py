"""A small simulated depot, stored and analysed."""

from datetime import date

from fleet.importing import import_files
from fleet.models import EquipmentType
from reliability.jobs import analyses
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.simulation.files import depot_tables, write_tables

HOSTILE = '<img src=x onerror="alert(1)"></script>'
PLAN = DepotPlan(vehicles=10, days=731, inspection_interval=14)
# Its faults surface within days, so a fortnight is far too long. Its repairs often do not hold.
COLLECTOR = EquipmentTruth(
    code="COL", fault_rate=0.04, mean_delay=6, repair_ratio=15, repair_running_in=1.5
)


def store_depot(folder, leave_out=(), truth=COLLECTOR, **changes):
    """The address of the type's page. `changes` are to the type, before the analysis."""
    tables = depot_tables(simulate_depot(PLAN, [truth], seed=1), date(2023, 1, 1))
    import_files(write_tables({k: v for k, v in tables.items() if k not in leave_out}, folder))
    EquipmentType.objects.update(name=HOSTILE, inspection_minutes=6, **changes)
    assert not analyses.refresh_default().error
    return f"/equipment/{EquipmentType.objects.get().pk}/"
