"""Any records, written in any supported form, come back the same."""

import re
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fleet.importing import Profile
from fleet.importing.profile import parse_profile, profile_text
from tests.importing import writers

COLUMNS = ["vehicle", "equipment", "occurred_at", "kind", "odometer_km", "description"]
# Headers, then the words for a failure and a fault, then the months.
LANGUAGES = {
    "en": (
        ["Bus No.", "Component", "Date", "Type", "Odometer", "Comments"],
        ["Breakdown", "defect"],
        "Jan Feb Mar Apr May June July Aug Sept Oct Nov December",
    ),
    "ru": (
        ["Бортовой номер", "Узел", "Дата отказа", "Вид", "Пробег, км", "Описание"],
        ["отказ", "Неисправность"],
        "января февраля марта апреля мая июня июля авг. сент. октября нояб. декабря",
    ),
    "de": (
        ["Fahrzeug", "Baugruppe", "Datum", "Art", "Kilometerstand", "Bemerkung"],
        ["Ausfall", "Mangel"],
        "Januar Februar März April Mai Juni Juli August September Okt. November Dez.",
    ),
    "fr": (
        ["Véhicule", "Équipement", "Date de panne", "Type", "Kilométrage", "Commentaire"],
        ["panne", "défaut"],
        "janv. févr. mars avril mai juin juil. août septembre octobre novembre déc.",
    ),
    "es": (
        ["Vehículo", "Equipo", "Fecha", "Tipo", "Kilometraje", "Descripción"],
        ["avería", "defecto"],
        "enero febrero marzo abril mayo junio julio agosto sept. octubre noviembre dic.",
    ),
}
CODE_PAGES = {"en": "cp1252", "ru": "cp1251", "de": "cp1252", "fr": "cp1252", "es": "cp1252"}
LETTERS = {"en": "", "ru": "дверь", "de": "üßä", "fr": "éèç", "es": "ñóí"}
DATE_FORMS = {
    "%Y-%m-%dT%H:%M:%S": "",
    "%Y%m%d %H:%M": "",
    "%d.%m.%Y %H:%M": "dmy",
    "%d/%m/%Y %H:%M:%S": "dmy",
    "%m/%d/%Y %I:%M %p": "mdy",
    "%d MONTH %Y %H:%M": "",
    "serial": "",
    "offset": "",
    "two columns": "",
}
NUMBER_FORMS = [("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ","), ("'", ".")]
WORKBOOKS = {"xlsx": writers.as_xlsx, "xls": writers.as_xls, "ods": writers.as_ods}


def records(language):
    letters = "abXY" + LETTERS[language]
    moments = st.datetimes(datetime(1990, 1, 1), datetime(2025, 12, 31))
    record = {
        "vehicle": st.from_regex(r"(T-)?[0-9]{1,5}", fullmatch=True),
        "equipment": st.text(letters, min_size=1, max_size=6),
        "occurred_at": moments.map(lambda moment: moment.replace(second=0, microsecond=0)),
        "kind": st.sampled_from(["failure", "fault"]),
        "odometer_km": st.integers(0, 99_999_999).map(lambda hundredths: hundredths / 100),
        "description": st.text(letters + " ,;|\"'\n=+-@<&1", max_size=12).map(str.strip),
    }
    return st.lists(st.fixed_dictionaries(record), min_size=1, max_size=5)


def date_cells(moment, form, months):
    if form == "typed":
        return [moment]
    if form == "serial":
        return [f"{(moment - datetime(1899, 12, 30)) / timedelta(days=1):.8f}"]
    if form == "offset":
        return [moment.astimezone(timezone(timedelta(hours=-3.5))).isoformat()]
    if form == "two columns":
        return [f"{moment:%Y-%m-%d}", f"{moment:%H:%M}"]
    return [moment.strftime(form).replace("MONTH", months.split()[moment.month - 1])]


def number_cell(number, form):
    if form == "typed":
        return number
    return f"{number:,.2f}".translate({ord(","): form[0], ord("."): form[1]})


@pytest.mark.parametrize(("suffix", "examples"), [("csv", 150), *((s, 35) for s in WORKBOOKS)])
@pytest.mark.slow
def test_any_events_in_any_form_come_back_the_same(tmp_path, suffix, examples):
    @settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.data())
    def check(data):
        def one_of(choices):
            return data.draw(st.sampled_from(list(choices)))

        language, typed = one_of(LANGUAGES), ["typed"] * 3 * (suffix in WORKBOOKS)
        own_headers, kinds, months = LANGUAGES[language]
        date_form, number_form = one_of([*DATE_FORMS, *typed]), one_of(NUMBER_FORMS + typed)
        headers = list(map(one_of([str, str.upper, str.lower]), one_of([own_headers, COLUMNS])))
        headers += ["Uhrzeit"] * (date_form == "two columns")
        order = data.draw(st.permutations(range(len(headers))))
        events, rows = data.draw(records(language)), [headers]
        for event in events:
            if date_form == "offset":
                event["occurred_at"] = event["occurred_at"].replace(tzinfo=UTC)
            day, *clock = date_cells(event["occurred_at"], date_form, months)
            description = event["description"]
            if suffix == "csv" and re.match("'*[-=+@]", description):
                description = "'" + description
            kind = kinds[event["kind"] == "fault"]
            distance = number_cell(event["odometer_km"], number_form)
            rows.append([event["vehicle"], event["equipment"], day, kind, distance, description])
            rows[-1] += clock
        rows = [[row[at] for at in order] for row in rows]
        rows = one_of([[], [["Depot 3, all; 2024"], []]]) + rows + one_of([[], [[], rows[0]]])
        if suffix in WORKBOOKS:
            content, encoding = WORKBOOKS[suffix](rows), ""
        else:
            encoding = CODE_PAGES[language]
            written_in = one_of(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", encoding])
            content = writers.as_text(
                rows, one_of(",;\t|"), one_of(["\n", "\r\n", "\r"]), written_in
            )
            # Random letters spell no language, so there is nothing to guess a code page from.
            encoding = encoding if written_in == encoding else ""
        (path := tmp_path / f"log.{suffix}").write_bytes(content)

        read = writers.read_back(path, Profile(encoding=encoding), DATE_FORMS.get(date_form, ""))

        if date_form in ("typed", "serial"):
            # Both write midnight as they write a bare day.
            for values in read:
                if not isinstance(day := values["occurred_at"], datetime):
                    values["occurred_at"] = datetime(day.year, day.month, day.day)
        assert read == [{k: v for k, v in event.items() if v != ""} for event in events]

    check()


TEXTS = st.lists(st.text(max_size=8).map(str.strip), min_size=1, max_size=3).map(tuple)
SECTIONS = st.dictionaries(st.sampled_from(COLUMNS), TEXTS, max_size=3)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.builds(
        Profile,
        table=st.just("events"),
        encoding=st.sampled_from(["", "cp1251"]),
        distance_unit=st.sampled_from(["km", "miles"]),
        columns=SECTIONS,
        drop=SECTIONS,
        kind=st.sampled_from([{}, {"fault": ("0",), "failure": ("*",)}]),
        constants=st.dictionaries(st.just("occurred_at"), st.dates()),
    )
)
def test_a_profile_survives_being_written(profile):
    again = parse_profile(profile_text(profile))
    assert again == profile
    assert list(again.kind) == list(profile.kind)
