"""After a deliberate edit, `pack` renews the hashes and keeps the rest."""

import json

import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.tables import of, rules
from tests.examples import small_cells
from tests.packages.editing import append, descriptor, files, resource, retype


def test_a_refresh_with_no_edit_changes_no_byte(package):
    before = files(package)
    nv.pack(package)
    assert files(package) == before


def test_edited_cells_become_a_step_with_the_reason(cli, package):
    before = files(package)
    retype(package / "cells.csv", "gov,hhd-u1,7,0.5\n", "")
    retype(package / "cells.csv", "hhd-u1,gov,8,", "hhd-u1,gov,1,")
    append(package / "cells.csv", "cmaiz,gov,0.25,")
    with pytest.warns(nv.NexusWarning, match="cells.csv changed after it was packed"):
        nv.read(package)
    assert cli("pack", package, "--reason", "Netted").status == 0

    step = nv.read(package).lineage.steps[-1]
    changes = step.changes.astype({"row": str}).fillna({"before": 0, "after": 0})
    assert step.operation == "edit"
    assert changes[["row", "before", "after", "note"]].to_numpy().tolist() == [
        ["cmaiz", 0, 0.25, "Netted"],
        ["hhd-u1", 8, 1, "Netted"],
        ["gov", 7, 0, "Netted"],
    ]
    assert rules(nv.check(package)) == []
    kept = ("accounts.csv", "sources.csv", "attributions.csv", "original/small.csv")
    assert all(files(package)[name] == before[name] for name in kept)


def test_what_a_user_added_is_kept_in_place_and_in_a_copy(package, tmp_path):
    (package / "README.md").write_text("Mine")
    (package / "prices.csv").write_text("a\n1\n")
    sources = pd.read_csv(package / "sources.csv").assign(contact="the desk")
    sources.to_csv(package / "sources.csv", index=False)
    with descriptor(package) as content:
        content.update(keywords=["sam"], title="Retitled")
        resource(content, "cells")["title"] = "The matrix"
        content["resources"].append({"name": "prices", "path": "prices.csv"})
    nv.pack(package)
    nv.pack(package, tmp_path / "copy")

    assert files(tmp_path / "copy") == files(package)
    content = json.loads((package / "datapackage.json").read_text())
    assert (content["keywords"], content["title"]) == (["sam"], "Retitled")
    assert resource(content, "cells")["title"] == "The matrix"
    assert resource(content, "prices")["hash"].startswith("sha256:")
    assert set(pd.read_csv(package / "sources.csv")["contact"]) == {"the desk"}
    assert (package / "README.md").read_text() == "Mine"
    assert rules(nv.check(package)) == []


def test_tables_that_a_spreadsheet_saved_lose_nothing(tmp_path):
    cells = pd.DataFrame({"row": ["01", "1.10"], "column": ["1.10", "01"], "value": 1000 / 3})
    package = tmp_path / "p"
    nv.pack(nv.SAM.from_cells(cells, pd.DataFrame({"code": ["01", "1.10"]})), package)
    before = files(package)
    saved = "row;column;value;bound\r\n1;1.1;333,3333333;0\r\n1.1;1;333,3333333;0\r\n"
    (package / "cells.csv").write_bytes(saved.encode("utf-8-sig"))
    with pytest.warns(nv.NexusWarning, match="2 cells had only lost the digits"):
        nv.pack(package)
    assert files(package) == before


def test_edits_are_not_written_over(cli, package, file):
    append(package / "sources.csv", "mine,My source,,,,,,,")
    before = files(package)
    done = cli("pack", file, "-o", package)
    assert (done.status, files(package)) == (2, before)
    assert "would lose the edits to sources.csv" in " ".join(done.err.split())


def test_a_refresh_that_fails_leaves_the_package_as_it_was(cli, package):
    append(package / "attributions.csv", "gov,row,nexus-bop,,,,")
    before = files(package)
    done = cli("pack", package)
    assert (done.status, files(package)) == (2, before)
    assert "Did you mean nexus-bops" in " ".join(done.err.split())
    assert "'nexus-bop'" in of(nv.check(package), "unknown-source")[0].message


@pytest.mark.parametrize(
    ("name", "line", "rule"),
    [
        ("sources.csv", "idle,Never cited,,,,,,,", "unused-source"),
        ("attributions.csv", "govt,row,nexus-bops,,,,", "unmatched-rule"),
        ("waivers.csv", "no-supply,,,Not needed", "unused-waiver"),
    ],
)
def test_what_leads_nowhere_warns(package, name, line, rule):
    append(package / name, line)
    nv.pack(package)
    assert rules(nv.check(package)) == [(rule, "warning")]


@pytest.mark.parametrize(
    ("rule", "words"),
    [("no-suply", "Did you mean no-supply?"), ("package-hash", "That rule cannot be waived.")],
)
def test_a_waiver_that_can_never_apply_says_why(package, rule, words):
    append(package / "waivers.csv", f"{rule},,,A reason")
    assert of(nv.check(package), "unused-waiver")[0].message.endswith(words)


def test_a_rewritten_history_is_found(package):
    retype(package / "cells.csv", "amaiz,cmaiz,520", "amaiz,cmaiz,521")
    nv.pack(package)
    retype(package / "steps" / "2-edit.csv", "520", "519")
    with pytest.warns(nv.NexusWarning, match="record of what was done has been changed"):
        nv.pack(package)
    assert rules(nv.check(package)) == [("broken-lineage", "error")]


def test_a_package_can_be_written_by_hand(tmp_path):
    cells = small_cells()
    cells.to_csv(tmp_path / "cells.csv", index=False)
    cells["row"].drop_duplicates().rename("code").to_csv(tmp_path / "accounts.csv", index=False)
    listed = [{"name": name, "path": f"{name}.csv"} for name in ("accounts", "cells")]
    content = {"nexus": {"format": 1, "kind": "sam"}, "resources": listed}
    (tmp_path / "datapackage.json").write_text(json.dumps(content))
    nv.pack(tmp_path)
    report = nv.check(tmp_path)
    assert (report.standard, report.cells, rules(report)) == ("nexus", len(cells), [])
