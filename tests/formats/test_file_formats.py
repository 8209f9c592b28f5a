"""Each format's record is all that reading, writing and a check of a folder need."""

import pytest

from nexus_validate.formats.files.file_formats import FORMATS, loaded

TABLE = "Table SAM(i,j)\n     a    b\na         {}\nb    5\n;\n"


@pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.name)
def test_a_record_names_functions_that_exist_and_reads_what_it_writes(form):
    assert all(callable(loaded(f)) for f in (form.reader, form.writer, form.own_losses) if f)
    assert set(form.written) <= set(form.suffixes)


def test_a_check_of_a_folder_sees_gms_files_and_passes_over_programs(cli, tmp_path):
    (tmp_path / "sam.gms").write_text(TABLE.format(5))
    (tmp_path / "solve.gms").write_text("Variable x;\nModel m /all/;\n")
    (tmp_path / "load.gms").write_text("Table SAM(i,j)\n$include sam.inc\n;\n")
    assert cli("check", tmp_path).status == 0
    (tmp_path / "sam.gms").write_text(TABLE.format(500))
    assert cli("check", tmp_path).status == 1
