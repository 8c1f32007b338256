import pytest

from reliability import calculators
from reliability.calculators.definition import RefusalError
from reliability.calculators.time_units import TIME_UNIT
from tests.calculators.running import run


@pytest.mark.parametrize("name", calculators.NAMES)
def test_the_unit_changes_the_words_and_no_figure(name):
    calculator = calculators.load(name)
    if TIME_UNIT not in calculator.inputs:
        assert name in {"sample-size", "factorial", "conditions", "availability", "system"}
        return
    plain, named = (
        calculator.run({**calculator.example, "time_unit": each}) for each in (None, "miles")
    )
    assert named.outputs == plain.outputs
    words = str([named.as_json(), calculator.draw(named)])
    assert "mile" in words
    assert "time unit" not in words


def test_one_of_a_thing_is_in_the_singular():
    assert "every 1 day (" in run("rate", events=5, exposure=5, time_unit="days")["conclusion"]
    assert run("sample-size", reliability=0.05)["conclusion"].startswith("Test 1 unit,")


def test_a_share_may_be_a_percentage_but_no_other_number_may():
    assert run("sample-size", relative_error="10 %", confidence="99,99%") == run(
        "sample-size", relative_error=0.1, confidence=0.9999
    )
    with pytest.raises(RefusalError, match="exposure: “5%” is not a number"):
        run("rate", events=1, exposure="5%")


def test_a_percentage_without_its_sign_is_questioned():
    assert "For 10%, enter 0.1." in run("sample-size", relative_error=10)["notes"][0]


def test_a_missed_target_says_by_how_much_to_cut():
    # The target allows -ln 0.9 = 0.10536 of the 0.2.
    assert "by 47.3%" in run("allocation", reliability=0.9, time=1, rates=[0.1, 0.1])["conclusion"]
    assert "is met" in run("allocation", reliability=0.9, time=1, rates=[0.1])["conclusion"]


def test_the_published_group_formula_is_not_called_the_share_with_no_failure():
    exact, published = (
        run("group-reliability", interval=1, mtbf=9, form=form)["conclusion"]
        for form in ("exact", "published")
    )
    assert "no failure" in exact
    assert "no failure" not in published
