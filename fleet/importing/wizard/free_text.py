"""Words that tell the equipment in a free text, as a profile's rules and back.

A planner's word is a whole word, unless a star stands for its start or its end: `air` is not found
in “repair”, while `brak*` is found in “brakes” and `*brems*` in “Handbremse”.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from fleet.importing.checking.rules import literal
from fleet.importing.profile import Profile, Rule
from fleet.values.names import name_key

WORD = re.compile(r"[^\W\d_]+")
LEFTOVERS = _("Other")

# Words for a whole system, then a bar, then words for its parts and troubles. The first rule that
# matches wins, so the order counts: a door motor is a door, and an ABS lamp a brake.
_SYSTEMS = {
    _("Brakes"): """brake*, braking, *brems*, frein*, freno*, *тормоз* | abs, retarder*, caliper*,
        колодк*""",
    _("Doors"): "door*, tür, türen, porte, portes, puerta*, двер* | türst*, türant*, portière*",
    _("Ramps and lifts"): """ramp, ramps, *rampe, *rampen, rampa*, аппарел* | wheelchair*, hublift*,
        пандус*""",
    _("Windows and wipers"): """window*, fenster*, vitre* | wiper*, windscreen*, windshield*,
        mirror*, *wischer*, *spiegel, essuie*, pare-brise, rétroviseur*, *parabrisas, espejo*,
        *стекл*, зеркал*""",
    _("Heating and cooling"): """heating, hvac, *heizung*, klima*, chauffage, climatis*, calefacci*,
        отоп* | heat, heater*, a/c, air con*, aircon*, defrost*, demist*, clim, aire acondicionado,
        печк*, кондиционер*""",
    _("Current collectors"): """pantograph*, collector*, stromabnehmer*, pantógrafo*, токоприём*,
        токоприем*, пантограф* | trolley pole*""",
    _("Steering"): """steer*, *lenkung*, dirección, рулев* | tie rod*, lenkrad*, volant, volante,
        руль, руля""",
    _("Suspension"): """suspension*, *federung*, suspensión, подвеск* | shock, shocks, spring,
        springs, damper*, kneel*, stoßdämpfer*, amortisseur*, amortiguador*, рессор*,
        амортизатор*""",
    _("Wheels and tyres"): """tyre*, tire, tires, wheel, wheels, *reifen, rad, räder, pneu, pneus,
        roue, roues, neumático*, llanta*, rueda*, шина, шины, колес*, колёс* | puncture*""",
    _("Transmission"): """transmission*, gearbox*, *getriebe*, transmisión, трансмисси*, кпп | gear,
        gears, clutch*, axle*, driveshaft*, kupplung*, embrayage*, boîte de vitesse*, embrague*,
        акпп, сцеплени*, редуктор*""",
    _("Air system"): """air, pneumatic*, druckluft*, пневм* | compressor*, kompressor*,
        compresseur*, compresor*, компрессор*""",
    _("Engine"): """engine*, motor, motors, motoren, moteur*, motores, двигател*, мотор* | coolant,
        radiator*, overheat*, oil, fuel, exhaust*, turbo*, stall*, kühlwasser*, kühlmittel*,
        auspuff*, huile, aceite, масл*, топлив*""",
    _("Lights"): """light, lights, lighting, licht, *beleuchtung*, éclairage*, luz, luces,
        освещени* | lamp, lamps, headlamp*, headlight*, bulb*, *leuchte*, scheinwerfer*, blinker*,
        phare*, clignotant*, faro, faros, фара, фары, ламп*""",
    _("Electrical"): """electric*, elektri*, électri*, eléctric*, электр* | batter*, alternator*,
        wiring, fuse, fuses, starter*, horn, lichtmaschine*, sicherung*, anlasser*, alternateur*,
        fusible*, batería*, alternador*, аккумулятор*, акб, генератор*, проводк*""",
    _("Body and seats"): """body, bodywork, karosserie*, carrosserie*, carrocería*, кузов* |
        bumper*, seat*, floor*, handrail*, *sitz, *sitze, siège*, asiento*, сиден*, поручн*""",
}
# Words that say nothing about the equipment.
FILLERS = frozenset(
    """the and for not with from has was are won all out off der die das und nicht mit ist bei von
    les des pas sur est une los las del con por que при для нет system systems""".split()  # noqa: SIM905
)


def split_words(text: str) -> list[str]:
    words = (" ".join(word.split()) for word in re.split(r"[,;\n]", text))
    return list(dict.fromkeys(word for word in words if word.strip("* ")))


def _patterns_for(words: Iterable[str]) -> tuple[str, ...]:
    patterns = []
    for word in words:
        core = word.strip("*")
        other = "[!а-ё]" if re.search("[а-ё]", core.casefold()) else "[!a-zà-ž]"
        starts = ["*"] if word.startswith("*") else ["", f"*{other}"]
        ends = ["*"] if word.endswith("*") else ["", f"{other}*"]
        middle = "*".join(map(literal, core.split("*")))
        patterns += [f"{start}{middle}{end}" for start in starts for end in ends]
    return tuple(patterns)


def words_of(rule: Rule, header: str | None = None) -> list[str]:
    """Empty for a rule that the page cannot express, or that looks at another header."""
    if (
        len(rule.when) != 1
        or len(rule.equipment) != 1
        or rule != Rule(rule.when, "", rule.equipment)
    ):
        return []
    ((own, patterns),) = rule.when.items()
    plain = (re.sub(r"\[([?[])\]", r"\1", pattern) for pattern in patterns if "[!" not in pattern)
    words = split_words(",".join(plain))
    return words if header in (None, own) and _patterns_for(words) == patterns else []


def word_rule(header: str, equipment: str, words: Iterable[str]) -> Rule:
    return Rule({header: _patterns_for(words)}, equipment=(equipment,))


def text_column(profile: Profile, chosen: str) -> str:
    """The header that the page's rules look at. That `chosen` on the page may have none yet."""
    headers = [next(iter(rule.when)) for rule in profile.rules if words_of(rule)]
    return chosen if chosen in headers or not headers else headers[0]


def with_equipment_rules(profile: Profile, rules: Sequence[Rule]) -> Profile:
    """These replace all that set equipment. The others keep their places among those that stay."""
    old = profile.rules
    others = [(at, rule) for at, rule in enumerate(old) if not rule.equipment]
    first = next((at for at, rule in enumerate(old) if rule.equipment), len(old))
    merged = []
    for rule in rules:
        while others and others[0][0] < (old.index(rule) if rule in old else first):
            merged.append(others.pop(0)[1])
        merged.append(rule)
    return replace(profile, rules=(*merged, *(rule for _at, rule in others)))


def names_equipment(texts: Iterable[str]) -> int:
    """How many of the vocabulary's words occur."""
    occurring = _Texts(texts)
    return sum(map(occurring.has, split_words(",".join(_SYSTEMS.values()).replace("|", ","))))


def proposed_rules(
    header: str, texts: Iterable[str], types: Collection[tuple[str, str]]
) -> list[Rule]:
    """`types` are the codes and names of the site's. Only words that occur are proposed."""
    occurring = _Texts(texts)
    # A longer name says more: “traction motor” must be tried before “motor”.
    by_length = sorted(types, key=lambda pair: -len((pair[1] or pair[0]).split()))
    own = {code: [_own_word(name or code)] for code, name in by_length}
    systems = {}
    for system, vocabulary in _SYSTEMS.items():
        whole, parts = map(split_words, vocabulary.split("|"))
        same = [code for code, name in types if _is_system(name or code, str(system), whole)]
        name = same[0] if len(same) == 1 else str(system)
        systems[name] = [*whole, *parts, *own.pop(name, [])]
    rules = []
    for name, words in (own | systems).items():
        found: list[str] = []
        for word in filter(occurring.has, words):
            if not any(map(_Texts([word.strip("*")]).has, found)):
                found.append(word)
        if found:
            rules.append(word_rule(header, name, found))
    return rules


class _Texts:
    """Tells quickly whether a word occurs, since a million texts have few distinct words."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.whole = "\n".join(texts).casefold()
        self.words = " ".join(["", *set(WORD.findall(" ".join(set(self.whole.split())))), ""])

    def has(self, word: str) -> bool:
        core = name_key(word.strip("*"))
        start, end = ("" if at == "*" else " " for at in (word[:1], word[-1:]))
        parts = (start + " | ".join(WORD.findall(core)) + end).split("|")
        return bool(core) and all(part in self.words for part in parts) and core in self.whole


def _own_word(name: str) -> str:
    word = name_key(re.split(r"[,;(*]", name)[0])
    return f"{word.removesuffix('s')}*" if len(word) > 4 else word


def _is_system(name: str, system: str, words: list[str]) -> bool:
    """“Brakes” is the system, and “Brake compressor” only a part of it."""
    parts = [_Texts([part]) for part in WORD.findall(name.casefold()) if part not in FILLERS]
    is_covered = bool(parts) and all(any(map(part.has, words)) for part in parts)
    return name_key(name) == name_key(system) or is_covered
