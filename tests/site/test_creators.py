"""Whom the site names as a table's creator. Nobody is made up."""

from dataclasses import replace

import pytest

import nexus_validate as nv
from nexus_validate.model.lineage import Source
from nexus_validate.site.pages.dataset import creators
from tests.examples import small_sam


@pytest.mark.parametrize(
    ("citation", "names"),
    [
        ("A made-up report.", ["Fictivia Treasury"]),
        ("Bank of Fictivia (2020). A made-up SAM.", ["Bank of Fictivia"]),
        ("Based on Bank of Fictivia (2020). A made-up SAM.", []),
        (None, []),
    ],
)
def test_the_creator_comes_from_what_the_table_states(citation, names):
    sam = small_sam().described(citation=citation)
    source = Source(id="a", title="A", producer="Fictivia Treasury", citation="A made-up report.")
    sam = replace(sam, lineage=replace(sam.lineage, sources=(source,)))
    assert [one["name"] for one in creators(sam)] == names


def test_a_table_that_names_nobody_is_warned_of(tmp_path):
    with pytest.warns(nv.NexusWarning, match="no creator.*publisher="):
        nv.build_site(small_sam(), None, project=tmp_path / "site")
