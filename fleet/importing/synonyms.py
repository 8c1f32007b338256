"""Other words for our headers, in English, Russian, German, French and Spanish."""

import re
from collections.abc import Mapping
from functools import lru_cache

from fleet.importing.cells import word_key
from fleet.importing.checking.dates import MONTHS, ZONES, plain_words
from fleet.importing.checking.words import DURATION_UNITS, METER_UNITS, says_thousands


def _keys(words: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word_key(word) for word in words.split(",")))


def _keyed(**words: str) -> dict[str, tuple[str, ...]]:
    return {name: _keys(text) for name, text in words.items()}


_MILES = "mi, mile, miles, миль, мили, meilen, milles, millas"
_UNITS = _keys(f"km, км, kilometres, kilometers, in km, in miles, en km, {_MILES}")
_ODOMETER = """odometer, odometer reading, odo, одометр, показания одометра, пробег,
    tachostand, compteur, odomètre, odómetro"""
_ODOMETER_WITH_UNIT = tuple(w + unit for w in _keys(f"{_ODOMETER}, mileage") for unit in _UNITS)

# Each of these means one thing in its table.
HEADERS = _keyed(
    vehicle="""fleet number, fleet no, транспортное средство, бортовой номер, бортовой №,
        гаражный номер, гаражный №, гар. №, numéro de parc, n° de parc, n° parc""",
    equipment="""equipment code, equipment type, component, subsystem, assembly, оборудование,
        вид оборудования, узел, агрегат, Bauteil, Baugruppe, Komponente, Ausrüstung, équipement,
        composant, organe, equipo, equipamiento, componente""",
    occurred_at="""occurred, occurred on, failure date, fault date, date of failure, failed at,
        breakdown date, дата отказа, дата неисправности, дата и время отказа, Ausfalldatum,
        Störungsdatum, date de panne, date de la panne, date de défaillance, fecha de avería,
        fecha de fallo, fecha de falla, дата поломки, date panne, fecha avería,
        fecha de la avería""",
    performed_at="""inspection date, date of inspection, inspected, inspected at, дата осмотра,
        дата ТО, Inspektionsdatum, Prüfdatum, Wartungsdatum, date d'inspection, date de visite,
        fecha de inspección, fecha de revisión""",
    read_at="""reading date, date of reading, дата показания, дата показаний, Ablesedatum,
        date de relevé, date du relevé, fecha de lectura""",
    time="time, time of day, время, Uhrzeit, heure, hora",
    kind="""event type, event kind, вид события, тип события, Ereignisart, Ereignistyp,
        type d'événement, tipo de evento""",
    reference="""ref, work order, work order number, job number, наряд, номер наряда,
        номер заявки, Auftrag, Auftragsnummer, ordre de travail, orden de trabajo, referencia""",
    returned_at="""returned, return date, back in service, дата возврата, дата устранения,
        Rückgabedatum, wieder in Betrieb, date de retour, remise en service, fecha de retorno""",
    odometer_km=f"""{_ODOMETER}, Kilometerstand, km-Stand, Meilenstand, millaje, kilométrage,
        kilometraje""",
    found_at="where found, место обнаружения, Fundort, lieu de détection, lugar de detección",
    effect="effect on service, последствие, последствия, Auswirkung, effet, efecto",
    description="""comment, comments, notes, remarks, описание, примечание, Beschreibung,
        Bemerkung, commentaire, descripción, observaciones""",
    depot="garage, депо, Betriebshof, cochera, depósito",
    model="vehicle model, модель, Modell, Fahrzeugtyp, Baureihe, modèle, modelo",
    in_service="""in service since, commissioned, дата ввода, ввод в эксплуатацию, Inbetriebnahme,
        mise en service, puesta en servicio, fecha de alta""",
    retired="withdrawn, дата списания, Ausmusterung, date de réforme, fecha de baja",
    km_per_day="""daily km, miles per day, суточный пробег, км в сутки, km pro Tag, km par jour,
        km por día""",
    code="equipment code, код, шифр, Kürzel, código",
    name="""description, code description, название, наименование, описание, Bezeichnung,
        Beschreibung, nom, désignation, libellé, nombre, descripción""",
    group="группа, Gruppe, groupe, grupo",
    interval_days="""интервал дней, периодичность дней, Intervall Tage, intervalle jours,
        intervalo días""",
    max_interval_km="max interval miles",
)
HEADERS["odometer_km"] += _ODOMETER_WITH_UNIT
_VEHICLE = """vehicle, veh, bus, tram, trolleybus, car, train, ТС, машина, машины, борт, вагон,
    вагона, автобус, автобуса, троллейбус, троллейбуса, трамвай, трамвая, Fahrzeug, Fzg, Wagen,
    véhicule, vehículo, autobús, tranvía"""
_NUMBERED = """{0}, {0} number, {0} no, {0} id, {0} Nr, {0} Nummer, номер {0}, № {0}, n° {0},
    n° de {0}, n° du {0}, nº de {0}, numéro de {0}, numéro du {0}"""
HEADERS["vehicle"] += tuple(
    key for word in _keys(_VEHICLE) for key in _keys(_NUMBERED.format(word)) if key != "vehicle"
)

# Any report may have these, so they do not show that a sheet is one of our tables.
DETAILS = _keyed(
    odometer_unit="""odometer units, odometer uom, odo unit, meter unit, meter type, meter uom,
        distance unit, mileage unit, UOM, unit of measure, unit, units, единица измерения, ед. изм.,
        единица, единицы, Einheit, Maßeinheit, unité, unité de mesure, unidad, unidad de medida""",
    delay_minutes="""minutes delay, minutes late, minutes lost, lost minutes, минут задержки,
        Verspätungsminuten, minutes de retard, minutos de retraso""",
    downtime_hours="""hours down, down hours, hours out of service, часы простоя, Ausfallstunden,
        Stillstandsstunden, heures d'immobilisation, heures d'arrêt, horas de parada""",
    labour_hours="""labor hours, man hours, person hours, hours worked, work hours, трудозатраты,
        нормо-часы, человеко-часы, Arbeitsstunden, heures de main-d'œuvre, heures de travail,
        horas de mano de obra, horas de trabajo""",
    cost="""costs, total cost, total costs, repair cost, стоимость, стоимость ремонта, затраты,
        Kosten, Gesamtkosten, Reparaturkosten, coût, coût total, coste, costo, coste total,
        costo total""",
    day="day, dd, day of month, день, число, Tag, jour, día",
    month="month, mm, месяц, Monat, mois, mes",
    year="year, yyyy, yr, год, Jahr, année, an, año",
)
# These need a unit after them, as in “Downtime (min)”.
WITH_UNIT = _keyed(
    odometer_km="mileage, meter, meter reading, reading, Zählerstand, Laufleistung",
    delay_minutes="delay, задержка, опоздание, Verspätung, retard, retraso, demora",
    downtime_hours="""downtime, time out of service, простой, время простоя, Ausfallzeit,
        Ausfalldauer, Standzeit, Stillstand, immobilisation, temps d'arrêt, tiempo de parada,
        inactividad, tiempo de inactividad""",
    labour_hours="""labour, labor, labour time, labor time, трудоёмкость, Arbeitszeit,
        main-d'œuvre, mano de obra""",
)

# Headers of a date that do not say which log it is, so the other headers must.
ANY_DATE = _keys("""date, date time, date and time, timestamp, report date, дата, дата и время,
    Datum, Zeitpunkt, date et heure, fecha, fecha y hora, дата/время, Datum/Uhrzeit, Datum/Zeit,
    Datum und Uhrzeit, date/heure, fecha/hora, UTC date""")
# Its cells show whether it holds kinds: any other word makes a bad row.
ANY_TYPE = _keys("type, тип, вид, Art, Typ, tipo")

# Beside one of these, a list of codes may be a log.
SOME_VEHICLE = _keys("unit, unit number, asset, номер, Nummer, numéro, unidad")

# Good enough to propose to someone who will confirm them, and never used unasked. Best first.
HINTS = _keyed(
    vehicle="""unit no, unit id, asset id, asset number, asset no, equipment number, equipment no,
        equipment id, eq equip no, fleet, coach, registration, reg no, plate, госномер,
        инвентарный номер, Kennzeichen, KOM, immatriculation, matrícula""",
    equipment="""code, fault code, incident, system, system code, vmrs code, part, defect, problem,
        cause, category, failed item, failed part, код, система, причина, Ursache, système,
        código, sistema, causa""",
    odometer_km="mileage, miles, km, км, meter, meter reading",
    reference="""work order id, work order no, wo, wo no, wo number, wo id, wonum, order number,
        order no, order id, order, job no, job id, repair order, ro number, ticket, заказ-наряд,
        Auftragsnr, n° OT, OT""",
    description="complaint, work done, work performed, details, summary, жалоба, Meldung",
    depot="""department, department name, dept, dept name, division, yard, base, site, парк,
        филиал, подразделение, Standort, Abteilung, centre, dépôt, departamento""",
    model="make and model, make model, vehicle type, bus type, марка, марка и модель",
    delay_minutes="delay",
    downtime_hours="downtime hrs shop, downtime hrs user, downtime",
    cost="amount, total, сумма, Betrag, montant, importe",
)
HINTS["vehicle"] = SOME_VEHICLE + HINTS["vehicle"]
# Dates in the exports of maintenance systems, best first.
OPENED = _keys("""date id, work order date, wo date, order date, job date, open date, opened,
    date opened, date in, reported, date reported, reported date, raised, date raised, created,
    create date, created date, created at, date created, service date, repair date, start date,
    event date, incident date, дата заявки, дата наряда, дата ремонта, дата открытия,
    Auftragsdatum, Meldedatum, date d'ouverture, date d'intervention, fecha de apertura""")
SOME_DATE = _keys("month, day, when, time, месяц, день, Monat, Tag, mois, jour, mes, día")

# What a note after a header can be on.
METER, DURATION, MONEY, CLOCK = "meter", "duration", "money", "clock"
_NOTE_WORD = re.compile(r"[^\s,;()\[\]_]+")
_NOTE_FILLER = re.compile(
    r"(/| per | pro | par | por | в ) ?(d|day|tag|jour|día|день|сут|сутки)\b(?![-./]\w)"
    r"|\b(in|en|в|format|формат|formato)\b|(?<=local) time|(?<=utc) time"
    r"|(?<=местное) время|\b(hora|heure) (?=local)|(?<=utc) (?=[-+−])|(?<=gmt) (?=[-+−])"
)
_NOTE_FORMS = {
    MONEY: re.compile(r"[a-z]{0,2}[$€£¥₽₴]|usd|eur|euros?|gbp|cad|aud|chf|rub|руб\.?|pln|mxn"),
    CLOCK: re.compile(
        rf"(?:utc|gmt)?[-+−]\d[\d:]*|utc|gmt|z|zulu|{'|'.join(ZONES)}|locale?|ortszeit|местное"
        r"|(?:africa|america|asia|australia|europe|pacific)/.+"
        r"|24h|am/pm|iso|8601|yyyymmdd|hhmm|jjjjmmtt"
        r"|([dmyhsjtaдмгчс])\1{0,3}([-./:t]([dmyhsjtaдмгчс])\3{0,3})+"
    ),
    DURATION: re.compile(r"\[?h{1,2}\]?:mm(:ss)?"),
}
_LONGEST_HEADER = 200
_MONTH_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<month>[^\W\d]+|\d\d?)(?:[-./ ]+| del? )(?P<year>\d{4})(?: ?г\.?)?",
        r"(?P<year>\d{4})[-./_ m]+(?P<month>[^\W\d]+|\d\d?)(?:-01(?: 00:00:00)?)?\.?",
        r"(?P<year>20\d\d)(?P<month>\d\d)",
        r"(?P<month>[^\W\d]+)[-./ '’]*(?P<year>\d\d|\d{4})?",
    )
]


def code_headers(keys: list[str]) -> tuple[str, ...]:
    """Beside “Code description”, a header such as “Delay code” is the code."""
    return tuple(key for key in keys if key.endswith("code") and "codedescription" in keys)


def unit_named(text: str) -> str:
    """The unit of a meter or a duration that the whole text is, or ""."""
    key = word_key(text)
    return METER_UNITS.get(key) or DURATION_UNITS.get(key, "")


def note_subjects(text: str) -> frozenset[str]:
    """What the text could be a note on, if it is wholly units, a zone or a format."""
    plain = re.sub(r"(/[a-z]+)_", r"\1", text.casefold())  # as in America/New_York
    words = _NOTE_WORD.findall(_NOTE_FILLER.sub(" ", plain))
    if word_key(text) in METER_UNITS:
        words = [text]
    subjects = [
        {name for name, form in _NOTE_FORMS.items() if form.fullmatch(word)}
        | ({METER} if word_key(word) in METER_UNITS or says_thousands(word) else set())
        | ({DURATION} if word_key(word) in DURATION_UNITS else set())
        for word in words
    ]
    return frozenset(set.intersection(*subjects) if subjects else ())


@lru_cache(maxsize=4096)
def _without_note(header: str) -> dict[str, frozenset[str]]:
    starts = [word.start() for word in _NOTE_WORD.finditer(header.replace("/", " "))][1:]
    notes = {word_key(header[:start]): note_subjects(header[start:]) for start in starts[-6:]}
    return {key: subjects for key, subjects in notes.items() if subjects}


def without_note(header: str) -> Mapping[str, frozenset[str]]:
    """For a header such as “Date (UTC)”: the key of its name, and what its note could be on."""
    return _without_note(header) if len(header) < _LONGEST_HEADER else {}


def month_number(text: str) -> int:
    """0 if the text is neither the name nor the number of a month."""
    word = plain_words(text).strip(". ")
    number = int(word) if word.isdecimal() and len(word) < 3 else MONTHS.get(word, 0)
    return number if number <= 12 else 0


def month_named(header: str) -> tuple[int, int] | None:
    """The year, or 0 if there is none, and the month of a header such as “Jan 2024”."""
    text = plain_words(header[:_LONGEST_HEADER])
    for word in _NOTE_WORD.finditer(text):
        if METER in note_subjects(word[0]) or word_key(word[0]) in HEADERS["odometer_km"]:
            text = text.replace(word[0], "").strip(" ,()[]_")
    for form in _MONTH_FORMS:
        if (found := form.fullmatch(text)) and (month := month_number(found["month"])):
            return full_year(found["year"]) if found["year"] else 0, month
    return None


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year > 68 else 2000)
