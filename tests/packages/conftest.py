import pytest

import nexus_validate as nv
from tests.checks.tables import changed, save


@pytest.fixture
def file(tmp_path):
    """The small SAM as a matrix with printed totals."""
    return save(changed(), tmp_path / "small.csv", totals=True)


@pytest.fixture
def package(file, tmp_path):
    """The small SAM, packed from its file."""
    nv.pack(file, tmp_path / "package")
    return tmp_path / "package"
