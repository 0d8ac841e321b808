import json
import re
from pathlib import Path

import matplotlib as mpl
import pytest
from hypothesis import HealthCheck, settings
from yearclass.cli import main
from yearclass.models import Cohort

mpl.use("agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared(root):
    """The folder of reference material that may lie beside the checkout."""
    folder = root.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference material is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def cohort():
    """Builds a cohort from growth, mortality, initial size and days. Other names are keys or parameters."""

    def build(growth, mortality, start, days, /, **others):
        keys = {key: others.pop(key) for key in ("clock", "order", "hatch", "growth_noise", "larvae") if key in others}
        return Cohort(growth=growth, mortality=mortality, initial_size=start, days=days, parameters=others, **keys)

    return build


def _not_json(word):
    raise AssertionError(f"{word} is not strict JSON")


@pytest.fixture
def run(capsys):
    """Runs a command, and returns its status, its output (parsed after --json) and its standard error.

    Lines of progress are left out, because they appear only on a slow machine.
    """

    def command(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        err = re.sub(r"(?m)^[A-Z][^:\n]*: \d+%\n", "", err)
        return status, json.loads(out, parse_constant=_not_json) if "--json" in arguments and out else out, err

    return command
