import tomllib

import pytest
from packaging.requirements import Requirement

from tests.fixtures.command import CHECKOUT

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())


def pins(name):
    lines = (CHECKOUT / name).read_text().splitlines()
    return dict(line.split("==") for line in lines if not line.startswith(("#", "-r ")))


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("requirements.txt", PROJECT["project"]["dependencies"]),
        ("requirements-sso.txt", PROJECT["project"]["optional-dependencies"]["sso"]),
        ("requirements-dev.txt", PROJECT["build-system"]["requires"]),
    ],
)
def test_the_pins_satisfy_pyproject(name, wanted):
    pinned = pins(name)
    for requirement in map(Requirement, wanted):
        assert pinned[requirement.name] in requirement.specifier
