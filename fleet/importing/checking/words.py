"""The words in cells that have a meaning, in English, Russian, German, French and Spanish."""

import re

from fleet.importing.cells import Cell, cell_text, word_key
from fleet.importing.profile import INSPECTION
from fleet.models.equipment import WHOLE_VEHICLE
from fleet.models.event import Kind


def _keys(words: str) -> frozenset[str]:
    return frozenset(word_key(word) for word in words.split(","))


def _meanings(**words: str) -> dict[str, str]:
    return {key: meant for meant, text in words.items() for key in _keys(f"{meant}, {text}")}


KM, MILES, ENGINE_HOURS = "km", "mi", "h"
_KM = "kms, км, kilometre, kilometres, kilometer, kilometers, kilometern, kilómetros"
_MILES = "mile, miles, mls, миля, миль, мили, милях, meile, meilen, milles, milla, millas"
_HOURS = """hr, hrs, hour, hours, ч, час, часа, часов, часы, Std, Stunde, Stunden, heure, heures,
    hora, horas"""
METER_UNITS = _meanings(
    km=_KM,
    mi=_MILES,
    h=f"""{_HOURS}, engine hours, engine hrs, eng hrs, motor hours, hour meter, hobbs, м/ч, мч,
        моточас, моточаса, моточасы, моточасов, mh, Bh, Betriebsstunden, heures moteur,
        horas motor""",
) | _meanings(**{f"1000 {KM}": "тыс. км, Tkm, Tsd. km, thousand km", f"1000 {MILES}": "k miles"})
_THOUSANDS = re.compile(r"(?<![^\W_])(тыс\w*|tsd|tausend|thousands?|milliers|x? ?1,?000|000s)\b")
_EITHER_UNIT = re.compile(r"km ?(/|or) ?mi\w*|mi(les)? ?(/|or) ?km")
# In a title, since Miles may also be somebody's name.
_IN_MILES = re.compile(rf"(\b(in|en|в) |[(:,] ?)(mi|{_MILES.replace(', ', '|')})([).,;]|$)")
DURATION_UNITS = _meanings(
    s="sec, secs, second, seconds, сек, секунд, Sek, Sekunden, secondes, segundos",
    min="mins, minute, minutes, мин, минут, минуты, Minuten, minutos",
    h=_HOURS,
    days="day, дн, день, дня, дней, дни, сут, суток, Tag, Tage, jour, jours, día, días",
    weeks="week, wk, wks, нед, недели, недель, Woche, Wochen, semaine, semaines, semana, semanas",
)
KEYWORDS = {
    "kind": _meanings(
        failure="""failures, breakdown, road call, отказ, поломка, сход, Ausfall, Panne,
            défaillance, avería, fallo, falla""",
        fault="""faults, defect, неисправность, дефект, Mangel, Fehler, Defekt, défaut, anomalie,
            defecto, anomalía""",
        replacement="""planned replacement, replaced, замена, плановая замена, Austausch,
            remplacement, Wechsel, cambio, sustitución, reemplazo""",
        inspection="""inspections, inspected, PM, PMI, PPM, service, services, servicing, check,
            exam, examination, preventive, preventative, preventive maintenance,
            preventative maintenance, planned maintenance, scheduled maintenance, scheduled service,
            routine service, safety inspection, ТО, TO, ЕО, осмотр, техосмотр, обслуживание,
            техобслуживание, техническое обслуживание, Inspektion, Wartung, Prüfung, Durchsicht,
            entretien, entretien préventif, maintenance préventive, préventif, visite, révision,
            contrôle, inspección, revisión, preventivo, mantenimiento preventivo,
            annual inspection, плановое ТО, Hauptuntersuchung, visite technique""",
    ),
    "found_at": _meanings(
        line="линия, на линии, Linie, Strecke, ligne, en ligne, línea, en línea",
        inspection="осмотр, при осмотре, Inspektion, inspección",
        depot="депо, в депо, Betriebshof, cochera",
    ),
    "odometer_unit": _meanings(km=_KM, mi=_MILES),
}
YES_OR_NO = dict.fromkeys(_keys("yes, y, true, 1, да, ja, oui, sí"), True) | dict.fromkeys(
    _keys("no, n, false, 0, нет, nein, non"), False
)
_KINDS = KEYWORDS["kind"] | {word_key(str(label)): kind for kind, label in Kind.choices}
# A service's level, as in “PM-A”, “ТО-2” and “B service”.
_LEVEL = re.compile(r"^([a-f]|\d+k)[-\s]+|([-\s_]+[a-f]|[-\s_]*\d{1,6}(k| ?km)?)$", re.IGNORECASE)

_ALL = _keys(f"""all, all equipment, all systems, everything, {WHOLE_VEHICLE}, entire vehicle, все,
    всё, всё оборудование, alle, alles, Gesamtfahrzeug, tout, tous, toutes, todo, todos, todas,
    all items, all components, whole bus, whole tram, весь вагон, весь автобус, все узлы,
    все системы, alle Baugruppen, alle Bauteile, ganzes Fahrzeug, komplett, tout le véhicule,
    tous les équipements, todo el vehículo, todos los equipos""") | {"*"}
_MANY_VEHICLES = _ALL | _keys("""fleet, whole fleet, various, several, multiple, misc, весь парк,
    разные, diverse, verschiedene, Flotte, divers, plusieurs, varios, flota""")

# As a name, one of these would gather unrelated rows under one vehicle, type or reference.
_MARK = re.compile(r"n/a|nan|null|[-–—−?]+|#n/a|#nv|#н/д", re.IGNORECASE)
_FILLER = re.compile(r"[.…/_* ]+|x{2,5}|\\N|[$€£] ?-|- ?[$€£₽]", re.IGNORECASE)
_NOT_KNOWN = _keys("""na, nat, nil, none, unknown, unk, not known, n/k, not available,
    not applicable, not recorded, no data, missing, blank, empty, tbd, tba, tbc, н/д, нет данных,
    нет, неизвестно, неизв, б/н, k.A., keine Angabe, keine, unbekannt, n.v., n.b., entfällt, n/d,
    n/c, inconnu, inconnue, néant, non renseigné, s/o, s/d, s/n, sin datos, desconocido,
    no reading, not read, не указан, не указано, не указана, отсутствует, nicht bekannt,
    nicht erfasst, non disponible, non connu, no disponible, desconocida, no aplica""")
_STILL_OPEN = _keys("open, pending, ongoing, открыт, в ремонте, offen, en cours, abierto, en curso")


def kind_meant(cell: Cell) -> str:
    """The kind of row that a word says, or "" if it is not one of ours."""
    if kind := _KINDS.get(word_key(cell)):
        return kind
    is_service = _KINDS.get(word_key(_LEVEL.sub("", cell_text(cell)))) == INSPECTION
    return INSPECTION if is_service else ""


def means_all(name: str) -> bool:
    return word_key(name) in _ALL


def means_many_vehicles(name: str) -> bool:
    """Also “all buses”, in any words."""
    first = name.partition(" ")[0]
    return word_key(name) in _MANY_VEHICLES or (means_all(first) and name[-1].isalpha())


def means_still_open(cell: Cell) -> bool:
    return word_key(cell) in _STILL_OPEN


def is_missing_mark(text: str) -> bool:
    return bool(_MARK.fullmatch(text))


def is_dash(cell: Cell) -> bool:
    """For a cell whose emptiness means all equipment. NA may be a code, and #N/A is an error."""
    return isinstance(cell, str) and is_missing_mark(cell) and not cell.startswith("#")


def means_not_known(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(
        is_missing_mark(cell) or _FILLER.fullmatch(cell) or word_key(cell) in _NOT_KNOWN
    )


def unit_in(label: str, units: dict[str, str]) -> str:
    """The last of these units that a header names, or ""."""
    text = _EITHER_UNIT.sub("", re.sub(r"(?<=[a-z])(?=[A-Z])|['’]s\b", " ", label).casefold())
    found = [units[key] for key in map(word_key, re.findall(r"[^\W\d_]+", text)) if key in units]
    unit = found[-1] if found else ""
    if MILES not in units.values():
        return unit
    unit = unit or MILES * bool(re.search("miles$|^meilen|^millaje", word_key(text)))
    return f"1000 {unit or KM}" if unit in ("", KM, MILES) and says_thousands(text) else unit


def says_thousands(text: str) -> bool:
    return bool(_THOUSANDS.search(text.casefold()))


def says_miles(title: str) -> bool:
    return bool(_IN_MILES.search(title.casefold()))
