"""The four intervals and three state curves of Malozyomov et al. (2023), for one type."""

from typing import cast

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.stats.published import ASSUMED_FAULT_SHARE, published_intervals, state_curves


def failures_and_faults(failures: int, faults: int, only_totals: bool) -> tuple[float, float]:
    """Failures and faults. A log with no faults at all takes the share that the paper assumes."""
    if only_totals:
        return failures * (1 - ASSUMED_FAULT_SHARE), failures * ASSUMED_FAULT_SHARE
    return failures, faults


def intervals_for(failures: float, faults: float, exposure: float) -> results.PublishedIntervals:
    if not exposure:
        return {"two_stage": None, "balance": None, "peak": None, "peak_time": None}
    intervals = published_intervals(failures, faults, exposure)
    return {
        "two_stage": intervals.two_stage,
        "balance": intervals.balance,
        "peak": intervals.peak,
        "peak_time": intervals.peak_time,
    }


def defined_intervals(intervals: results.PublishedIntervals) -> list[float]:
    return [cast(float, days) for days in intervals.values() if days]


def summarise_intervals(log: EquipmentLog) -> results.PublishedIntervals:
    return intervals_for(*_counts(log), log.exposure)


def summarise_states(log: EquipmentLog) -> results.States | None:
    if not log.exposure:
        return None
    failures, faults = _counts(log)
    intervals = published_intervals(failures, faults, log.exposure)
    if intervals.peak_time is None or intervals.peak_probability is None:
        return None
    days = np.linspace(0, 4 * intervals.peak_time, 81)
    curves = state_curves(len(log.events) / log.exposure, faults / len(log.events), days)
    return {
        "days": days.tolist(),
        "sound": curves.sound.tolist(),
        "faulty": curves.faulty.tolist(),
        "failed": curves.failed.tolist(),
        "peak_days": intervals.peak_time,
        "peak_probability": intervals.peak_probability,
    }


def _counts(log: EquipmentLog) -> tuple[float, float]:
    return failures_and_faults(len(log.failures), len(log.faults), not log.records_faults)
