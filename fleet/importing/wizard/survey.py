"""What the pages need to know about an upload. A worker finds it, so no request parses a file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from fleet.importing import synonyms
from fleet.importing.cells import distinct_headers, word_key
from fleet.importing.profile import Profile, profile_text
from fleet.importing.proposal import Examination, examine_source
from fleet.importing.reading.files import Source
from fleet.importing.reading.layout import names_month_or_day
from fleet.values.names import name_key

MOST_VALUES = 250
MOST_COLUMNS = 200
MOST_LAYOUTS = 12
MOST_CODE_NAMES = 5000
LONGEST_TEXT = 200
# All that a finished import keeps of its survey.
LASTING = ("elsewhere", "reapplies")


@dataclass
class Survey:
    # One for each distinct row of headers: its `place`, `headers` and first `rows`.
    layouts: list[dict[str, Any]] = field(default_factory=list)
    # By the header's key: the commonest texts with their counts.
    values: dict[str, dict[str, int]] = field(default_factory=dict)
    # By the code's key: its name in a list of equipment types that was uploaded too.
    code_names: dict[str, str] = field(default_factory=dict)
    encodings: dict[str, str] = field(default_factory=dict)  # by file name
    sheet_names: list[str] = field(default_factory=list)  # the first few
    set_aside: list[str] = field(default_factory=list)  # files that became another import
    elsewhere: list[str] = field(default_factory=list)  # an archive's files that are not for this
    proposal: str = ""  # TOML
    asked: str = ""  # TOML: what a planner has said about the table and the encoding
    # What the pages have chosen and a profile cannot hold, since they may have no rule yet.
    job_columns: list[str] | None = None  # None until some have been proposed
    text_column: str = ""
    # Words are proposed when their page is reached, since only then is it known which rows count.
    wants_words: bool = False
    is_at_words: bool = False
    counts: dict[str, Any] = field(default_factory=dict)  # see `counts.count`
    offer: dict[str, Any] = field(default_factory=dict)  # would settle the last refusal
    save_as: str = ""  # the name under which to save the profile once the import is done
    reapplies: int | None = None  # see `Import.reapplies`

    @property
    def headers(self) -> list[str]:
        return distinct_headers(header for layout in self.layouts for header in layout["headers"])

    def counted(self, profile: str) -> list[Any]:
        """All that the counts depend on."""
        return [profile, self.job_columns or [], self.text_column]

    def has_counts_for(self, profile: str, is_at_words: bool) -> bool:
        is_current = self.counts.get("of") == self.counted(profile)
        return is_current and not (is_at_words and self.wants_words)

    @property
    def has_month_columns(self) -> bool:
        return any(map(names_month_or_day, self.headers))

    def commonest(self, headers: Iterable[str]) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for key in set(map(word_key, headers)):
            counts.update(self.values.get(key, {}))
        return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:MOST_VALUES]

    def texts(self, *headers: str) -> list[str]:
        return [text for text, _count in self.commonest(headers)]


@dataclass(frozen=True, eq=False)
class Examined:
    number: int  # of the uploaded file, which may be an archive of several
    name: str
    is_optional: bool
    found: Examination


def by_table(files: list[list[Source]], given: Profile) -> list[list[Examined]]:
    """A profile describes one table. Logs go first, so that a list of codes can be cut down."""
    every = [
        Examined(number, source.name, source.is_optional, examine_source(source, given))
        for number, sources in enumerate(files)
        for source in sources
    ]
    # An archive may also hold notes and the like.
    useful = [one for one in every if not one.is_optional or len(one.found.profile.columns) > 1]
    tables: dict[str, list[Examined]] = {}
    for one in useful or every:
        tables.setdefault(one.found.profile.definitions[0].name, []).append(one)
    return sorted(
        tables.values(),
        key=lambda g: (are_standard(g), not g[0].found.profile.definitions[0].moment),
    )


def surveyed(earlier: Survey, lead: list[Examined], others: Iterable[Examined]) -> Survey:
    """Of the `others`, only the names of codes are taken."""
    survey = replace(earlier, layouts=[], values={}, code_names=dict(earlier.code_names))
    sheets = [(one.name, sheet) for one in lead for sheet in one.found.sheets]
    for name, sheet in sheets:
        headers, known = _short(sheet.headers), [layout["headers"] for layout in survey.layouts]
        if headers not in known and len(known) < MOST_LAYOUTS:
            place = ", ".join(filter(None, [name, sheet.name]))
            rows = [_short(row) for row in sheet.first_rows]
            survey.layouts.append({"place": place, "headers": headers, "rows": rows})
    together = replace(lead[0].found, sheets=[sheet for _name, sheet in sheets])
    for header in survey.headers:
        commonest = together.distinct_values(header)[:MOST_VALUES]
        survey.values[word_key(header)] = {text: n for text, n in commonest if short(text) == text}
    for one in others:
        for code, name in islice(one.found.code_names().items(), MOST_CODE_NAMES):
            survey.code_names[name_key(short(code))] = short(name)
    survey.encodings = {one.name: one.found.encoding for one in lead if one.found.encoding}
    survey.sheet_names = _short(list(dict.fromkeys(s.name for _name, s in sheets if s.name))[:3])
    proposal = _merged([one.found.profile for one in lead])
    survey.proposal = profile_text(_with_free_text_described(proposal, survey))
    return survey


def are_standard(files: list[Examined]) -> bool:
    """Whether the headers are our own, so that the files need no profile."""
    return all(
        set(proposed.definitions[0].required) <= proposed.columns.keys()
        and all(
            word_key(h) == word_key(c) for c, headers in proposed.columns.items() for h in headers
        )
        for proposed in (file.found.profile for file in files)
    )


def short(text: str) -> str:
    """PostgreSQL's JSON cannot hold a NUL."""
    return text[:LONGEST_TEXT].replace("\0", "\ufffd")


def _short(texts: list[str]) -> list[str]:
    return list(map(short, texts[:MOST_COLUMNS]))


def _merged(proposals: list[Profile]) -> Profile:
    """For files of one table, whose headers become each other's alternatives."""
    columns: dict[str, tuple[str, ...]] = {}
    drop: dict[str, tuple[str, ...]] = {}
    for proposal in proposals:
        drop |= proposal.drop
        for column, headers in proposal.columns.items():
            columns[column] = tuple(dict.fromkeys((*columns.get(column, ()), *headers)))
    return replace(proposals[0], columns=columns, drop=drop)


def _with_free_text_described(proposal: Profile, survey: Survey) -> Profile:
    """A column such as “Problem” may hold sentences. Each would become an equipment type."""
    columns = dict(proposal.columns)
    headers = columns.get("equipment", ())
    texts = survey.commonest(headers)
    is_guess = all(word_key(header) in synonyms.HINTS["equipment"] for header in headers)
    is_varied = len(texts) > min(MOST_VALUES, sum(count for _text, count in texts)) / 2
    is_wordy = sum(len(text.split()) for text, _count in texts) > 2.5 * len(texts)
    if is_guess and is_varied and is_wordy and "occurred_at" in columns:
        columns.setdefault("description", columns.pop("equipment"))
    return replace(proposal, columns=columns)
