"""The first rows as they would be stored, so that a misread date or kind is seen in time."""

from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any

from django.utils.formats import date_format

from fleet.importing.cells import cell_text
from fleet.importing.checking.rows import check_tables
from fleet.importing.profile import Profile
from fleet.importing.proposal import FIRST_ROWS
from fleet.importing.reading.files import read_tables
from fleet.importing.storing.journal import Journal
from fleet.importing.storing.registers import Registers
from fleet.importing.summary import ImportSummary
from fleet.importing.wizard.survey import LONGEST_TEXT


def understood(paths: list[Path], profile: Profile) -> dict[str, Any]:
    """From the first file that has rows to keep. Empty if none has."""
    unused = ImportSummary()
    for path in paths:
        tables = read_tables(path, profile, unused)
        definition = tables[0].layout.definition
        alike = [table for table in tables if table.layout.definition is definition]
        checked = check_tables(alike, Registers(unused, Journal()).date_orders)
        good = (row for t in checked for row in t.rows() if not (row.filtered or row.problems))
        if rows := [row.values for row in islice(good, FIRST_ROWS)]:
            columns = [name for name in definition.columns if any(name in row for row in rows)]
            return {
                "file": path.name,
                "table": definition.name,
                "columns": columns,
                "rows": [[_text(row.get(name, "")) for name in columns] for row in rows],
            }
    return {}


def _text(value: Any) -> str:
    """A month is named, so that it cannot be taken for the day."""
    if isinstance(value, date):
        clock = f", {value:%H:%M %z}".rstrip() if isinstance(value, datetime) else ""
        return f"{date_format(value, 'j M Y')}{clock}"
    if isinstance(value, tuple):
        return "; ".join(map(str, value))[:LONGEST_TEXT]
    return cell_text(value)[:LONGEST_TEXT]
