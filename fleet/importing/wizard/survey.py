"""What the pages need to know about an upload. A worker finds it, so no request parses a file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from fleet.importing.cells import distinct_headers, word_key
from fleet.importing.profile import Profile
from fleet.importing.proposal import examine
from fleet.names import name_key

MOST_VALUES = 250
MOST_COLUMNS = 200
MOST_LAYOUTS = 12
MOST_CODE_NAMES = 5000
LONGEST_TEXT = 200


@dataclass
class Survey:
    # One for each distinct row of headers: its `place`, `headers` and first `rows`.
    layouts: list[dict[str, Any]] = field(default_factory=list)
    # By the header's key: the commonest texts with their counts.
    values: dict[str, dict[str, int]] = field(default_factory=dict)
    # By the code's key: its name in a list of equipment types that was uploaded too.
    code_names: dict[str, str] = field(default_factory=dict)
    encodings: dict[str, str] = field(default_factory=dict)  # by file name
    set_aside: list[str] = field(default_factory=list)  # files that became another import
    proposal: str = ""  # TOML
    asked: str = ""  # TOML: what a planner has said about the table and the encoding

    @property
    def headers(self) -> list[str]:
        return distinct_headers(header for layout in self.layouts for header in layout["headers"])

    def counts(self, headers: Iterable[str]) -> list[tuple[str, int]]:
        """Commonest first."""
        counts: Counter[str] = Counter()
        for key in set(map(word_key, headers)):
            counts.update(self.values.get(key, {}))
        return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:MOST_VALUES]

    def add(self, other: "Survey") -> None:
        for layout in other.layouts:
            known = [known["headers"] for known in self.layouts]
            if layout["headers"] not in known and len(known) < MOST_LAYOUTS:
                self.layouts.append(layout)
        for key, counts in other.values.items():
            self.values[key] = dict(Counter(self.values.get(key, {})) + Counter(counts))
        self.encodings |= other.encodings


def survey_file(path: Path, given: Profile) -> tuple[Survey, Profile]:
    """Also gives the profile that is proposed for this file alone."""
    found = examine(path, given)
    survey = Survey(encodings={path.name: found.encoding} if found.encoding else {})
    for sheet in found.sheets:
        layout = {
            "place": ", ".join(filter(None, [path.name, sheet.name])),
            "headers": _short(sheet.headers),
            "rows": [_short(row) for row in sheet.first_rows],
        }
        survey.add(Survey(layouts=[layout]))
    for header in survey.headers:
        commonest = found.distinct_values(header)[:MOST_VALUES]
        survey.values[word_key(header)] = {
            text: count for text, count in commonest if _short([text]) == [text]
        }
    for pair in islice(found.code_names().items(), MOST_CODE_NAMES):
        code, name = _short(list(pair))
        survey.code_names[name_key(code)] = name
    return survey, found.profile


def is_standard(proposed: Profile) -> bool:
    """Whether the file's headers are our own, so that it needs no profile."""
    return set(proposed.definitions[0].required) <= proposed.columns.keys() and all(
        word_key(header) == word_key(column)
        for column, headers in proposed.columns.items()
        for header in headers
    )


def merged(proposals: list[Profile]) -> Profile:
    """For files of one table, whose headers become each other's alternatives."""
    columns: dict[str, tuple[str, ...]] = {}
    drop: dict[str, tuple[str, ...]] = {}
    for proposal in proposals:
        drop |= proposal.drop
        for column, headers in proposal.columns.items():
            columns[column] = tuple(dict.fromkeys((*columns.get(column, ()), *headers)))
    return replace(proposals[0], columns=columns, drop=drop)


def _short(texts: list[str]) -> list[str]:
    """PostgreSQL's JSON cannot hold a NUL."""
    return [text[:LONGEST_TEXT].replace("\0", "\ufffd") for text in texts[:MOST_COLUMNS]]
