"""Finds the rows that are Depotcast's own work orders, come back from another system."""

import numpy as np

from fleet.importing.cells import Array, Coded
from fleet.importing.reading.sheet import is_filled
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
    return np.asarray(references.where(bool) & ~is_filled(dates))
