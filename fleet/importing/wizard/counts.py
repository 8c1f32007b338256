"""How many rows each answer and each rule catches, by the same rulings as the import itself."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Coded, cell_text
from fleet.importing.checking.rules import Rulings
from fleet.importing.checking.words import kind_meant, means_all
from fleet.importing.definitions import EVENTS
from fleet.importing.profile import INSPECTION, NOTHING, ROW_KINDS, Profile
from fleet.importing.reading.files import Source, tables_of
from fleet.importing.summary import ImportSummary
from fleet.importing.wizard import free_text, job_types
from fleet.importing.wizard.survey import Survey, short
from fleet.models import EquipmentType
from fleet.models.equipment import WHOLE_VEHICLE
from fleet.values.names import name_key

UNDECIDED, NOT_UNDERSTOOD = "undecided", "not_understood"
EXAMPLES = 3
MOST_LEFTOVERS = 8
MOST_WORDS = 20


class Rows:
    """The rows of events that the profile's filters keep, from all the tables as one."""

    def __init__(self, sources: Iterable[Source], profile: Profile) -> None:
        tables = [table for one in sources for table in tables_of(one, profile, ImportSummary())]
        self.profile = profile
        # A file in the standard layout that comes along is read without the profile.
        self._parts = [
            Rulings(table)
            for table in tables
            if table.layout.definition is EVENTS and table.layout.profile.rules == profile.rules
        ]
        self._kept = [~part.filtered() for part in self._parts]
        self.size = sum(int(kept.sum()) for kept in self._kept)
        self.names_equipment = any(part.gives("equipment") for part in self._parts)
        self.filtered = sum(map(len, self._kept)) - self.size
        self.said = self._joined(part.cells("kind", fallback=False) for part in self._parts).map(
            _kind
        )
        undecided = job_types.undecided_kind(profile)
        self.kinds = self.said.map(lambda kind: undecided if kind == UNDECIDED else kind)
        self.services = self.kinds.where(lambda kind: kind == INSPECTION)
        self.stored = self.kinds.where(lambda kind: kind not in (NOTHING, NOT_UNDERSTOOD))

    def texts(self, header: str) -> Coded:
        return self._joined(_cells(part, header or "kind") for part in self._parts).map(cell_text)

    def equipment(self) -> Coded:
        """Without the name that the profile gives to those that have none."""
        return self._joined(part.cells("equipment", fallback=False) for part in self._parts)

    def matches(self, rule: int) -> Array:
        pairs = zip(self._parts, self._kept, strict=True)
        return np.concatenate([np.zeros(0, bool), *(p.matches[rule][kept] for p, kept in pairs)])

    def _joined(self, columns: Iterable[Coded]) -> Coded:
        kept = [column.take(rows) for column, rows in zip(columns, self._kept, strict=True)]
        return Coded.joined(kept or [Coded.repeating("", 0)])


def count(rows: Rows, job_columns: Sequence[str], text_column: str) -> dict[str, Any]:
    """What the pages of job types and of free text show."""
    columns = job_types.deciding_columns(rows.profile, job_columns)
    return {
        "kept": rows.size,
        "filtered": rows.filtered,
        "kinds": _tally(rows.said),
        "columns": {header: _job_column(rows, header, columns) for header in columns},
        **_equipment(rows, free_text.text_column(rows.profile, text_column)),
    }


def outcome(imports: Iterable[tuple[list[Source], Profile]]) -> dict[str, Counter[str]]:
    """The rows of each kind, and the events of each equipment type."""
    kinds, equipment = Counter[str](), Counter[str]()
    for sources, profile in imports:
        rows = Rows(sources, profile)
        kinds.update(_tally(rows.kinds.take(rows.stored)))
        unnamed = _("(empty)") if rows.names_equipment else WHOLE_VEHICLE
        fallback = cell_text(profile.constants.get("equipment", unnamed))
        for cell, number in _tally(rows.equipment().take(rows.stored & ~rows.services)).items():
            for name in cell if isinstance(cell, tuple) else [cell]:
                equipment[short(cell_text(name)) or fallback] += number
    return {"kinds": kinds, "equipment": equipment}


def with_proposed_words(rows: Rows, survey: Survey) -> Profile:
    """Only events are looked at, since a service needs no equipment."""
    header = survey.text_column
    texts = rows.texts(header).take(rows.stored & ~rows.services).values
    general = {name_key(str(free_text.LEFTOVERS))}
    types = [
        (code, name)
        for code, name in EquipmentType.objects.values_list("code", "name")
        if not (means_all(name or code) or name_key(name or code) in general)
    ]
    profile, proposed = rows.profile, free_text.proposed_rules(header, texts, types)
    if proposed and "equipment" not in profile.columns:
        constants = {"equipment": str(free_text.LEFTOVERS), **profile.constants}
        profile = replace(profile, constants=constants)
    if proposed and not any(rule.equipment for rule in profile.rules):
        for_services = job_types.service_rules(profile, survey.texts)
        is_named = "equipment" in profile.columns
        profile = job_types.with_service_rules(profile, [] if is_named else for_services)
    own = [rule for rule in profile.rules if rule.equipment]
    named = {name_key(name) for rule in own for name in rule.equipment}
    new = [rule for rule in proposed if name_key(rule.equipment[0]) not in named]
    return free_text.with_equipment_rules(profile, own + new)


def _kind(cell: Any) -> str:
    if cell == "":
        return UNDECIDED
    return cell if cell in ROW_KINDS else kind_meant(cell) or NOT_UNDERSTOOD


def _cells(part: Rulings, name: str) -> Coded:
    """The column of kinds goes by our name for it, and any other by its header."""
    if name == "kind" and name in part.layout.positions:
        return part.table.column(name)
    if part.layout.position(name) is None and name not in part.layout.columns:
        return Coded.repeating("", part.size)
    return part.matcher(name, ours_first=False).column


def _tally(column: Coded) -> dict[Any, int]:
    tally: Counter[Any] = Counter()
    for value, number in zip(column.values, column.counts().tolist(), strict=True):
        tally[value] += number
    return dict(tally)


def _job_column(rows: Rows, header: str, columns: Sequence[str]) -> dict[str, Any]:
    """Each value with its rows, and those of them that nothing before this column has decided."""
    rules = rows.profile.rules
    undecided = np.ones(rows.size, bool)
    for at, rule in enumerate(rules[: job_types.turn_of(header, columns, rules)]):
        if rule.kind:
            undecided &= ~rows.matches(at)
    texts = rows.texts(header)
    keys = texts.map(name_key)
    spellings = dict(zip(map(name_key, texts.values[::-1]), texts.values[::-1], strict=True))
    every = keys.counts()
    still = np.bincount(keys.codes[undecided], minlength=len(every))
    values = [
        [text, int(every[at]), int(still[at])]
        for at in np.argsort(-every, kind="stable")[: job_types.MOST_JOB_TYPES]
        if short(text := spellings[keys.values[at]]) == text
    ]
    rest = [rows.size - sum(v[1] for v in values), int(undecided.sum()) - sum(v[2] for v in values)]
    return {"values": values, "rest": rest}


def _equipment(rows: Rows, header: str) -> dict[str, Any]:
    texts = rows.texts(header) if header else Coded.repeating("", rows.size)
    profile, free, rules = rows.profile, rows.stored.copy(), []
    of_all = np.zeros(rows.size, bool)
    for at, rule in enumerate(profile.rules):
        if job_types.is_service_rule(rule, profile):
            of_all |= rows.matches(at) & free
        elif rule.equipment:
            matches = rows.matches(at) & rows.stored & ~of_all
            caught = matches & free
            free &= ~caught
            parts = {"rows": caught, "services": caught & rows.services, "taken": matches & ~caught}
            examples = list(_commonest(texts.take(caught), EXAMPLES))
            rules.append({k: int(v.sum()) for k, v in parts.items()} | {"examples": examples})
    left = texts.take(free & ~rows.services)
    leftovers = {
        "rows": len(left),
        "services": int((free & rows.services).sum()),
        "examples": list(_commonest(left, MOST_LEFTOVERS)),
        "words": _commonest_words(left),
    }
    return {"rules": rules, "leftovers": leftovers}


def _commonest(texts: Coded, most: int) -> Iterator[tuple[str, int]]:
    numbers = texts.counts()
    for at in np.argsort(-numbers, kind="stable")[:most]:
        yield short(texts.values[at]), int(numbers[at])


def _commonest_words(texts: Coded) -> list[tuple[str, int]]:
    """With the number of rows that have each."""
    words: Counter[str] = Counter()
    for text, number in zip(texts.values, texts.counts().tolist(), strict=True):
        found = set(free_text.WORD.findall(text.casefold()))
        words.update(found if number == 1 else dict.fromkeys(found, number))
    telling = [(w, n) for w, n in words.items() if len(w) > 2 and w not in free_text.FILLERS]
    return [(short(w), n) for w, n in sorted(telling, key=lambda p: (-p[1], p[0]))[:MOST_WORDS]]
