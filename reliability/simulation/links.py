"""A planted link: failures of one type that bring on failures of another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reliability.simulation.depot import SimulatedDepot
from reliability.simulation.draws import named_stream
from reliability.simulation.parameters import require_between, require_positive


def with_link(
    depot: SimulatedDepot, first: str, then: str, extra_rate: float, days: float, seed: int
) -> SimulatedDepot:
    """After each failure of `first`, `then` fails `extra_rate` a day more for so many days.

    The added failures take no time to repair, and bring on no others.
    """
    require_between("extra_rate", extra_rate, 0)
    require_positive("days", days)
    if not {first, then} <= {truth.code for truth in depot.equipment}:
        raise ValueError("first and then must be codes of the depot's equipment")
    events, random = depot.events, named_stream(seed, f"link {first} {then}")
    rows = np.flatnonzero((events["equipment"] == first) & (events["kind"] == "failure"))
    added = events.iloc[np.repeat(rows, random.poisson(extra_rate * days, len(rows)))]
    time = added["time"].to_numpy() + random.uniform(0, days, len(added))
    if depot.plan.dates_only:
        time = np.floor(time + random.random(len(time)))
    added = added.assign(equipment=then, time=time, returned=np.nan, cause="linked")
    events = pd.concat([events, added[time < depot.plan.days]])
    return replace(depot, events=events.sort_values("time", kind="stable", ignore_index=True))
