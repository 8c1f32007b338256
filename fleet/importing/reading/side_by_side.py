"""Tables that share the rows of one sheet."""

from dataclasses import replace
from itertools import groupby, pairwise

from fleet.importing.profile import Profile
from fleet.importing.reading.headers import HeaderError, recognise
from fleet.importing.reading.sheet import Sheet


def separate(sheet: Sheet, header_at: int, profile: Profile) -> list[Sheet]:
    """One sheet for each run of headers, if every run is a whole table of the same kind."""
    header = sheet.rows[header_at]
    ends = [
        max(run) + 1
        for named, run in groupby(range(len(header)), lambda at: header[at] != "")
        if named
    ]
    spans = [slice(start, end) for start, end in pairwise([0, *ends[:-1], None])]
    try:
        layouts = [recognise(header[span], profile) for span in spans]
    except HeaderError:
        return [sheet]
    if len(spans) == 1 or len({layout.definition for layout in layouts}) > 1:
        return [sheet]
    # In a text file, a row of another width may have shifted from one table into the next.
    if any(len(row) != len(header) and any(row) for row in sheet.rows[header_at:]):
        return [sheet]
    return [
        replace(sheet, rows=[row[span] for row in sheet.rows], columns_before=span.start)
        for span in spans
    ]
