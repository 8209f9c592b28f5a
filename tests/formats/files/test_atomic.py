import contextlib
import errno

import pytest

from nexus_validate.formats.files.atomic import atomic_file, atomic_folder, refuse_overwrite
from nexus_validate.model.errors import InputError

FULL = OSError(errno.ENOSPC, "No space left on device")


def fill(folder, failure=None, **files):
    with atomic_folder(folder) as scratch:
        for name, text in files.items():
            (scratch / name).write_text(text)
        if failure:
            raise failure


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name[0] != "."}


@pytest.mark.parametrize(
    ("failure", "raised"), [(FULL, InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_the_earlier_output_survives_a_failure(tmp_path, failure, raised):
    fill(tmp_path / "site", page="earlier")
    (tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(raised):
        fill(tmp_path / "site", failure, page="later")
    with pytest.raises(raised), atomic_file(tmp_path / "a.csv") as scratch:
        scratch.write_text("later")
        raise failure
    assert contents(tmp_path / "site") == {"page": "earlier"}
    assert (tmp_path / "a.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "site"]


@pytest.mark.parametrize("from_inside", [False, True])
def test_our_stale_files_go_and_a_users_stay(tmp_path, monkeypatch, from_inside):
    fill(tmp_path / "site", stale="1", page="1")
    (tmp_path / "site" / "CNAME").write_text("mine")
    monkeypatch.chdir(tmp_path / "site" if from_inside else tmp_path)
    fill(tmp_path / "site", page="2")
    assert contents(tmp_path / "site") == {"page": "2", "CNAME": "mine"}
    with pytest.raises(InputError, match="CNAME was not written by this command"):
        fill(tmp_path / "site", CNAME="ours")


def test_a_folder_that_we_did_not_make_is_left_alone(tmp_path):
    (tmp_path / "thesis").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        fill(tmp_path, page="1")
    assert contents(tmp_path) == {"thesis": "mine"}


def test_an_input_is_never_an_output(tmp_path):
    given = tmp_path / "package" / "cells.csv"
    given.parent.mkdir()
    given.touch()
    (tmp_path / "link.csv").symlink_to(given)
    for output, source in [
        (given, given),
        (tmp_path / "link.csv", given),
        (tmp_path, given),
        (given, given.parent),
    ]:
        with pytest.raises(InputError, match="the input"):
            refuse_overwrite(output, source)


@pytest.mark.parametrize(
    ("there", "recorded", "replaced"),
    [
        (b"a\r\n1\r\n", True, True),
        (b"a\n3\n", True, False),
        (b"a\n", True, False),
        (b"a\n", False, True),
        (b"a\n2\n", False, True),
        (b"a\n1\n", False, False),
    ],
)
def test_a_table_for_review_is_replaced_only_if_no_review_is_lost(
    tmp_path, there, recorded, replaced
):
    path = tmp_path / "fixes.csv"

    def write(content):
        with atomic_file(path, for_review=True) as draft:
            draft.write_bytes(content)

    if recorded:
        write(b"a\n1\n")
    path.write_bytes(there)
    with contextlib.nullcontext() if replaced else pytest.raises(InputError, match="edited"):
        write(b"a\n2\n")
    assert path.read_bytes() == (b"a\n2\n" if replaced else there)
