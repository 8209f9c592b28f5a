"""No command loses somebody's work, however it ends."""

import itertools
import os
import shutil
import stat
import subprocess
import threading
from pathlib import Path

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.formats.files import atomic
from tests.checks.tables import changed, rules, save
from tests.packages.editing import descriptor, files, retype

posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes.")


def sources(folder, name, title="Survey"):
    path = folder / f"{name}.csv"
    path.write_text(f"rows,columns,source,title\n*,*,{name},{title}\n", encoding="utf-8")
    return path


def edit(package):
    retype(package / "cells.csv", "trc,cmaiz,45", "trc,cmaiz,46")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed.")
def test_a_repository_in_the_package_survives(package):
    def git(*words):
        user = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *user, *words], cwd=package, text=True)

    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "First"], ["gc", "-q"]):
        git(*words)
    edit(package)
    nv.pack(package, reason="Outturn")
    assert git("log", "--format=%s") == "First\n"
    assert " M cells.csv" in git("status", "--short")


@posix
def test_modes_and_empty_folders_are_kept(package):
    (package / "drafts").mkdir()
    (package / "run.sh").touch()
    modes = {"run.sh": 0o755, "cells.csv": 0o600, "datapackage.json": 0o640, ".": 0o750}
    edit(package)
    for name, mode in modes.items():
        (package / name).chmod(mode)
    nv.pack(package, reason="Outturn")
    assert {name: stat.S_IMODE((package / name).stat().st_mode) for name in modes} == modes
    assert (package / "drafts").is_dir()


@pytest.mark.parametrize("work", ["edits", "source", "licence"])
def test_work_is_replaced_only_with_force(cli, file, package, tmp_path, work):
    if work == "edits":
        edit(package)
    given = {"source": {"sources": sources(tmp_path, "s")}, "licence": {"licence": "CC0-1.0"}}
    nv.pack(package, **given.get(work, {"reason": "Outturn"}))
    before = files(package)
    done = cli("convert", file, "-o", package)
    assert (done.status, files(package)) == (2, before)
    assert work in done.err
    assert "--force" in done.err
    assert cli("convert", file, "-o", package, "--force").status == 0
    after = nv.read(package)
    assert (after.value("trc", "cmaiz"), after.metadata.licence) == (45, None)


def test_a_command_can_be_run_again_on_a_changed_input(cli, file, tmp_path):
    out = tmp_path / "out"
    line = ["pack", file, "-o", out, "--licence", "CC0-1.0", "--sources", sources(tmp_path, "s")]
    assert cli(*line).status == 0
    save(changed(("trc", "cmaiz", 1)), file)
    sources(tmp_path, "s", "Census")
    assert cli(*line).status == 0
    assert nv.read(out).value("trc", "cmaiz") == 46


def test_a_read_only_file_is_replaced_only_with_force(cli, file, tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("kept")
    out.chmod(0o444)
    done = cli("convert", file, "-o", out)
    assert (done.status, out.read_text()) == (2, "kept")
    assert "read-only" in done.err
    assert cli("convert", file, "-o", out, "--force").status == 0
    assert nv.read(out).value("trc", "cmaiz") == 45


def test_a_reviewed_patch_table_is_kept(cli, file, tmp_path):
    fixes = tmp_path / "fixes.csv"
    for gap in (300, 400):
        save(changed(("trc", "cmaiz", gap)), file)
        assert cli("check", file, "--suggest", fixes).status == 1
        assert str(45 + gap) in fixes.read_text("utf-8")
    retype(fixes, ",45,", ",44,")
    reviewed = fixes.read_bytes()
    for line in (["check", file, "--suggest", fixes], ["convert", file, "-o", fixes]):
        done = cli(*line)
        assert (done.status, fixes.read_bytes()) == (2, reviewed)
        assert "--force" in done.err


@pytest.mark.parametrize("end", ["interrupted", "killed", "locked"])
def test_the_old_package_opens_wherever_a_write_ends(package, monkeypatch, end):
    """Fail at each move of a file in turn. A run that is killed clears nothing away."""
    old, moved = files(package), Path.replace
    new = changed(("trc", "cmaiz", 1))
    for fatal in itertools.count():
        moves = itertools.count()

        def move(self, target, moves=moves, fatal=fatal):
            if next(moves) != fatal:
                return moved(self, target)
            if end == "killed":
                patch.setattr(atomic, "undo", lambda folder: None)
            raise PermissionError(13, "In use") if end == "locked" else KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", move)
            try:
                nv.write(new, package)
                break
            except (KeyboardInterrupt, nv.InputError):
                pass
        assert nv.read(package).value("trc", "cmaiz") == 45
        assert {name: files(package)[name] for name in old} == old
    assert fatal > 3
    assert nv.read(package).value("trc", "cmaiz") == 46
    assert not list(package.glob(".nexus*"))


def test_the_message_names_the_locked_file(cli, package, monkeypatch):
    moved = Path.replace

    def move(self, target):
        if Path(target).name == "steps.csv":
            raise PermissionError(13, "Permission denied")
        return moved(self, target)

    edit(package)
    before = files(package)
    monkeypatch.setattr(Path, "replace", move)
    done = cli("pack", package, "--reason", "Outturn")
    assert (done.status, files(package)) == (2, before)
    assert "steps.csv" in done.err
    assert "Excel" in done.err


def test_two_runs_at_once_both_keep_their_change(package, tmp_path):
    runs = [
        threading.Thread(
            target=nv.pack, args=[package], kwargs={"sources": sources(tmp_path, name)}
        )
        for name in ("one", "two", "three")
    ]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert {source.id for source in nv.read(package).lineage.sources} == {"one", "two", "three"}


def test_an_edit_with_a_reason_is_never_undone(tmp_path):
    cells = pd.DataFrame({"row": ["a", "b"], "column": ["b", "a"], "value": [123456789012, 5]})
    nv.pack(nv.SAM.from_cells(cells), tmp_path / "p")
    retype(tmp_path / "p" / "cells.csv", "123456789012", "123457000000")
    nv.pack(tmp_path / "p", reason="Rounded by the ministry")
    assert nv.read(tmp_path / "p").value("a", "b") == 123457000000


@pytest.mark.parametrize("saved_as", ["utf-8-sig", "cp1252", "misread"])
def test_excel_garbles_no_letters(package, tmp_path, saved_as):
    nv.pack(package, sources=sources(tmp_path, "s", "Enquête"))
    path = package / "sources.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    text = path.read_text("utf-8-sig").replace("\n", "\r\n")
    misread = text.encode().decode("cp1252").encode("utf-8-sig")
    path.write_bytes(misread if saved_as == "misread" else text.encode(saved_as))
    assert [source.title for source in nv.pack(package).lineage.sources] == ["Enquête"]
    assert rules(nv.check(package)) == []


def test_credit_typed_into_the_descriptor_is_work_too(file, package):
    with descriptor(package) as content:
        content["contributors"] = [{"title": "Fictivia Treasury"}]
    with pytest.raises(nv.InputError, match=r"its authors.*force=True"):
        nv.pack(file, package)


def resaved(folder, long, short):
    """Pack three long values, and save them as Excel does, with an edit to a fourth."""
    cells = pd.DataFrame({"row": [*"abcd"], "column": [*"bcda"], "value": [long] * 3 + [5]})
    nv.pack(nv.SAM.from_cells(cells), folder)
    lines = "".join(f"{row},{column},{short}\n" for row, column in ("ab", "bc", "cd"))
    (folder / "cells.csv").write_text(f"row,column,value\n{lines}d,a,6\n")
    return folder


def test_a_reason_keeps_even_what_a_spreadsheet_may_have_shortened(tmp_path):
    package = resaved(tmp_path / "p", 1234567890.4, "1234567890")
    with pytest.warns(nv.NexusWarning, match="3 cells may only have been shortened"):
        sam = nv.pack(package, reason="Whole numbers")
    assert sorted(sam.values) == [6, *[1234567890] * 3]


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
@pytest.mark.parametrize(("force", "value"), [(True, 123457000000), (False, 123456789012)])
def test_six_digits_and_a_reason_leave_the_choice_to_the_user(tmp_path, force, value):
    package = resaved(tmp_path / "p", 123456789012, "1.23457E+11")
    with pytest.raises(nv.InputError, match="as few as six digits"):
        nv.pack(package, reason="Outturn")
    if not force:
        nv.pack(package)
    nv.pack(package, reason="Outturn", force=force)
    sam = nv.read(package)
    assert sorted(sam.values) == [6, *[value] * 3]
    assert "Outturn" in set(sam.lineage.steps[-1].changes["note"])
