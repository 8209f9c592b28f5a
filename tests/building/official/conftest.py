import shutil

import openpyxl
import pytest

import nexus_validate as nv
from nexus_validate.building.init import OFFICE_WORKBOOK


@pytest.fixture(scope="session")
def drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office") / "recipe"
    nv.init(folder, example=True, standard="sna")
    return folder


@pytest.fixture(scope="session")
def built(drafted):
    return nv.build(drafted)


class Office:
    """A copy of the example's recipe and workbook, to change."""

    def __init__(self, folder):
        self.folder, self.workbook = folder, folder / OFFICE_WORKBOOK.name

    def change(self, edit):
        book = openpyxl.load_workbook(self.workbook)
        edit(book)
        book.save(self.workbook)

    def add(self, **amounts_by_sheet):
        def edit(book):
            for sheet, amounts in amounts_by_sheet.items():
                for address, more in amounts.items():
                    cell = book[f"{sheet} 2020"][address]
                    cell.value = (cell.value or 0) + more

        self.change(edit)

    def write(self, old, new):
        path = self.folder / "recipe.toml"
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    def state(self, line):
        self.write('standard = "sna"', f'standard = "sna"\n{line}')

    def map(self, text):
        (self.folder / "mapping.csv").write_text(text, encoding="utf-8")


@pytest.fixture
def office(drafted, tmp_path):
    return Office(shutil.copytree(drafted, tmp_path / "recipe"))
