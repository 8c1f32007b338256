"""Which profile an upload has, which saved one fits it, and saving its own."""

from fleet.importing.cells import word_key
from fleet.importing.profile import Profile, parse_profile, profile_text
from fleet.importing.wizard.results import REASON_HEADER
from fleet.importing.wizard.survey import Survey
from fleet.models.imports import Import, SavedProfile


class NameTakenError(Exception):
    """A saved profile of that name holds other choices."""


def profile_of(record: Import) -> Profile:
    """The choices so far. Files in the standard layout have none, so the proposal stands in."""
    return parse_profile(record.profile or Survey(**record.survey).proposal)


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


def save_profile(name: str, profile: Profile, headers: list[str], may_replace: bool) -> None:
    """Call it in a transaction. Raises `NameTakenError` rather than replace one unasked."""
    text = profile_text(profile)
    saved, _is_new = SavedProfile.objects.select_for_update().get_or_create(
        {"text": text}, name=name
    )
    before = parse_profile(saved.text)
    # The order of the kinds counts, since the first match wins.
    if before != parse_profile(text) or list(before.kind) != list(profile.kind):
        if not may_replace:
            raise NameTakenError
        saved.text = text
    saved.headers = list(dict.fromkeys([*saved.headers, *headers]))
    saved.save()
