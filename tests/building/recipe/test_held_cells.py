"""A recipe's own tables are kept, and each figure is tied to the cell that holds it."""

import pytest

import nexus_validate as nv
from nexus_validate.building.recipe.held_cells import held_in_lines
from tests.building.recipes import recipe

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")


def test_a_figure_names_its_cell_and_a_file_can_be_left_out(tmp_path):
    folder = recipe(tmp_path / "recipe", top='leave-out = ["government-finance.csv"]\n')
    lineage = nv.build(folder).sam.lineage
    kept = lineage.file("national-accounts.csv").content
    assert kept == (folder / "national-accounts.csv").read_bytes()
    assert lineage.file("government-finance.csv").content is None
    lines = kept.decode().splitlines()
    figures = lineage.figures[lineage.figures["file"] == "national-accounts.csv"]
    assert len(figures) > 3
    for figure in figures.itertuples():
        item, value = lines[int(figure.cell.removeprefix("B")) - 1].split(",")
        assert (item, float(value)) == (figure.row_heading, figure.value)


def test_a_number_is_tied_only_to_a_cell_that_holds_it(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("code,year,value\na,2020,5\nb,2020,6\n")
    held = held_in_lines(path, None, [(2, "a"), (3, "b")], [5.0, 7.0])
    assert [one and one[1:] for one in held] == [("C2", "a", "value"), None]
