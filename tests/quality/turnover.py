"""A depot inspected on the 52 Mondays of 2023, in which some vehicles come, go and stand."""

from datetime import date, timedelta

from fleet.models import Depot, Inspection
from tests import factories
from tests.fixtures.remembered import remembered

FIRST_MONDAY = date(2023, 1, 2)
WEEKS = {
    **{f"S{number}": range(52) for number in range(8)},
    "GONE-1": range(20),  # To 15 May
    "GONE-2": [*range(5), *range(25, 40)],  # To 2 October, and parked before
    "LATE": range(30, 52),  # From 31 July
    "PARKED": [*range(10), *range(30, 52)],  # Silent from 7 March to 30 July
}


@remembered
def depot_with_turnover():
    factories.equipment("BRK", interval_days=7)
    vehicles = {number: factories.vehicle(number) for number in WEEKS}
    Inspection.objects.bulk_create(
        Inspection(
            vehicle=vehicle,
            performed_at=factories.instant(FIRST_MONDAY + timedelta(weeks=week), vehicle),
            time_known=False,
        )
        for number, vehicle in vehicles.items()
        for week in WEEKS[number]
    )
    factories.event("2023-06-01", "S0", "BRK")
    return Depot.default()
