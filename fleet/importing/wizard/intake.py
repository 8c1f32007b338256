"""The first task of an upload: survey the files, and settle what comes next."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from fleet.importing.profile import Profile, parse_profile, profile_text
from fleet.importing.wizard.profiles import fitting_profile
from fleet.importing.wizard.survey import Survey, is_standard, merged, survey_file
from fleet.models.imports import Import, ImportState


class _File(NamedTuple):
    number: int
    survey: Survey
    proposed: Profile


def read(
    record: Import, paths: list[Path], report: Callable[[float], None]
) -> tuple[dict[str, Any], list[list[int]]]:
    """The changes to the record, and the groups of files that need an import of their own.

    A profile describes one table. Only files in the standard layout can come along with it.
    """
    earlier = Survey(**record.survey)
    asked = earlier.asked
    given = parse_profile(record.profile or asked)
    tables: dict[str, list[_File]] = {}
    for number, path in enumerate(paths):
        report(number / len(paths))
        file = _File(number, *survey_file(path, given))
        tables.setdefault(file.proposed.table, []).append(file)
    # Logs go first, so that a list of codes can then be cut down to those in use.
    lead, *others = sorted(
        tables.values(), key=lambda g: (_are_standard(g), not g[0].proposed.definitions[0].moment)
    )
    survey = Survey(asked=asked, proposal=profile_text(merged([file.proposed for file in lead])))
    for file in lead:
        survey.add(file.survey)
    survey.code_names = earlier.code_names
    for file in (file for group in others for file in group):
        survey.code_names |= file.survey.code_names
    apart = [group for group in others if not (record.profile or _are_standard(group))]
    survey.set_aside = [paths[file.number].name for group in apart for file in group]
    changes = {"survey": asdict(survey), "state": ImportState.CHECKING}
    if record.profile:
        return changes, []
    if not asked and (saved := fitting_profile(survey)):
        changes |= {"profile": saved.text, "profile_name": saved.name}
    elif asked or not _are_standard(lead):
        changes |= {"profile": survey.proposal, "state": ImportState.UPLOADED}
    return changes, [[file.number for file in group] for group in apart]


def split_off(record: Import, groups: list[list[int]]) -> None:
    """Call it in a transaction."""
    names = record.file_names
    kept = [number for number in range(len(names)) if not any(number in g for g in groups)]
    for numbers in groups:
        own = Import.objects.create(state=ImportState.READING, revision=1, made_by=record.made_by)
        _hand_over(record, own, numbers, names)
    _hand_over(record, record, kept, names)


def _hand_over(giver: Import, taker: Import, numbers: list[int], names: list[str]) -> None:
    for new, old in enumerate(numbers):
        giver.pieces.filter(file_number=old).update(record=taker, file_number=new)
    Import.objects.filter(pk=taker.pk).update(file_names=[names[number] for number in numbers])


def _are_standard(files: list[_File]) -> bool:
    return all(is_standard(file.proposed) for file in files)
