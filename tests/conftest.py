import os
from pathlib import Path

import pytest
from hypothesis import settings

BESIDE = Path(__file__).resolve().parents[2] / "shared" / "data"
REAL_DATA = Path(os.environ.get("NEXUS_DATA", BESIDE)).resolve()

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """Give the path of a published file, which is not ours to ship, or skip the test."""

    def find(name):
        path = REAL_DATA / name
        if not path.exists():
            pytest.skip(f"the published file {name} is not beside this checkout")
        return path

    return find


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and give its status, stdout and stderr."""
    from types import SimpleNamespace

    from nexus_validate.cli import run

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call
