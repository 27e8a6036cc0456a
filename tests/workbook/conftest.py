import pytest

from gdp_furnaces.workbook.writer import write_case
from tests.workbook.editing import SAMPLE, Editor


@pytest.fixture(scope="session")
def sample_path(tmp_path_factory):
    return write_case(SAMPLE, tmp_path_factory.mktemp("sample") / "sample.xlsx")


@pytest.fixture
def editor(sample_path, tmp_path):
    return Editor(sample_path, tmp_path / "edited.xlsx")
