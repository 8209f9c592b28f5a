import re
import unicodedata
from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.lineage import Source
from nexus_validate.model.sources import Citations, source_id

SURVEY = "Enquête ménages 2018"


def economy(synthetic=False, sources=()):
    cells = [("firms", "homes", 100.0), ("homes", "firms", 100.0)]
    cells = pd.DataFrame(cells, columns=["row", "column", "value"])
    sam = nv.SAM.from_cells(cells, metadata=nv.Metadata(synthetic=synthetic))
    return replace(sam, lineage=sam.lineage.with_sources(sources))


def cite_everywhere(sam, title):
    shares = {"account": "homes", "into": ["rural", "urban"], "share": [0.4, 0.6], "source": title}
    sam = nv.split(sam, pd.DataFrame(shares))
    controls = [
        {"add": [["firms", "rural"]], "value": 40, "source": title},
        {"add": [["firms", "urban"]], "value": 60, "source": {"title": title, "year": 2018}},
    ]
    sam = nv.balance(sam, settings={"controls": controls}).sam
    line = {"row": "firms", "column": "rural", "old_value": 40, "new_value": 41, "source": title}
    with pytest.warns(nv.NexusWarning, match="still differ"):
        return nv.patch(sam, pd.DataFrame([line]))


@pytest.mark.parametrize("synthetic", [False, True])
def test_one_title_is_one_source_in_every_command(synthetic):
    (source,) = cite_everywhere(economy(synthetic), SURVEY).lineage.sources
    assert (source.id, source.year) == ("enquete-menages-2018", 2018)


def test_a_source_keeps_the_id_that_an_earlier_release_gave_it():
    old = Source(id="enqu-te-m-nages-2018", title=SURVEY)
    sam = cite_everywhere(economy(sources=[old]), unicodedata.normalize("NFD", SURVEY))
    assert [source.id for source in sam.lineage.sources] == [old.id]
    assert Citations([old]).cite(old.id) == old


def test_different_titles_never_share_an_id():
    long = "Household budget and living conditions survey of the northern provinces, round "
    apart = [
        "Обследование 2018",
        "Перепись 2018",
        "家计调查",
        "人口普查",
        "?",
        long + "1",
        long + "2",
    ]
    assert len({source_id(title) for title in apart}) == len(apart)
    titles = [*apart, "WDI", "wdi", "W.D.I.", "Marché", "Marche", "wdi-2"]
    citations = Citations()
    ids = [citations.cite(title).id for title in titles]
    assert len(set(ids)) == len(titles)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]{0,62}", name) for name in ids)
    assert [citations.cite(title).id for title in titles] == ids


def test_the_same_title_in_another_year_is_another_source():
    citations = Citations([Source(id="census", title="Census", year=2009)])
    assert citations.describe("Census", year=2019).id == "census-2019"
    assert citations.describe("Census", year=2009).id == "census"
    with pytest.raises(nv.InputError, match="belongs to the source 'Census'"):
        citations.describe("Survey", id="census")
