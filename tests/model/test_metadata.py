import nexus_validate as nv
from tests.examples import small_sam


def test_a_table_derived_again_after_a_workbook_cites_its_original_once(tmp_path):
    sam = small_sam().described(citation="A made-up table.")
    nv.write(nv.aggregate(sam, "macro"), tmp_path / "macro.xlsx")
    assert nv.read(tmp_path / "macro.xlsx").metadata.derived("round").citation == (
        "Derived table, aggregated, then rounded with nexus-validate. "
        "The original is: A made-up table."
    )
