"""Which layout an inbox file has, and which profile reads it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.importing.cells import distinct_headers, word_key
from fleet.importing.errors import MOST_SHOWN, ImportRefusedError, listed
from fleet.importing.profile import Profile, parse_profile
from fleet.importing.reading.files import Source, read_file
from fleet.importing.reading.layout import names_month_or_day
from fleet.importing.wizard.profiles import fitting_profiles
from fleet.importing.wizard.survey import Examined, by_table
from fleet.models.imports import ImportState, SavedProfile
from fleet.models.inbox import InboxFile


class NoProfileError(ImportRefusedError):
    """None fits, or several do."""


class Recognised(NamedTuple):
    layout: str
    profile_name: str
    profile: str  # TOML
    sources: list[Source]


def recognise(path: Path, chosen: tuple[str, str] | None = None) -> Recognised:
    """`chosen` is the name and text of a profile that a planner has used for this very file."""
    saved = {parse_profile(one.text).encoding for one in SavedProfile.objects.all()}
    refusals = []
    # The headers tell the profile, but it may take a profile's encoding to read them.
    for encoding in sorted({"", *saved, parse_profile(chosen[1] if chosen else "").encoding}):
        try:
            return _recognise(path, Profile(encoding=encoding), chosen)
        except ImportRefusedError as error:
            refusals.append(error)
    raise refusals[0]


def _recognise(path: Path, tried: Profile, chosen: tuple[str, str] | None) -> Recognised:
    sources = read_file(path, path.name, tried)
    groups = by_table([sources], tried)
    headers = distinct_headers(header for one in groups[0] for header in one.found.headers)
    keys = sorted(word_key(header) for header in headers if not names_month_or_day(header))
    layout = hashlib.sha256(repr(keys).encode()).hexdigest()
    name, text = chosen or _profile_for(layout, headers, groups[0])
    profile = parse_profile(text)
    if profile.encoding != tried.encoding:
        sources = read_file(path, path.name, profile)
    return Recognised(layout, name, text, sources)


def _profile_for(layout: str, headers: list[str], files: list[Examined]) -> tuple[str, str]:
    fitting = fitting_profiles(headers)
    if len({one.text for one in fitting}) > 1:
        # A planner may have chosen among them, for an earlier file.
        done = InboxFile.objects.filter(layout=layout, record__state=ImportState.DONE)
        last = done.order_by("-checked_at").values_list("record__profile_name", "checked_at")[:1]
        newest = fitting[0].saved_at
        settled = [one for name, at in last for one in fitting if one.name == name and at > newest]
        if not settled:
            cause = _(
                "Several saved profiles fit its headers: %s. Delete those that do not apply and "
                "check again, or import it step by step."
            )
            raise NoProfileError(cause % listed(one.name for one in fitting))
        fitting = settled
    if fitting:
        return fitting[0].name, fitting[0].text
    if all(_has_our_columns(one.found.profile) for one in files):
        return "", ""
    cause = _(
        "No saved profile fits its headers: %s. Import it step by step and save the profile, and "
        "later files like it need nobody."
    )
    raise NoProfileError(cause % listed(headers[:MOST_SHOWN]))


def _has_our_columns(proposed: Profile) -> bool:
    """A guess at what a header means is for a planner to confirm."""
    return all(
        {*map(word_key, proposed.columns.get(column, ()))} == {word_key(column)}
        for column in proposed.definitions[0].required
        if column != "equipment" or column in proposed.columns
    )
