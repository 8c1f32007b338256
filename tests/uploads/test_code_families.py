import pytest

from fleet.forms.imports.filters import code_families


def numbered(*starts, count=8):
    return [f"{start}{number}" for start in starts for number in range(count)]


@pytest.mark.parametrize(
    ("values", "starts"),
    [
        (numbered("EU", "ER", "MU"), ["EU", "ER", "MU"]),
        (numbered("ELEC-", "MECH-"), ["ELEC-", "MECH-"]),
        (numbered("TR1", "TR2", "TR3"), ["TR1", "TR2", "TR3"]),
        ([*numbered("10", "20"), "X", "", "Not known"], ["10", "20"]),
        (numbered("A", "B", count=7), []),
        ([f"{first}{second}X" for first in "ABCDEFGHIJ" for second in "AB"], []),
        ([f"{first}oor{last}" for first in "DM" for last in "abcdefghij"], []),
        ([], []),
    ],
)
def test_families_are_found_by_their_starts(values, starts):
    families = code_families(values)
    assert list(families) == starts
    for start, members in families.items():
        assert members == [value for value in values if value.startswith(start)]
