"""Finds the rows that are Depotcast's own work orders, come back from another system."""

import numpy as np

from fleet.importing.cells import Array, Coded
from fleet.importing.checking.words import means_not_known, means_still_open
from fleet.importing.reading.tables import Table
from fleet.values.references import PREFIX, reference_in


def visit_references(table: Table) -> Coded | None:
    """Each row's, or "". None if no row has one, which is quick to see in a million rows."""
    if "reference" not in table.layout.positions:
        return None
    cells = table.column("reference")
    if PREFIX not in "\n".join(map(str, cells.values.tolist())).upper():
        return None
    references = cells.map(reference_in)
    return references if any(references.values) else None


def not_done(table: Table) -> Array:
    """The orders that have no date yet, as they were exported."""
    if (references := visit_references(table)) is None:
        return np.zeros(len(table.sheet), bool)
    dates = table.column(str(table.layout.definition.moment))
    undated = dates.where(
        lambda cell: cell == "" or means_not_known(cell) or means_still_open(cell)
    )
    return np.asarray(references.where(bool) & undated)
