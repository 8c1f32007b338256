"""Which profile an upload has, what is proposed for it, and the profiles that are saved."""

from dataclasses import replace
from typing import Any

from fleet.importing.cells import word_key
from fleet.importing.definitions import EVENTS
from fleet.importing.profile import NOTHING, Profile, parse_profile, profile_text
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


def with_first_rules(profile: Profile, survey: Survey) -> tuple[Profile, dict[str, Any]]:
    """Proposes the columns that decide a row's kind and equipment, and the plain answers.

    Also gives the changes to the survey.
    """
    if profile.definitions[0] is not EVENTS:
        return profile, {}
    unused = unused_headers(profile, survey)
    # A header in our own words is read whatever the profile says.
    as_kind = [h for h in profile.columns.get("kind", ()) if word_key(h) != "kind"]
    described = list(profile.columns.get("description", ()))
    chosen = [h for h in unused + described if job_types.looks_like_job_types(h, survey.texts(h))]
    if (
        chosen
        and len(as_kind) == 1
        and job_types.looks_like_job_types(as_kind[0], survey.texts(*as_kind))
    ):
        # The column of kinds would have the last word, and may deserve the first.
        chosen += as_kind
        profile = replace(
            profile, columns={c: h for c, h in profile.columns.items() if c != "kind"}
        )
    # A column with fewer values is the more general.
    chosen = sorted(chosen, key=lambda header: len(survey.texts(header)))[:MOST_PROPOSED_COLUMNS]
    columns = job_types.deciding_columns(profile, chosen)
    for header in chosen:
        profile = job_types.with_proposals(profile, columns, header, survey.texts(header))
    if profile.rules:
        profile = job_types.with_undecided_kind(profile, NOTHING)
    hits = {
        h: free_text.names_equipment(survey.texts(h)) for h in described + unused if h not in chosen
    }
    has_equipment = "equipment" in {*profile.columns, *profile.constants}
    best = max(hits, key=hits.__getitem__, default="")
    text = best if not has_equipment and (best in described or hits.get(best)) else ""
    return profile, {"job_columns": chosen, "text_column": text, "wants_words": bool(text)}


def unused_headers(profile: Profile, survey: Survey) -> list[str]:
    used = {word_key(header) for headers in profile.columns.values() for header in headers}
    return [header for header in survey.headers if word_key(header) not in used]


def fitting_profile(survey: Survey) -> SavedProfile | None:
    """The latest that was made for these headers, or for sheets of which these are some."""
    keys = set(map(word_key, survey.headers)) - {word_key(REASON_HEADER)}
    for saved in SavedProfile.objects.order_by("-saved_at"):
        columns = parse_profile(saved.text).columns.values()
        if keys <= set(map(word_key, saved.headers)) and all(
            keys.intersection(map(word_key, headers)) for headers in columns
        ):
            return saved
    return None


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
