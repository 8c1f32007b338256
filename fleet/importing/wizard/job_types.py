"""A planner's answers about the values of job-type columns, as a profile's rules and back.

A page owns the rules that look at one header and set only a kind. It changes no more of them than
the answers demand, and leaves every other rule where it stands.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from fleet.importing.cells import Coded, cell_text, word_key
from fleet.importing.checking.rules import literal, matching
from fleet.importing.checking.words import kind_meant
from fleet.importing.definitions import EVENTS
from fleet.importing.profile import INSPECTION, NOTHING, WORK_ORDERS, Profile, Rule
from fleet.models.event import Kind
from fleet.values.names import name_key

# Stands for the column that is imported as `kind`. It comes last, and `[kind]` holds its answers.
KIND_COLUMN = ""
THE_REST = "*"
MOST_JOB_TYPES = 60
ALL_EQUIPMENT = ("all equipment",)

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_ZERO = re.compile(r"0+([.,]0+)?")
_QUALIFIER = re.compile(r"\s*[-–(/:,]\s*|\s+(?=\w$)|(?<=\D)(?=\d)")
_DENIAL = re.compile(r"\b(no|non\w*|not|kein\w*|nicht|не|без|sans|pas|sin|cancel\w*)\b")
_JOB = "job|work|order|wo|repair|maint|service|event|auftrag|работ|ремонт|наряд|trav|interv|trabajo"
_TYPE = "type|kind|class|category|art|typ|вид|тип|nature|tipo|clase"
_JOB_TYPE_HEADER = re.compile(
    rf"^({_TYPE})$|({_JOB}).*({_TYPE})|({_TYPE}).*({_JOB})|reason|grund|anlass|причина|moti[fv]"
)


def looks_like_job_types(header: str, values: Sequence[str]) -> bool:
    if len(values) > MOST_JOB_TYPES or all(map(_NUMBER.fullmatch, filter(None, values))):
        return False
    plain = sum(bool(plain_kind(text)) for text in values)
    return bool(_JOB_TYPE_HEADER.search(word_key(header))) or plain > len(values) / 10


def plain_kind(text: str) -> str:
    """As `kind_meant`, but also for “PM-A” or “Road call (towed)”. Only good for a proposal."""
    if kind := kind_meant(text):
        return kind
    start, *rest = _QUALIFIER.split(text, maxsplit=1)
    if not rest or _DENIAL.search(rest[0].casefold()):
        return ""
    kind = kind_meant(start)
    # “Inspection (defect)” may well be a repair that an inspection led to.
    return "" if kind == INSPECTION and re.search(r"[^\W\d]{3}", rest[0]) else kind


def proposed_answers(header: str, values: Sequence[str]) -> dict[str | None, str]:
    """By value, and under None for all the rest."""
    numbers = list(filter(_NUMBER.fullmatch, values))
    if len(numbers) > len(list(filter(None, values))) / 2:
        # Minutes lost, or the like: what cost none did not stop the vehicle.
        zeros = list(filter(_ZERO.fullmatch, numbers)) or ["0"]
        return {**dict.fromkeys(zeros, Kind.FAULT.value), None: Kind.FAILURE.value}
    return {
        text: kind
        for text in values
        if (kind := plain_kind(text)) and not (header == KIND_COLUMN and kind_meant(text))
    }


def _kind_rules(profile: Profile) -> list[Rule]:
    """All of the profile's rules, and then its `[kind]` in the shape of rules."""
    own = (Rule({KIND_COLUMN: patterns}, kind) for kind, patterns in profile.kind.items())
    return [*profile.rules, *own]


def header_of(rule: Rule) -> str | None:
    """None for a rule that the page cannot express."""
    is_owned = len(rule.when) == 1 and rule == Rule(rule.when, rule.kind)
    return next(iter(rule.when)) if is_owned else None


def deciding_columns(profile: Profile, chosen: Iterable[str]) -> list[str]:
    """In order. Those that were `chosen` on the page may have no rule yet."""
    ruled = [header for rule in profile.rules if (header := header_of(rule))]
    headers: dict[str, str] = {}
    for header in (*chosen, *ruled):
        headers.setdefault(word_key(header), header)
    return [*headers.values(), *[KIND_COLUMN] * ("kind" in profile.columns)]


def turn_of(header: str, columns: Sequence[str], rules: Sequence[Rule]) -> int:
    """How many of the rules are tried before this column."""
    later = columns[columns.index(header) :]
    own = (at for at, rule in enumerate(rules) if any(_is_about(rule, h) for h in later))
    return next(own, len(rules))


def answers(profile: Profile, header: str, values: Sequence[str]) -> dict[str | None, str]:
    """By value, and under None for all the rest. Values with no answer are absent."""
    found: dict[str | None, str] = {}
    for rule in (rule for rule in _kind_rules(profile) if _is_about(rule, header)):
        patterns = _patterns(rule)
        for text in _matched(values, [p for p in patterns if p != THE_REST]):
            found.setdefault(text, rule.kind)
        if THE_REST in patterns:
            return found | {None: rule.kind}
    return found


def with_answers(
    profile: Profile, columns: Sequence[str], header: str, given: Mapping[str | None, str]
) -> Profile:
    """`given` is as `answers` returns it, with "" where there is to be none."""
    values = [text for text in given if text is not None]
    before = answers(profile, header, values)
    changed = {text: kind for text, kind in given.items() if kind != before.get(text, "")}
    if not changed:
        return profile
    rest = given.get(None, before.get(None, ""))
    said: list[tuple[str, list[str]]] = []
    rules = _kind_rules(profile)
    for rule in (rule for rule in rules if _is_about(rule, header)):
        said.append((rule.kind, _without(_patterns(rule), changed, values)))
        if THE_REST in _patterns(rule):
            break
    for text, kind in changed.items():
        if text is not None and kind:
            if kind not in dict(said):
                said.append((kind, []))
            dict(said)[kind].append(literal(text))
    if rest:  # last, since the first match wins
        said.append((rest, [THE_REST]))
    at = turn_of(header, columns, rules)
    new = [Rule({header: tuple(patterns)}, kind) for kind, patterns in said if patterns]
    others = [rule for rule in rules[at:] if not _is_about(rule, header)]
    return _with_rules(
        profile, [*(r for r in rules[:at] if not _is_about(r, header)), *new, *others]
    )


def with_columns(profile: Profile, columns: Sequence[str]) -> Profile:
    """Puts the page's rules in the order of these columns, and drops those of any other."""
    order = [word_key(header) for header in columns]
    kept = [r for r in profile.rules if (h := header_of(r)) is None or word_key(h) in order]
    owned = (rule for rule in kept if header_of(rule) is not None)
    in_order = iter(sorted(owned, key=lambda rule: order.index(word_key(header_of(rule) or ""))))
    rules = (rule if header_of(rule) is None else next(in_order) for rule in kept)
    return replace(profile, rules=tuple(rules))


def with_proposals(
    profile: Profile, columns: Sequence[str], header: str, values: Sequence[str]
) -> Profile:
    return with_answers(profile, columns, header, proposed_answers(header, values))


def undecided_kind(profile: Profile) -> str:
    """What becomes of a row that no column gives a kind."""
    usual = NOTHING if profile.table == WORK_ORDERS else Kind.FAILURE.value
    return kind_meant(cell_text(profile.constants.get("kind", ""))) or usual


def with_undecided_kind(profile: Profile, kind: str) -> Profile:
    if kind == undecided_kind(profile):
        return profile
    constants = {name: value for name, value in profile.constants.items() if name != "kind"}
    if kind not in (NOTHING, Kind.FAILURE):
        constants["kind"] = kind
    table = WORK_ORDERS if kind == NOTHING else EVENTS.name
    return replace(profile, table=table, constants=constants)


def service_rules(profile: Profile, texts: Callable[..., list[str]]) -> list[Rule]:
    """Rules that make each service one of all equipment, whichever words its text has.

    `texts` gives a column's values. There are none beside a written rule that sets a kind, since it
    may make a failure of any row.
    """
    if any(rule.kind and header_of(rule) is None for rule in profile.rules):
        return []
    rules, undecided = [], dict[str, tuple[str, ...]]()
    for column in deciding_columns(profile, []):
        values = texts(*profile.columns["kind"]) if column == KIND_COLUMN else texts(column)
        said = answers(profile, column, values)
        by_kind: dict[str, list[str]] = {}
        for text in values:
            own = kind_meant(text) if column == KIND_COLUMN else ""
            by_kind.setdefault(said.get(text) or said.get(None) or own, []).append(literal(text))
        header = column or _kind_header(profile)
        if services := by_kind.get(INSPECTION):
            rules.append(Rule(undecided | {header: tuple(services)}, equipment=ALL_EQUIPMENT))
        if "" not in by_kind:
            break
        undecided = undecided | {header: tuple(by_kind[""])}
    return rules


def is_service_rule(rule: Rule, profile: Profile) -> bool:
    if rule != Rule(rule.when, equipment=ALL_EQUIPMENT):
        return False
    return {*rule.when} <= {c or _kind_header(profile) for c in deciding_columns(profile, [])}


def with_service_rules(profile: Profile, rules: Iterable[Rule]) -> Profile:
    """They replace the earlier ones, and come before any other that sets equipment."""
    others = [rule for rule in profile.rules if not is_service_rule(rule, profile)]
    at = next((at for at, rule in enumerate(others) if rule.equipment), len(others))
    return replace(profile, rules=(*others[:at], *rules, *others[at:]))


def _kind_header(profile: Profile) -> str:
    headers = profile.columns["kind"]
    return headers[0] if len(headers) == 1 else "kind"


def _is_about(rule: Rule, header: str) -> bool:
    return (own := header_of(rule)) is not None and word_key(own) == word_key(header)


def _patterns(rule: Rule) -> tuple[str, ...]:
    return next(iter(rule.when.values()))


def _matched(values: Sequence[str], patterns: Sequence[str]) -> list[str]:
    if not (values and patterns):
        return []
    hits = matching(Coded.of(values), patterns)
    return [text for text, is_hit in zip(values, hits, strict=True) if is_hit]


def _without(
    patterns: Sequence[str], unwanted: Iterable[str | None], values: list[str]
) -> list[str]:
    """A pattern that takes in an unwanted value gives way to the other values that it takes in."""
    kept: dict[str, str] = {}
    for pattern in (pattern for pattern in patterns if pattern != THE_REST):
        hits = _matched(values, [pattern])
        wanted = [text for text in hits if text not in unwanted]
        for each in [pattern] if wanted == hits else map(literal, wanted):
            kept.setdefault(name_key(each), each)
    return list(kept.values())


def _with_rules(profile: Profile, rules: list[Rule]) -> Profile:
    kinds: dict[str, tuple[str, ...]] = {}
    for rule in (rule for rule in rules if KIND_COLUMN in rule.when):
        kinds[rule.kind] = (*kinds.pop(rule.kind, ()), *_patterns(rule))
    return replace(profile, rules=tuple(r for r in rules if KIND_COLUMN not in r.when), kind=kinds)
