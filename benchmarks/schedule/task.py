"""The whole job: reading the records, planning, and storing the draft."""

from datetime import UTC, datetime, timedelta
from time import process_time

from benchmarks.schedule.depots import TWENTY_INTERVALS
from benchmarks.throwaway_site import throwaway_site

START = datetime(2025, 1, 6, 12, tzinfo=UTC)


def time_the_task(vehicles: int) -> tuple[float, int]:
    """The seconds of CPU, and the visits stored. Each vehicle has a year of weekly inspections."""
    with throwaway_site():
        from fleet.models import Depot, EquipmentType, Inspection, Vehicle
        from fleet.records.writing import create_record
        from reliability.scheduling.plans.making import run_plan
        from reliability.scheduling.plans.requests import request_plan

        depot = create_record(Depot(name="Benchmark", working_days=[1, 2, 3, 4, 5]))
        for code, days in enumerate(TWENTY_INTERVALS):
            create_record(EquipmentType(code=f"E{code}", interval_days=days))
        fleet = [create_record(Vehicle(number=str(n), depot=depot)) for n in range(vehicles)]
        Inspection.objects.bulk_create(
            Inspection(vehicle=vehicle, performed_at=START - timedelta(1 + n % 7 + 7 * week))
            for n, vehicle in enumerate(fleet)
            for week in range(52)
        )
        plan = request_plan(depot, START.date(), 90)
        start = process_time()
        run_plan(plan.pk)
        seconds = process_time() - start
        plan.refresh_from_db()
        if plan.error:
            raise RuntimeError(plan.error)
        return seconds, plan.visits.count()
