"""Which rows to keep or to leave out, by the values of one column."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.importing.cells import word_key
from fleet.importing.checking.rules import literal
from fleet.importing.profile import Profile
from fleet.values.names import name_key, tidy_name

# Codes that start alike, such as EL01 and EL02, usually belong to one trade or department.
FEWEST_CODES = 15  # fewer are quicker to tick one by one
MOST_FAMILIES = 20
SMALLEST_MEAN_SIZE = 4
EXAMPLES_PER_FAMILY = 5
MOST_PREVIEWED = 6
_PATTERN_LABELS = {
    "keep": _("%s: keep only values like"),
    "drop": _("%s: leave out values like"),
}


class Option(NamedTuple):
    """A value, or a family of codes, that can be ticked."""

    pattern: str
    text: str
    rows: int
    meaning: str = ""
    codes: int = 0  # in a family


def value_options(counts: list[tuple[str, int]], names: Mapping[str, str]) -> list[Option]:
    """`names` says what codes stand for, by their keys."""
    # Emptiness cannot be typed as a pattern, so it can always be ticked.
    return [
        Option(literal(tidy_name(text)), text, rows, names.get(name_key(text), ""))
        for text, rows in (dict(counts) | {"": dict(counts).get("", 0)}).items()
    ]


def code_families(values: Collection[str]) -> dict[str, list[str]]:
    """The codes under each start, for the longest start that leaves few families.

    Empty if the values are words rather than codes, or fall into no families.
    """
    codes = [value for value in values if _is_code(value)]
    if len(codes) < max(FEWEST_CODES, len(values) / 2):
        return {}
    most = min(MOST_FAMILIES, len(codes) / SMALLEST_MEAN_SIZE)
    best: dict[str, list[str]] = {}
    for length in range(1, max(map(len, codes))):
        members = defaultdict(list)
        for code in codes:
            members[name_key(code[:length])].append(code)
        if len(members) > most:
            break
        families = {alike[0][:length]: alike for alike in members.values() if len(alike) > 1}
        if len(members) > 1 and len(families) >= len(best):
            best = families
    return best


def _is_code(value: str) -> bool:
    return len(value.split()) == 1 and (value.isupper() or any(map(str.isdigit, value)))


def family_options(values: list[Option]) -> list[Option]:
    """Each is described by its commonest codes."""
    by_text = {value.text: value for value in values}
    options = []
    for start, codes in code_families(by_text).items():
        members = [by_text[code] for code in codes]
        examples = [member.meaning for member in members if member.meaning] or codes
        meaning = "; ".join(examples[:EXAMPLES_PER_FAMILY])
        rows = sum(member.rows for member in members)
        options.append(Option(f"{literal(start)}*", f"{start}…", rows, meaning, len(codes)))
    return sorted(options, key=lambda option: -option.rows)


class FilterForm(forms.Form):
    """`column` is one of our fields, or one of the file's headers."""

    def __init__(
        self, data: Any, column: str, label: str, options: list[Option], profile: Profile
    ) -> None:
        super().__init__(
            data, prefix=column if column.isidentifier() else f"file-{word_key(column)}"
        )
        self.column, self.label, self.options, self.profile = column, label, options, profile
        listed = [name_key(option.pattern) for option in options]
        self.is_used = column in profile.keep or column in profile.drop
        for side, pattern_label in _PATTERN_LABELS.items():
            patterns = getattr(profile, side).get(column, ())
            keys = set(map(name_key, patterns))
            self.fields[side] = forms.MultipleChoiceField(
                choices=[(option.pattern, option.text) for option in options],
                initial=[o.pattern for o in options if name_key(o.pattern) in keys],
                required=False,
            )
            self.fields[f"{side}_like"] = forms.CharField(
                label=pattern_label % label,
                initial="\n".join(text for text in patterns if name_key(text) not in listed),
                widget=forms.Textarea(attrs={"rows": 2}),
                required=False,
            )

    @property
    def has_meanings(self) -> bool:
        return any(option.meaning for option in self.options if not option.codes)

    @property
    def few_values(self) -> str:
        """So that a status such as “Cancelled” is seen before its column is unfolded."""
        texts = [option.text for option in self.options if option.text]
        return ", ".join(texts) if len(texts) <= MOST_PREVIEWED else ""

    def families(self) -> list[dict[str, Any]]:
        return [row for row in self._rows() if row["codes"]]

    def values(self) -> list[dict[str, Any]]:
        """Commonest first, but a family's codes stand together."""
        rows = [row for row in self._rows() if not row["codes"]]
        return sorted(rows, key=lambda row: name_key(row["text"])) if self.families() else rows

    def patterns(self, side: str) -> tuple[str, ...]:
        typed = filter(None, map(str.strip, self.cleaned_data[f"{side}_like"].splitlines()))
        chosen = tuple(dict.fromkeys([*self.cleaned_data[side], *typed]))
        before: tuple[str, ...] = getattr(self.profile, side).get(self.column, ())
        return before if set(map(name_key, before)) == set(map(name_key, chosen)) else chosen

    def _rows(self) -> Iterator[dict[str, Any]]:
        keep, drop = set(self["keep"].value()), set(self["drop"].value())
        for option in self.options:
            yield option._asdict() | {
                "keep": option.pattern in keep,
                "drop": option.pattern in drop,
            }
