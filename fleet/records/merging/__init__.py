"""Merges two vehicles, or two equipment types, that are one and the same, and undoes that."""

from fleet.records.merging.merge import Outcome, merge, preview, records_merging
from fleet.records.merging.undo import merge_undone, preview_undo, undo_merge

__all__ = [
    "Outcome",
    "merge",
    "merge_undone",
    "preview",
    "preview_undo",
    "records_merging",
    "undo_merge",
]
