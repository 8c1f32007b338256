import pytest

from reliability import wording


@pytest.mark.parametrize(
    ("limits", "value", "range_"),
    [
        ((0.31536, 0.29276, 0.33929), "0.32", "0.29 to 0.34"),
        ((1158.2, 1076.5, 1247.6), "1,160", "1,080 to 1,250"),
        ((0.000617, 0.0000317, 0.00293), "0.0006", "0.00003 to 0.0029"),
        ((0, 0, 2.998), "0", "0 to 3.0"),
        ((None, 121.8, None), "–", "at least 120"),
    ],
)
def test_no_more_digits_than_the_limits_support(limits, value, range_):
    estimate = dict(zip(("value", "lower", "upper"), limits, strict=True))

    assert (wording.value_of(estimate), wording.range_of(estimate)) == (value, range_)


def test_days_have_their_unit():
    shown = [wording.days(count) for count in (1, 7, 1.46, 0.031, 1086.2)]

    assert shown == ["1 day", "7 days", "1.5 days", "0.031 days", "1,086 days"]


@pytest.mark.parametrize(
    ("value", "lower", "upper", "said"),
    [(-8, -12, -3, "8 fewer"), (-8, -20, 3, "as many"), (8, -3, 20, "8 more")],
)
def test_fewer_failures_are_promised_only_if_the_limits_agree(value, lower, upper, said):
    assert said in wording.change_in_failures({"value": value, "lower": lower, "upper": upper})
