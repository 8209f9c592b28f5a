"""Every command that writes is interrupted, has its disk filled, and meets an awkward console."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.manual.commands import commands
from tests.cli.inputs import write_inputs
from tests.examples import small_sam

resource = pytest.importorskip("resource", reason="these tests need POSIX")

# The last word of each is its output.
WRITERS = [
    "check sam.csv --report out.sarif",
    "check sam.csv --annotate out.xlsx",
    "check sam.csv --suggest out.csv",
    "balance sam.csv -o out",
    "patch sam.csv patch.csv -o out",
    "diff sam.csv sam.csv -o out.md",
    *(f"convert sam.csv -o out.{suffix}" for suffix in ("csv", "xlsx", "inc", "har", "gdx")),
    "pack sam.csv -o out",
    "site sam.csv -o out",
    "build recipe --stage macro -o out",
    "split sam.csv --shares shares.csv -o out",
    "update sam.csv --settings year.toml -o out",
    "aggregate sam.csv --to macro -o out.csv",
    "prepare sam.csv -o out",
    "kinds sam.csv -o out.csv",
    "shares survey.csv --settings survey.toml -o out.csv",
    "compare sam.csv sam.csv -o out.xlsx",
    "rates sam.csv -o out.csv",
    "summary sam.csv -o out.xlsx",
    "multipliers sam.csv -o out.csv",
    "shock sam.csv cmaiz=10% -o out.json",
    "paths sam.csv cmaiz hhd-r1 -o out.md",
    "io derive sam.csv -o out",
    "io estimate sectors.csv -o out",
    "io supply kenya-1967-io figures.csv -o out.csv",
    "model estimate fictivia-series -o out.xlsx",
    "model simulate fictivia-series --chart out.html",
    "model pack fictivia-series -o out",
]


class Interrupter:
    """Counts the changes made under a folder, and is Ctrl+C just before a chosen one."""

    folder, count, at = None, 0, None

    def __call__(self, event, details):
        if self.folder and event in ("open", "os.rename", "os.mkdir"):
            writes = event != "open" or details[2] & (os.O_WRONLY | os.O_RDWR)
            if writes and str(details[0]).startswith(self.folder):
                self.count += 1
                if self.count == self.at:
                    raise KeyboardInterrupt


@pytest.fixture(scope="module")
def interrupter():
    hook = Interrupter()
    sys.addaudithook(hook)
    yield hook
    hook.folder = None


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "mes données d'été"
    folder.mkdir()
    monkeypatch.chdir(folder)
    write_inputs(["sam.csv"])
    return folder


def snapshot(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def write_earlier_output(cli, words, folder):
    """Run the command, and mark what it wrote so that a rewrite would show."""
    write_inputs(words)
    done = cli(*words)
    assert done.status == 0, done.err
    output = folder / words[-1]
    if (output / "datapackage.json").exists():
        nv.write(small_sam().described(title="Earlier"), output, force=True)
    elif output.with_name(f".{output.name}.sha256").exists():
        with atomic_file(output, for_review=True) as draft:
            draft.write_text("earlier")
    else:
        (output / "index.html" if output.is_dir() else output).write_text("earlier")
    return snapshot(folder)


def test_every_command_that_writes_is_tried():
    writers = {name for name, one in commands() if any("-o" in p.opts for p in one.params)}
    untried = {name for name in writers if not any(w.startswith(f"{name} ") for w in WRITERS)}
    assert untried == {"demo"}  # It only runs the others.


@pytest.mark.parametrize("command", WRITERS)
def test_the_earlier_output_survives_an_interrupt_and_a_full_disk(
    command, cli, folder, interrupter, monkeypatch
):
    # Under the limit on file size, a late import would leave its bytecode cut short.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    words = command.split()
    earlier = write_earlier_output(cli, words, folder)

    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (16, hard))
    try:
        done = cli(*words)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, (soft, hard))
    assert (done.status, snapshot(folder) == earlier) == (2, True)
    assert f"Cannot write {words[-1]}" in done.err

    interrupter.folder, interrupter.count, interrupter.at = str(folder), 0, None
    assert cli(*words[:-1], f"other{Path(words[-1]).suffix}").status == 0
    earlier, changes = snapshot(folder), interrupter.count
    for moment in sorted({(changes + 1) // 2, changes}):
        interrupter.count, interrupter.at = 0, moment
        assert cli(*words).status == 130
        assert snapshot(folder) == earlier
    interrupter.folder = None


def start(*words, **variables):
    return subprocess.Popen(
        [sys.executable, "-m", "nexus_validate", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | variables,
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_half_written(number, folder):
    before = snapshot(folder)
    # A shell starts its background jobs deaf to SIGINT, and children inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = start("site", "sam.csv", "-o", "out")
    signal.signal(signal.SIGINT, handler)
    while process.poll() is None and not any(folder.glob(".partial-*/*")):
        time.sleep(0.01)
    process.send_signal(number)
    _, errors = process.communicate()
    # If the interrupt falls inside an `exec`, Python ends by SIGINT, which a shell shows as 130.
    status = 128 - process.returncode if process.returncode < 0 else process.returncode
    assert (status, b"Traceback" in errors) == (130, False)
    assert snapshot(folder) == before


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_that_is_not_utf_8(encoding, folder):
    Path("été.csv").write_text(",ménages,政府\nménages,0,5\n政府,9,0\n", encoding="utf-8")
    for words, status in [(["check", "été.csv"], 1), (["check", "--help"], 0)]:
        process = start(*words, PYTHONIOENCODING=encoding)
        out, errors = process.communicate()
        assert (process.returncode, errors) == (status, b"")
        assert b"check" in out or b"nages" in out


@pytest.mark.parametrize("words", [["multipliers", "sam.csv"], ["check", "sam.csv"]])
def test_a_closed_pipe_is_no_failure(words, folder):
    process = start(*words)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)
