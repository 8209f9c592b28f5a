import nexus_validate as nv


def test_the_demo_finds_and_mends_its_slip_and_publishes(cli, tmp_path):
    (tmp_path / "nexus-validate.toml").write_text('standard = "macro"\n')
    folder = tmp_path / "la démo"
    done = cli("demo", "-o", folder)
    assert done.status == 0, done.err
    assert "suspect-cell" in done.out

    built, mended = nv.read(folder / "datapackages" / "fictivia-2020"), nv.read(folder / "mended")
    assert mended.value("cmaiz", "agmll") == round(built.value("cmaiz", "agmll"))
    balanced = nv.read(folder / "balanced.xlsx").to_frame()
    assert balanced.sum(axis=0).tolist() == balanced.sum(axis=1).tolist()
    assert "Fictivia" in (folder / "site" / "index.html").read_text(encoding="utf-8")


def test_the_demo_leaves_a_folder_that_it_did_not_make(cli, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    assert cli("demo", "-o", tmp_path).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
