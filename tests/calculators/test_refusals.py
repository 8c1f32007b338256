import json
import math

import numpy as np
import pytest

from reliability import calculators
from reliability.calculators.definition import RefusalError
from reliability.calculators.inputs import Range, Value
from reliability.calculators.lists import Column
from tests.calculators.running import run

NEVER_VALID = [math.nan, math.inf, 1e300, 10**400, "nan", "abc", {"a": 1}, [], [[None]], [math.inf]]


@pytest.mark.parametrize("name", calculators.NAMES)
def test_each_bad_missing_or_unknown_input_is_refused_by_name(name):
    calculator = calculators.load(name)
    for each in calculator.inputs:
        for bad in NEVER_VALID + [None] * each.required:
            if each.name == "units" and name == "recurrence" and bad in ("nan", "abc"):
                continue  # Any text names a unit.
            with pytest.raises(RefusalError) as refusal:
                calculator.run({**calculator.example, each.name: bad})
            assert list(refusal.value.problems) == [each.name], bad
    with pytest.raises(RefusalError, match="colour: Unknown field"):
        calculator.run({**calculator.example, "colour": 1})


def extreme_inputs(calculator, random):
    given = dict(calculator.example)
    for each in calculator.inputs:
        if isinstance(each, Value | Column) and isinstance(each.kind, Range):
            kind = each.kind
            ends = [kind.low, kind.high]
            if not kind.whole:
                ends += [kind.low + 1e-12, kind.high * (1 - 1e-12)]
            if random.random() < 0.4 and each.name in given:
                old = given[each.name]
                new = random.choice(ends, np.shape(old))
                given[each.name] = np.where(random.random(np.shape(old)) < 0.7, new, old).tolist()
    return given


@pytest.mark.parametrize("name", calculators.NAMES)
def test_inputs_at_their_limits_give_finite_json_or_a_refusal(name):
    calculator, random, answered = calculators.load(name), np.random.default_rng(5), 0
    for _ in range(15):
        try:
            answer = calculator.run(extreme_inputs(calculator, random))
        except RefusalError:
            continue
        figures = [chart.figure for chart in calculator.draw(answer)]
        json.dumps([answer.as_json(), figures], allow_nan=False)
        assert not {"nan", "inf", "nan%", "–"} & set(answer.conclusion.replace(".", " ").split())
        answered += 1
    assert answered


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("rate", {"events": 1.5, "exposure": 1}, "events: Enter a whole number"),
        ("rate", {"events": True, "exposure": 1}, "events: “true” is not a number"),
        ("rate", {"events": 1, "exposure": "1,500"}, "decimals or thousands"),
        ("group-reliability", {"mtbf": 9}, "exactly two"),
        ("group-reliability", {"mtbf": 9, "interval": 1, "reliability": 0.5}, "exactly two"),
        ("life-fit", {"times": [1, 2], "failed": [1]}, "same length"),
        ("life-fit", {"times": [1] * 20_001}, "times: Give a list of 1 to 20,000"),
        ("life-fit", {"times": [1, -2]}, "times: Value 2"),
        ("allocation", {"reliability": 0.9, "time": 1, "rates": "0,008,0,013"}, "rates: Write"),
        ("rate", {"events": 1, "exposure": 0}, r"exposure: Enter a number above 0\.$"),
        ("rate", {"events": 1, "exposure": 1e13}, "below 1,000,000,000,000"),
        ("life-fit", {"times": [5, 6], "entry": [0, 7]}, "entry: Row 2 is watched from 7"),
        ("system", {"structure": '{"series": [0.5], "series": [1]}'}, "“series” stands twice"),
        ("sample-size", {}, "relative_error"),
    ],
)
def test_a_refusal_names_the_cause(name, given, cause):
    with pytest.raises(RefusalError, match=cause):
        run(name, **given)
