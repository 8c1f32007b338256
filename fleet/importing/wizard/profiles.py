"""Which profile an upload has, what is proposed for it, and the profiles that are saved."""

from dataclasses import replace
from typing import Any

from fleet.importing.cells import word_key
from fleet.importing.definitions import EVENTS
from fleet.importing.profile import INSPECTION, NOTHING, Profile, parse_profile, profile_text
from fleet.importing.wizard import free_text, job_types
from fleet.importing.wizard.results import REASON_HEADER
from fleet.importing.wizard.survey import Survey
from fleet.models.imports import Import, SavedProfile

MOST_PROPOSED_COLUMNS = 3


def profile_of(record: Import) -> Profile:
    """The choices so far. Where they leave the table or columns open, the proposal stands in."""
    proposal = parse_profile(record.survey.get("proposal", ""))
    if not record.profile:
        return proposal
    own = parse_profile(record.profile)
    filled = replace(
        own, table=own.table or proposal.table, columns=own.columns or proposal.columns
    )
    return filled if filled.definitions else own


def with_keys(text: str, keys: dict[str, Any]) -> str:
    """The profile with these keys set, and with these entries added to its lists and sections."""
    profile, changes = parse_profile(text), {}
    for key, value in keys.items():
        if isinstance(before := getattr(profile, key), tuple):
            value = tuple(dict.fromkeys([*before, *([value] if isinstance(value, str) else value)]))
        changes[key] = before | value if isinstance(before, dict) else value
    return profile_text(replace(profile, **changes))


def with_proposals(record: Import, profile: Profile) -> tuple[Profile, dict[str, Any]]:
    """Adds what is proposed when choices are first made, or the column of kinds has changed.

    The profile with these choices, and the changes to the survey.
    """
    survey, before = Survey(**record.survey), profile_of(record)
    if profile.definitions[0] is not EVENTS:
        return profile, {}
    is_first = survey.job_columns is None and not (
        record.profile_name or before.rules or before.kind
    )
    chosen = _job_columns(profile, survey) if is_first else survey.job_columns or []
    deciding = set(map(word_key, job_types.deciding_columns(profile, chosen)))
    # A header in our own words is read whatever the profile says.
    if {*map(word_key, profile.columns.get("kind", ["kind"]))} <= deciding - {"kind"}:
        columns = {name: headers for name, headers in profile.columns.items() if name != "kind"}
        profile = profile if profile.kind else replace(profile, columns=columns)
    kinds = profile.columns.get("kind", ())
    is_new = kinds and not profile.kind and (is_first or kinds != before.columns.get("kind"))
    order = job_types.deciding_columns(profile, chosen)
    for header in [*(chosen if is_first else []), *([job_types.KIND_COLUMN] if is_new else [])]:
        values = survey.texts(header) if header else survey.texts(*kinds)
        profile = job_types.with_proposals(profile, order, header, values)
    if not is_first:
        return profile, {}
    if profile.rules:
        profile = job_types.with_undecided_kind(profile, NOTHING)
    text = _text_column(profile, survey, chosen)
    return profile, {"job_columns": chosen, "text_column": text, "wants_words": bool(text)}


def _job_columns(profile: Profile, survey: Survey) -> list[str]:
    def fits(header: str) -> bool:
        return job_types.looks_like_job_types(header, survey.texts(header))

    def turn(header: str) -> tuple[bool, int]:
        """A service is one whatever its reason. Otherwise the more general column goes first."""
        values = survey.texts(header)
        return INSPECTION not in map(job_types.plain_kind, values), len(values)

    others = [*unused_headers(profile, survey), *profile.columns.get("description", ())]
    found = list(filter(fits, others))
    # As the column of kinds it would have the last word, and it may deserve the first.
    kinds = profile.columns.get("kind", ())
    if found and len(kinds) == 1 and word_key(kinds[0]) != "kind":
        found += [] if "kind" in {*profile.keep, *profile.drop} else filter(fits, kinds)
    return sorted(found, key=turn)[:MOST_PROPOSED_COLUMNS]


def _text_column(profile: Profile, survey: Survey, taken: list[str]) -> str:
    if "equipment" in {*profile.columns, *profile.constants, profile.sheet_name}:
        return ""
    described = profile.columns.get("description", ())
    headers = [*described, *(h for h in unused_headers(profile, survey) if h not in taken)]
    hits = {header: free_text.names_equipment(survey.texts(header)) for header in headers}
    # Stock descriptions may tell both the job type and the equipment.
    worthy = [h for h in headers if hits[h] or (h in described and h not in taken)]
    return max(worthy, key=hits.__getitem__, default="")


def unused_headers(profile: Profile, survey: Survey) -> list[str]:
    used = {word_key(header) for headers in profile.columns.values() for header in headers}
    return [header for header in survey.headers if word_key(header) not in used]


def fitting_profiles(headers: list[str]) -> list[SavedProfile]:
    """Those made for these headers, or for sheets of which these are some. The latest is first."""
    keys = set(map(word_key, headers)) - {word_key(REASON_HEADER)}
    return [saved for saved in SavedProfile.objects.order_by("-saved_at") if _fits(saved, keys)]


def _fits(saved: SavedProfile, keys: set[str]) -> bool:
    profile = parse_profile(saved.text)
    wanted = list(profile.columns.values())
    if saved.headers:
        is_meant = keys <= set(map(word_key, saved.headers))
    else:  # It was saved without a file, so it is known only by the headers that it names.
        wanted += [(header,) for header in profile.ruled_headers if header not in profile.columns]
        is_meant = bool(wanted)
    return is_meant and all(keys.intersection(map(word_key, headers)) for headers in wanted)


def free_name(wanted: str) -> str:
    taken = set(SavedProfile.objects.values_list("name", flat=True))
    names = (wanted if copy == 1 else f"{wanted} {copy}" for copy in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def holds_other_choices(name: str, text: str) -> bool:
    if not (saved := SavedProfile.objects.filter(name=name).first()):
        return False
    before, now = parse_profile(saved.text), parse_profile(text)
    # The order of the kinds counts, since the first match wins.
    return before != now or list(before.kind) != list(now.kind)


def save_profile(name: str, text: str, headers: list[str]) -> None:
    """Call it in a transaction."""
    is_changed = holds_other_choices(name, text)
    saved, _is_new = SavedProfile.objects.select_for_update().get_or_create(
        {"text": text}, name=name
    )
    if is_changed:
        saved.text = text
    saved.headers = list(dict.fromkeys([*saved.headers, *headers]))
    saved.save()
