import pytest

from fleet.models import EquipmentType, Event
from tests.importing.samples import events, stored, warned
from tests.importing.writers import read_back

NAMES = {
    "cp1252": """Müller-Straße, Tür, Ölpumpe, Größe, Frein arrière, Boîte de vitesses, Pièce,
        Fenêtre, Démarreur à froid, Cœur, Suspensión, Cigüeñal, Daño, Direção, Dør, Växellåda,
        Velocità, Door – left, 20 °C, Driver’s seat, £40""",
    "cp1251": "Тяговый двигатель, Дверь, ТЭД, Ось, ТО-1, Реле №3, Двері, Компрессор ЭК4, КПП",
    "cp1250": """Dveře, Měnič, Sběrač, Stykač, Převodovka, Łożysko, Sprężarka, Koło, Oświetlenie,
        Napęd, Prądnica, Hűtő, Uşă, Kočnica, Čerpadlo""",
}


@pytest.mark.parametrize("encoding", NAMES)
def test_one_name_is_enough_to_guess_the_code_page(write, encoding):
    names = [name.strip() for name in NAMES[encoding].split(",")]
    files = (write(f"code,name\nA,{name}\n".encode(encoding)) for name in names)
    assert [read_back(file)[0]["name"] for file in files] == names


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-le", "utf-16-be"])
def test_a_guess_is_reported(load, encoding):
    summary = load(events("1,Тяговый двигатель,2024-01-31").encode(encoding))
    assert stored()[0][1] == "Тяговый двигатель"
    assert warned(summary, encoding, "choose another")


def test_the_profile_replaces_the_guess(load):
    # In Windows-1252 these bytes spell “Fûtés”, which could well be French.
    summary = load(events("1,Fűtés,2024-01-31").encode("cp1250"), profile='encoding = "cp1250"')
    assert stored()[0][1] == "Fűtés"
    assert not warned(summary, "encoding")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("走行中にドアが閉まらない。主電動機の故障", "cp932"),
        ("Тяговый двигатель и компрессор", "cp866"),
    ],
)
def test_gibberish_is_not_offered_as_a_guess(refusal, name, encoding):
    assert "name its encoding" in refusal(f"code,name\nA,{name}".encode(encoding))


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page(refusal):
    data = events("1,Дверь,2024-01-31").encode() + b"2,T\xfcr,2024-01-31"
    assert "row 3: The text is not valid utf-8" in refusal(data)


@pytest.mark.parametrize("mistaken_for", ["latin-1", "cp1252"])
def test_text_encoded_twice_is_repaired(load, workbook, mistaken_for):
    garbled = "Tür – Дверь".encode().decode(mistaken_for)
    summary = load(f"code,name\nA,{garbled}", workbook(Codes=[["code", "name"], ["B", garbled]]))
    assert [kind.name for kind in EquipmentType.objects.all()] == ["Tür – Дверь"] * 2
    assert warned(summary, "twice")


@pytest.mark.parametrize("name", ["„Fuß“", "SÃO JOÃO", "Ã\xa0 é", "«CAFÉ»"])
def test_sound_text_is_not_repaired(write, name):
    assert read_back(write(f"code,name\nA,{name}"))[0]["name"] == name


@pytest.mark.parametrize(
    ("written", "meant"),
    [("'=1+1", "=1+1"), ("''@x", "'@x"), ("'\tx", "\tx"), ("'tis", "'tis"), ("''", "''")],
)
def test_one_guard_against_formulas_is_taken_off(load, written, meant):
    load(events(f"1,TED,2024-01-31,{written}", extra="description"))
    assert Event.objects.get().description == meant
