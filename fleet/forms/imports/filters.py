"""Which rows to keep or to leave out, by the values of one column."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.importing.checking.rules import literal
from fleet.importing.profile import Profile
from fleet.importing.wizard.code_families import code_families
from fleet.names import name_key

EXAMPLES_PER_FAMILY = 5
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
        Option(literal(text), text, rows, names.get(name_key(text), ""))
        for text, rows in (dict(counts) | {"": dict(counts).get("", 0)}).items()
    ]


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
    def __init__(
        self, data: Any, column: str, label: str, options: list[Option], profile: Profile
    ) -> None:
        super().__init__(data, prefix=column)
        self.column, self.label, self.options = column, label, options
        listed = [name_key(option.pattern) for option in options]
        self.is_used = column in profile.keep or column in profile.drop
        for side, pattern_label in _PATTERN_LABELS.items():
            patterns = getattr(profile, side).get(column, ())
            keys = set(map(name_key, patterns))
            self.fields[side] = forms.MultipleChoiceField(
                choices=[(at, at) for at in range(len(listed))],
                initial=[str(at) for at, key in enumerate(listed) if key in keys],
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

    def families(self) -> list[dict[str, Any]]:
        return [row for row in self._rows() if row["codes"]]

    def values(self) -> list[dict[str, Any]]:
        """Commonest first, but a family's codes stand together."""
        rows = [row for row in self._rows() if not row["codes"]]
        return sorted(rows, key=lambda row: name_key(row["text"])) if self.families() else rows

    def patterns(self, side: str) -> tuple[str, ...]:
        ticked = [self.options[int(at)].pattern for at in self.cleaned_data[side]]
        typed = filter(None, map(str.strip, self.cleaned_data[f"{side}_like"].splitlines()))
        return tuple(dict.fromkeys([*ticked, *typed]))

    def _rows(self) -> Iterator[dict[str, Any]]:
        keep, drop = set(self["keep"].value()), set(self["drop"].value())
        for at, option in enumerate(self.options):
            ticks = {"keep": str(at) in keep, "drop": str(at) in drop}
            yield {"at": str(at), **option._asdict(), **ticks}
