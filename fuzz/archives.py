"""Fuzz the reading of zipped packages for a bounded time: `python -m fuzz.archives [SECONDS]`.

The input's first byte says what the rest is: the name of one more file in a sound package, its
descriptor, or bytes to write over those of the zip. Whatever it is, reading gives a table or a
`NexusError`, and nothing is unpacked outside the package's folder.
"""

import contextlib
import io
import shutil
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["nexus_validate.packages"]):
    import nexus_validate as nv
    from nexus_validate.packages.archives import holds_package, unpack
    from nexus_validate.packages.reading import read_package

NAMES = [b"notes/a.csv", b"../a", b"cells.csv/a", b"C:\\a", b"__MACOSX/datapackage.json"]


def zipped(parts):
    """Return a zip of these files."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return out.getvalue()


def archive_of(data, parts):
    """Return the zip that an input stands for."""
    kind, rest = data[:1], data[1:]
    if kind == b"n":
        return zipped(parts | {rest.decode(errors="replace"): b"x"})
    if kind == b"d":
        return zipped(parts | {"datapackage.json": rest})
    content = bytearray(zipped(parts))
    for high, low, byte in zip(rest[::3], rest[1::3], rest[2::3], strict=False):
        content[(256 * high + low) % len(content)] = byte
    return bytes(content)


def main(seconds="60"):
    """Fuzz from a small package."""
    with tempfile.TemporaryDirectory() as folder:
        parts = {
            "datapackage.json": b'{"resources": [{"name": "sam", "path": "cells.csv"}]}',
            "cells.csv": b"row,column,value\na,b,1\nb,a,1\n",
        }
        corpus, path, work = (Path(folder, name) for name in ("corpus", "given.zip", "work"))
        corpus.mkdir()
        seeds = [b"zabc", b"d" + parts["datapackage.json"], *(b"n" + n for n in NAMES)]
        for k, seed in enumerate(seeds):
            (corpus / str(k)).write_bytes(seed)
        warnings.simplefilter("ignore")
        package = work / "below" / "package"

        def attempt(data):
            path.write_bytes(archive_of(data, parts))
            shutil.rmtree(work, ignore_errors=True)
            package.mkdir(parents=True)
            with contextlib.suppress(nv.NexusError):
                if holds_package(path):
                    unpack(path, package)
                    # Reading is slow, and the readers of tables have a fuzzer of their own.
                    if data[:1] == b"d":
                        read_package(package)
            assert [*work.iterdir(), *package.parent.iterdir()] == [package.parent, package]

        bounds = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=200", "-len_control=0"]
        atheris.Setup([sys.argv[0], str(corpus), *bounds], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
