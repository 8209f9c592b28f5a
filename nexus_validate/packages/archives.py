"""A package as one zip file. An archive is untrusted, so it is vetted before it is unpacked."""

from __future__ import annotations

import atexit
import lzma
import re
import shutil
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nexus_validate.formats.files.limits import (
    MAX_BYTES,
    MAX_PACKING,
    UNPACKING_ALLOWANCE,
    refuse_above,
)
from nexus_validate.formats.files.package_files import DESCRIPTORS
from nexus_validate.formats.files.replacing import shown_as
from nexus_validate.model.errors import InputError, listing

_MOST_FILES = 10_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    ValueError,
    NotImplementedError,
)
_UNSAFE = re.compile(
    r"[\x00-\x1f:]|(^|/)([. ]*|(con|prn|aux|nul|com\d|lpt\d)(\.[^/]*)?)(/|$)", re.I
)
# A table may carry its own standard, which is read from its folder long after the table was.
_UNPACKED: dict[tuple[Path, int, int, int], Path] = {}
_NAMED: dict[Path, Path] = {}


def names_archive(path: str | Path) -> bool:
    """Whether a path is that of a zip file, which need not exist."""
    return Path(path).suffix.lower() == ".zip" and not Path(path).is_dir()


def holds_package(path: str | Path) -> bool:
    """Whether a file is a zip with a descriptor in it, or one too damaged to tell."""
    try:
        if not (names_archive(path) and Path(path).is_file()):
            return False
        with zipfile.ZipFile(path) as archive:
            return bool(_roots(archive))
    except (OSError, *_DAMAGE):
        return names_archive(Path(path).name)


def unpacked(path: Path) -> Path:
    """Return a temporary folder with the package in a zip, which lasts as long as the program."""
    try:
        facts = path.stat()
        key = (path.resolve(), facts.st_ino, facts.st_ctime_ns, facts.st_size)
        if key not in _UNPACKED:
            folder = Path(tempfile.mkdtemp(prefix="nexus-validate-")).resolve()
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            unpack(path, folder)
            _UNPACKED[key] = folder
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    _NAMED[_UNPACKED[key]] = path
    return _UNPACKED[key]


def in_archive(path: Path) -> Path:
    """Return an unpacked file's path as a user knows it, below its zip. Any other stays."""
    for folder, archive in _NAMED.items():
        if path.is_relative_to(folder):
            return archive / path.relative_to(folder)
    return path


def unpack(path: Path, folder: Path) -> None:
    """Unpack the one package in a zip, whether it lies at the top or in a folder."""
    try:
        with zipfile.ZipFile(path) as archive:
            for name, member in _members(archive, path).items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, (folder / name).open("xb") as target:
                    shutil.copyfileobj(source, target)
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is not a zip file: {error}.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be unpacked: {error.strerror or error}.") from error


@contextmanager
def named_as(archive: Path | None, folder: Path) -> Iterator[None]:
    """Let an error name the zip, and not the folder in which it was unpacked."""
    with shown_as(archive or folder, folder):
        yield


def write_archive(folder: Path, path: Path) -> None:
    """Zip a folder. With no date recorded, the same files give the same bytes."""
    files = {f.relative_to(folder).as_posix(): f for f in folder.rglob("*") if f.is_file()}
    total = sum(file.stat().st_size for file in files.values())
    refuse_above(MAX_BYTES, total, "bytes when unpacked", "The zip")
    for method in (zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED):
        with zipfile.ZipFile(path, "w") as archive:
            for name, file in sorted(files.items()):
                member = zipfile.ZipInfo(name)
                member.compress_type, member.create_system = method, 3
                member.external_attr, member.file_size = (
                    (stat.S_IFREG | 0o644) << 16,
                    file.stat().st_size,
                )
                with file.open("rb") as source, archive.open(member, "w") as target:
                    shutil.copyfileobj(source, target)
        # What packs too well would be refused when it is read.
        if total <= _allowed(path):
            return


def _allowed(path: Path) -> int:
    return min(MAX_BYTES, UNPACKING_ALLOWANCE + MAX_PACKING * path.stat().st_size)


def _name(member: zipfile.ZipInfo) -> str:
    # Windows PowerShell writes backslashes.
    return member.filename.replace("\\", "/").removeprefix("./")


def _roots(archive: zipfile.ZipFile) -> list[str]:
    parts = (_name(member).rpartition("/") for member in archive.infolist())
    return sorted({folder + slash for folder, slash, file in parts if file in DESCRIPTORS})


def _members(archive: zipfile.ZipFile, path: Path) -> dict[str, zipfile.ZipInfo]:
    """Return the package's files by their names in it, refusing whatever could do harm."""
    refuse_above(_MOST_FILES, len(archive.infolist()), "files", str(path))
    roots = _roots(archive)
    if len(roots) != 1:
        held = (
            f"several packages, in {listing(root or '/' for root in roots)}"
            if roots
            else "no package"
        )
        raise InputError(f"{path} holds {held}.", advice="Unpack it, and name what is to be read.")
    members = [
        member
        for member in archive.infolist()
        if not _name(member).endswith("/")
        and not _name(member).startswith("__MACOSX/")
        and _name(member)
    ]
    refuse_above(
        _allowed(path), sum(m.file_size for m in members), "bytes when unpacked", str(path)
    )
    seen: set[str] = set()
    for member in members:
        name = _name(member)
        faults = {
            "leads outside the package, or cannot be a file": _UNSAFE.search(name),
            "lies outside the package's folder": not name.startswith(roots[0]),
            "is a link": stat.S_ISLNK(member.external_attr >> 16),
            "has a password": member.flag_bits & 0x41,
            # Other methods can unpack to any size in one step.
            "is packed in an unusual way": member.compress_type
            not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED),
            "appears twice": name.casefold() in seen,
        }
        if found := [fault for fault, holds in faults.items() if holds]:
            raise InputError(f"{path} is refused: {name[:80]!r} {found[0]}.")
        seen.add(name.casefold())
    return {_name(member).removeprefix(roots[0]): member for member in members}
