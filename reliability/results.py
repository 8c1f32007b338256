"""The shape of results, stored or worked out on request. The API's schema comes from here.

Rates are per vehicle-year unless their name says otherwise. What cannot be estimated is None.
"""

from typing import Literal, NotRequired, TypedDict

# Raise it when a shape or a method changes: every stored analysis then runs again.
RESULT_FORMAT = 22
MOST_SERVICES = 4
SKETCH_DAYS = (0, 1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90, 120, 180, 270, 365, 550, 730, 1095)

Basis = Literal["fitted", "assumed", "target", "too_few_events"]
Action = Literal["shorten", "lengthen", "set", "keep", "none"]
Limit = Literal[
    "mandatory_days",
    "mandatory_km",
    "minimum",
    "reliability_target",
    "step",
    "depot_maximum",
    "current",
    "safety_critical",
    "programme",
]
Aim = Literal["cheapest", "same-hours", "same-failures"]
CostName = Literal["inspection", "fault", "failure"]
Verdict = Literal["lower", "higher", "unclear", "too_early"]
ClockStart = Literal["repair", "inspection"]
ClockUnit = Literal["days", "km"]
PartOfLog = Literal["failures", "inspections"]
GroupForm = Literal["exact", "published"]
Status = Literal["waiting", "running", "failed", "current"]


class Limits(TypedDict):
    value: float
    lower: float
    upper: float


class OpenLimits(TypedDict):
    """With no failures there is only a lower limit."""

    value: float | None
    lower: float
    upper: float | None


class WiderLimits(Limits):
    varies_between: list[Literal["vehicles", "months"]]


class PublishedIntervals(TypedDict):
    two_stage: float | None
    balance: float | None
    peak: float | None
    peak_time: float | None


class Rates(TypedDict):
    vehicles: int
    failures: int
    faults: int
    exposure_days: float
    exposure_km: float | None
    failure_rate: Limits | None
    failure_rate_wider: WiderLimits | None
    failure_rate_per_1000_km: Limits | None
    event_rate: Limits | None
    event_rate_wider: WiderLimits | None
    event_rate_per_1000_km: Limits | None
    mtbf_days: OpenLimits | None
    mean_km_between_failures: OpenLimits | None
    return_share: float | None


class Year(TypedDict):
    """Next year, for the vehicles then in service. The hours follow from the interval alone."""

    line_failures: Limits
    inspection_hours: float
    cost: Limits


class Question(TypedDict):
    """A setting that nobody has entered, and the best interval at each end of its plausible range.

    `at_stake` is the part of the yearly cost that a wrong guess could waste.
    """

    setting: str
    low: float
    high: float
    optimal_days_if_low: float
    optimal_days_if_high: float
    at_stake: float


class Costs(TypedDict):
    inspection: float
    fault: float
    failure: float
    defaults: list[CostName]
    optimal_days_if_failures_cost_half: float
    optimal_days_if_failures_cost_double: float
    longest_days_tried: float
    ask_first: Question | None


class RunningIn(TypedDict):
    days: Limits
    starting_ratio: Limits
    share_of_failures: Limits


class Forecast(TypedDict):
    """Counts for a quarter such as 2025-Q1. `events` are failures and faults together."""

    quarter: str
    failures: Limits
    events: Limits


class PastForecast(Forecast):
    actual_failures: int
    actual_events: int


class BacktestScore(TypedDict):
    forecasts: int
    held: int
    mean_width: float


class Doubt(TypedDict):
    """What keeps the records from settling the question, and what to record differently."""

    code: str
    message: str


class PaperworkNote(TypedDict):
    """A habit in one depot's records. The bars `observed` would be as `expected` without it."""

    depot: str
    code: str
    seen: str
    record: str
    x_title: str
    y_title: str
    labels: list[str]
    observed: list[float]
    expected: list[float]


class Alone(TypedDict):
    """The advice for a type by itself, where the programme gives it other advice."""

    interval_days: int | None
    clear_change: bool
    doubts: list[str]


class Advice(TypedDict):
    current_interval_days: int | None
    target_interval_days: float | None
    optimal_interval_days: Limits | None
    optimal_interval_km: Limits | None
    recommended_interval_days: int | None
    recommended_interval_km: float | None
    limited_by: Limit | None
    basis: Basis
    action: Action
    clear_change: bool
    doubts: list[Doubt]
    inspection_pays: bool | None
    expected_change_per_year: Year | None
    costs: Costs | None
    alone: Alone | None
    service: str | None  # Its service in the programme, for the models that carry it most
    headline: str
    reason: str


class HandbookFactor(TypedDict):
    """`value` is None where the tables have none for these `conditions`."""

    name: Literal["setting", "humidity", "altitude", "load", "by_hand"]
    conditions: str
    value: float | None


class HandbookAtDepot(TypedDict):
    depot: str
    operating_hours_per_day: float
    hours_are_default: bool
    factors: list[HandbookFactor]
    failure_rate: float | None


class HandbookRate(TypedDict):
    """Not from the records. There is no `failure_rate` while a factor is missing."""

    base_per_million_hours: float
    failure_rate: float | None
    depots: list[HandbookAtDepot]
    explanation: str


class RecordedTotal(TypedDict):
    """The sum over the period, and how many failures and faults give an amount other than 0."""

    total: float
    records: int


class RecordedLosses(TypedDict):
    recorded_delay_minutes: RecordedTotal | None
    recorded_cost: RecordedTotal | None


class Recommendation(Rates, RecordedLosses, Advice):
    equipment: str
    name: str
    group: str
    since: str | None
    until: str | None
    confidence: float
    running_in_days: Limits | None
    running_in_after_repair: RunningIn | None
    running_in_after_inspection: RunningIn | None
    published_intervals_days: PublishedIntervals
    published_fault_share_assumed: bool
    handbook_rate: HandbookRate | None
    line_failures_next_year: Limits | None
    forecast: Forecast | None
    backtest_score: BacktestScore | None
    notices: list[str]


class Band(TypedDict):
    value: list[float]
    lower: list[float]
    upper: list[float]


class Survival(Band):
    """P(t). Q(t) is 1 less each value."""

    days: list[float]


class Bins(TypedDict):
    """One value for each step between `edges`, which are in days."""

    edges: list[float]
    value: list[float | None]
    lower: list[float | None]
    upper: list[float | None]


class LifeCurves(TypedDict):
    """`density` and `hazard` are per day."""

    runs: int
    failed_runs: int
    median_days: float | None
    exponential_rate_per_day: float
    survival: Survival
    density: Bins
    hazard: Bins


class Clock(TypedDict):
    """P(t) and λ(t), with t counted in `unit` from a repair or an inspection to the next failure.

    `survival` steps at each of `ages`. Between two `edges`, λ is `failures` over `at_risk`.
    """

    start: ClockStart
    unit: ClockUnit
    runs: int
    failed_runs: int
    median: float | None
    ages: list[float]
    survival: Band
    edges: list[float]
    failures: list[int]
    at_risk: list[float]


class Sketch(TypedDict):
    """P(t) and λ(t) from a repair, at those of `SKETCH_DAYS` that the records reach.

    Each `hazard` holds until the next day listed. If it `is_steady`, too few repairs were followed
    by a failure to show a shape, and both curves take the type's average rate as constant.
    """

    is_steady: bool
    days: list[float]
    survival: Band
    hazard: Band


class States(TypedDict):
    days: list[float]
    sound: list[float]
    faulty: list[float]
    failed: list[float]
    peak_days: float
    peak_probability: float


class Month(TypedDict):
    month: str
    failures: int
    faults: int
    exposure_days: float
    failure_rate: Limits | None


class CostCurve(TypedDict):
    """The fleet's totals in a year, at each interval in `days`."""

    days: list[float]
    current_days: int
    cost: Band
    line_failures: Band


class Profile(TypedDict):
    """The failure rate against the time since some work, as recorded and as fitted."""

    recorded: Bins
    fitted_days: list[float]
    fitted: list[float]


class SeasonMonth(TypedDict):
    month: int
    failures: int
    faults: int
    exposure_days: float
    event_rate: Limits | None
    two_stage_days: Limits | None
    optimal_interval_days: Limits | None


class Season(TypedDict):
    matters: bool | None
    p_value: float | None
    months: list[SeasonMonth]


class WatchedVehicle(TypedDict):
    """`mostly` is the code of the equipment that failed most often on it."""

    id: int
    vehicle: str
    failures: int
    expected_failures: float
    ratio: Limits | None
    mostly: str


class Side(TypedDict):
    interval_days: int | None
    failures: int
    exposure_days: float
    failure_rate: Limits | None


class BeforeAfter(TypedDict):
    """`change` is the id of a change of interval, and `verdict` is about the rate after it."""

    change: int
    before: Side
    after: Side
    verdict: Verdict


class Details(TypedDict):
    curves: LifeCurves | None
    clocks: list[Clock]  # Only those that the records support
    km_per_day: float | None
    states: States | None
    months: list[Month]
    cost_curve: CostCurve | None
    rate_after_repair: Profile | None  # As a multiple of the same vehicles' normal rate
    rate_after_inspection: Profile | None
    season: Season | None
    interval_changes: list[BeforeAfter]
    backtest: list[PastForecast]
    watch_list: list[WatchedVehicle]


class WorseType(TypedDict):
    """`expected_failures` are those at the earlier rate. If that is 0, there is no `ratio`."""

    equipment: str
    failures: int
    expected_failures: float
    ratio: Limits | None


class Worsening(TypedDict):
    """The last `months` against earlier ones, which unless `same_months` may be another season.

    Of the codes `tested`, `types` has those that rose by more than chance, the largest rise first.
    """

    months: int
    same_months: bool
    tested: list[str]
    types: list[WorseType]


class Service(TypedDict):
    """`equipment` is what it adds to the service before, and `minutes` its whole length.

    One that is `due` by km comes after `every_km`, or after `at_most_days` if that is sooner.
    `every_days` is then what a usual vehicle takes.
    """

    name: str
    every_days: int
    every_km: float | None
    due: Literal["days", "km"]
    at_most_days: int | None
    equipment: list[str]
    equipment_ids: list[int]
    minutes: float
    in_miles: NotRequired[bool]  # Only how its distance is shown


class Variant(TypedDict):
    """None means every model, or every month. A model of None is a vehicle without one."""

    model_ids: list[int | None] | None
    months: list[int] | None
    services: list[Service]


class ProgrammeYear(TypedDict):
    line_failures: Limits
    hours: float
    visits: int
    cost: float


class ProgrammeChange(TypedDict):
    line_failures: Limits
    hours: float
    visits: int
    cost: Limits


class ProgrammeComparison(TypedDict):
    today: ProgrammeYear
    proposed: ProgrammeYear
    change: ProgrammeChange


class FleetComparison(ProgrammeComparison):
    vehicles: int


class Promise(FleetComparison):
    """A year's totals for so many vehicles, as they were shown at the approval.

    The failures leave out the effect on the `unpriced` types. For one interval, `own` has the
    totals of its type alone.
    """

    cost_unit: NotRequired[str]
    unpriced: NotRequired[list[str]]
    own: NotRequired[FleetComparison]


class Work(TypedDict):
    """None where no inspection was recorded."""

    visits: float | None
    hours: float | None


class Period(Work):
    line_failures: Limits


class Outcome(TypedDict):
    """From the end of an adoption's first cycle. The verdict compares `happened` with `without`."""

    adoption: int
    since: str
    until: str | None
    is_over: bool  # Another change has replaced it
    without: Period
    promised: Period
    happened: Period | None
    verdict: Verdict


class UsualGap(TypedDict):
    """Between a type's inspections: the median, with the middle half as its limits."""

    id: int
    gaps: int
    vehicles: int
    days: Limits | None
    km: Limits | None
    is_regular: bool
    service_days: int | None  # The nearest of the nested services


class Practice(TypedDict):
    types: list[UsualGap]
    km_per_day: dict[str, float]  # By model id, and under "" for all


class IntervalMove(TypedDict):
    """What an adoption does to a type's `interval_days`.

    It `needs_approver` if it is safety-critical and any vehicle would wait longer. It is
    `overridden` if someone set another interval between the approval and the start.
    """

    id: int
    code: str
    name: str
    before: int | None
    after: int | None
    needs_approver: bool
    overridden: bool


class ProgrammeSummary(ProgrammeComparison):
    vehicles: int
    cost_unit: str  # A currency's code, or why the cost is not money: see `reliability.money`
    aim: Aim
    is_change: bool
    is_forced: bool  # An entered limit forbids one of today's intervals
    is_untimed: bool  # The hours give a whole vehicle's service the default minutes of one part
    clear_change: bool
    doubts: list[Doubt]
    notices: list[str]
    headline: str


class Programme(ProgrammeSummary):
    """The totals are this depot's. The verdict and headline are those of all that are pooled."""

    depot: str
    model: str | None
    services: list[Service]
    services_today: list[Service]


class Fall(TypedDict):
    """A depot's line failures in its last whole `months`, and those at its earlier rate."""

    depot: str
    months: int
    failures: int
    expected_failures: float


class Overview(TypedDict):
    since: str | None
    until: str | None
    confidence: float
    vehicles: int
    vehicles_in_service: int  # When the period ends
    failures: int
    faults: int
    inspections: int
    months: list[Month]
    watch_list: list[WatchedVehicle]
    worsening: Worsening | None
    falls: list[Fall]
    line_failures_next_year: Limits | None
    backtest_score: BacktestScore | None
    inferred_vehicles: int  # Those whose time in service is cut by what their records suggest
    paperwork: list[PaperworkNote]
    cost_unit: str  # Of the costs that were entered
    programme: ProgrammeSummary
    notices: list[str]


class Freshness(TypedDict):
    id: int
    status: Status
    stale: bool
    error: str
    # The first goes up with each change to the records. The figures include those up to the second.
    revision: int
    analysed_revision: int | None


class ProgrammePage(TypedDict):
    count: NotRequired[int]
    next: str | None
    previous: NotRequired[str | None]
    results: list[Programme]
    analysis: Freshness | None


class RecommendationPage(TypedDict):
    count: NotRequired[int]
    next: str | None
    previous: NotRequired[str | None]
    results: list[Recommendation]
    analysis: Freshness | None


class FullRecommendation(Recommendation, Details):
    analysis: Freshness


class PricedScenario(TypedDict):
    """Today and the scenario are both priced at the scenario's costs."""

    interval_days: int
    within_limits: bool
    optimal_interval_days: Limits
    recommended_interval_days: int
    inspection_pays: bool
    clear_change: bool
    doubts: list[Doubt]
    costs: Costs
    today_per_year: Year
    then_per_year: Year
    change_per_year: Year
    cost_curve: CostCurve


class PublishedScenario(TypedDict):
    failures: float
    faults: float
    failures_to_faults: int
    before_days: PublishedIntervals
    after_days: PublishedIntervals


class WhatIf(TypedDict):
    equipment: str
    interval_days: int | None
    group_reliability: float | None
    priced: PricedScenario | None
    published: PublishedScenario


class GroupPoint(TypedDict):
    interval_days: int
    reliability: float


class GroupTable(TypedDict):
    """A row for each interval, and a column for each MTBF."""

    interval_days: list[float]
    reliability: list[list[float]]


class GroupReliability(TypedDict):
    equipment: str
    form: GroupForm
    units: int
    cautious_mtbf_days: float
    current: GroupPoint | None
    recommended: GroupPoint | None
    mtbf_days: list[float]
    family: GroupTable
    surface: GroupTable
