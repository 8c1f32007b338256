"""Merges two vehicles, or two equipment types, that are one and the same, and undoes that."""

from fleet.merging.merge import Outcome, merge, preview, records_merging
from fleet.merging.undo import merge_undone, preview_undo, undo_merge

__all__ = [
    "Outcome",
    "merge",
    "merge_undone",
    "preview",
    "preview_undo",
    "records_merging",
    "undo_merge",
]
