"""The demo depot: 100 trolleybuses with the equipment of a published Novosibirsk depot.

The paper is Malozyomov et al. 2023, Mathematics 11, 3260. The fleet size, the weekly inspection
and the two tables marked as published come from it. Every other number is our assumption.
"""

from datetime import date, timedelta
from functools import cache

from reliability.simulation.calibration import Target, calibrate
from reliability.simulation.depot import SimulatedDepot, simulate_depot
from reliability.simulation.files import DepotDetails, EquipmentDetails, Tables, depot_tables
from reliability.simulation.parameters import DepotPlan, EquipmentTruth

DEMO_NAME = "Demo depot"
DEMO_SEED = 2026
DEMO_PLAN = DepotPlan(
    vehicles=100,
    days=730,
    inspection_interval=7,
    missed_share=0.03,
    km_per_day=180,
    km_spread=0.12,
    mean_repair_hours=1.0,
)

# Published, table 1: name, failures and faults per vehicle-year, and the share that are failures.
RATES = {
    "CB": ("Circuit breaker", 2.015, 0.225),
    "TED": ("Traction motor", 3.235, 0.218),
    "AP": ("Auxiliary motor", 7.167, 0.322),
    "MC": ("Motor-compressor", 6.123, 0.250),
    "GEN": ("Generator", 3.055, 0.186),
    "RRT": ("Current regulator relay", 3.414, 0.272),
    "RN": ("Voltage relay", 3.235, 0.274),
    "CT": ("Current relay", 3.305, 0.003),
    "COL": ("Current collectors", 9.58, 0.163),
    "CTL": ("Control circuit", 3.235, 0.139),
    "CON": ("Contactor", 17.85, 0.197),
    "RES": ("Starting and shunt resistors", 2.575, 0.419),
    "LK": ("Line contactors 4 and 5", 1.667, 0.091),
    "LEAK": ("Leakage current", 4.735, 0.393),
    "REV": ("Controller and reverser", 4.378, 0.233),
    "BAT": ("Battery", 4.735, 0.296),
    "PED": ("Pedals", 5.405, 0.192),
    "ALM": ("Alarm system", 0.915, 0.136),
    "SRV": ("Servomotor", 6.215, 0.135),
    "HEAT": ("Heaters and lighting", 3.355, 0.187),
}

# Published, table 3: days of running-in. Matching its rows, named here, to table 1 is our reading.
RUNNING_IN_DAYS = {
    "CB": 1.51,  # circuit breaker
    "RRT": 1.24,  # regulator relay
    "RN": 1.15,  # voltage relay
    "CT": 1.08,  # current relay
    "CTL": 1.49,  # control circuit
    "LK": 2.20,  # line contactor LK4, LK5
    "REV": 1.83,  # group rheostat controller and reverser
    "PED": 2.15,  # control controller, which the driver works with the pedals
    "CON": 1.71,  # field weakening contactor
}

# Assumed: the failure rate just after a repair, over normal. Failures are so rare that only ratios
# this high show in two years: about one repair in seven is followed by a repeat. The current relay
# fails about twice in that time, so no ratio would show there.
REPAIR_RATIOS = {
    "CB": 200,
    "RRT": 100,
    "RN": 120,
    "CT": 100,
    "CTL": 200,
    "LK": 400,
    "REV": 70,
    "PED": 60,
    "CON": 20,
}

# Assumed: group, mean delay in days, sudden share of failures, minutes to inspect, and the hours
# out of service that a fault and a failure cost.
ASSUMPTIONS = {
    "CB": ("Switchgear", 18, 0.30, 4, 1.0, 8),
    "TED": ("Electric machines", 16, 0.20, 6, 2.0, 24),
    "AP": ("Electric machines", 9, 0.15, 4, 1.5, 12),
    "MC": ("Electric machines", 14, 0.25, 5, 1.5, 10),
    "GEN": ("Electric machines", 25, 0.35, 6, 1.5, 8),
    "RRT": ("Relays", 15, 0.25, 3, 0.5, 6),
    "RN": ("Relays", 20, 0.40, 4, 0.5, 6),
    "CT": ("Relays", 45, 0.30, 2, 0.5, 5),
    "COL": ("Power supply", 18, 0.10, 3, 0.5, 14),
    "CTL": ("Controls", 35, 0.30, 8, 1.0, 7),
    "CON": ("Switchgear", 18, 0.15, 5, 0.7, 9),
    "RES": ("Power supply", 10, 0.45, 4, 1.5, 12),
    "LK": ("Switchgear", 55, 0.30, 4, 1.0, 8),
    "LEAK": ("Power supply", 7, 0.20, 3, 1.0, 14),
    "REV": ("Controls", 20, 0.25, 7, 1.0, 9),
    "BAT": ("Power supply", 14, 0.40, 4, 0.5, 6),
    "PED": ("Controls", 25, 0.25, 3, 0.5, 8),
    "ALM": ("Cabin and saloon", 45, 0.50, 2, 0.5, 6),
    "SRV": ("Electric machines", 30, 0.25, 6, 1.0, 7),
    "HEAT": ("Cabin and saloon", 40, 0.60, 6, 0.5, 3),
}
# Assumed. Each leaves room for one missed visit, as a depot that keeps its limits must.
MANDATORY_MAXIMUM_DAYS = {"LEAK": 14, "COL": 14, "PED": 14, "CB": 30, "ALM": 21}
INDUCED_SHARE = 0.15  # assumed: failures that inspections cause, in types with a running-in
VEHICLE_SPREAD = 0.25  # assumed

DEMO_DETAILS = DepotDetails(
    name=DEMO_NAME,
    vehicle_models=("Standard 12 m", "Low-floor 12 m"),
    equipment={
        code: EquipmentDetails(
            name=RATES[code][0],
            group=group,
            inspection_minutes=minutes,
            max_interval_days=MANDATORY_MAXIMUM_DAYS.get(code),
        )
        for code, (group, _, _, minutes, _, _) in ASSUMPTIONS.items()
    },
)


@cache
def demo_equipment() -> tuple[EquipmentTruth, ...]:
    """The 20 types, solved so that the demo's log is expected to show the published figures."""
    return calibrate([_target(code) for code in RATES], DEMO_PLAN)


def simulate_demo(seed: int = DEMO_SEED) -> SimulatedDepot:
    return simulate_depot(DEMO_PLAN, demo_equipment(), seed)


def demo_tables(last_day: date, time_zone: str = "UTC") -> Tables:
    """The demo's files, for the two years that end with the whole of `last_day`."""
    start = last_day - timedelta(days=DEMO_PLAN.days - 1)
    return depot_tables(simulate_demo(), start, DEMO_DETAILS, time_zone)


def _target(code: str) -> Target:
    _, events_per_year, return_share = RATES[code]
    _, mean_delay, sudden_share, minutes, fault_cost, failure_cost = ASSUMPTIONS[code]
    running_in = RUNNING_IN_DAYS.get(code, 1.0)
    return Target(
        assumed=EquipmentTruth(
            code=code,
            fault_rate=0,
            mean_delay=mean_delay,
            running_in=running_in,
            repair_ratio=REPAIR_RATIOS.get(code, 1),
            repair_running_in=running_in,
            vehicle_spread=VEHICLE_SPREAD,
            inspection_cost=round(minutes / 60, 3),
            fault_cost=fault_cost,
            failure_cost=failure_cost,
        ),
        events_per_year=events_per_year,
        return_share=return_share,
        sudden_share=sudden_share,
        induced_share=INDUCED_SHARE if code in RUNNING_IN_DAYS else 0,
    )
