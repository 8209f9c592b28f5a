"""From a path to bytes, and from bytes to the name of their format or to text."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path

from nexus_validate.formats.files.file_formats import (
    BY_SUFFIX,
    DELIMITED,
    FORMATS,
    WORKBOOK,
    FileFormat,
)
from nexus_validate.formats.files.limits import LARGE_BYTES, MAX_BYTES, refuse_above
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule

_URL = re.compile(r"[a-z][a-z0-9+.-]+://|(https?|ftps?|s3|gs|file):/|\\\\[?.]\\UNC", re.IGNORECASE)
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
    b"<stata_dta>": "a Stata file",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
    b"version https://git-lfs": "a Git LFS pointer, not the file that it stands for",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_READABLE = listing((name for each in FORMATS for name in each.called), 30)

FILE_ENCODING = Rule(
    name="file-encoding",
    severity="note",
    meaning="The text is not UTF-8, so its encoding was guessed.",
    why="Accented letters in codes and labels may be wrong.",
    mend="Save the file as UTF-8, or give `--encoding`.",
)


def file_bytes(path: str | os.PathLike[str], vet: Callable[[Path], None] | None = None) -> bytes:
    """Return the contents of a local file that is within the size limit.

    A large file is first shown to `vet`, which may refuse it.
    """
    if _URL.match(os.fspath(path)):
        raise InputError(
            f"{os.fspath(path)} is a URL, and nothing is ever fetched from the network. "
            "Download the file, and give its path."
        )
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder, where a file is needed.")
        if not file.exists():
            beside = [p.name for p in file.parent.iterdir()] if file.parent.is_dir() else []
            raise InputError(f"{file} does not exist.{did_you_mean(file.name, beside[:2000])}")
        if not file.is_file():
            raise InputError(f"{file} is not an ordinary file. Save the data to a file first.")
        refuse_above(MAX_BYTES, file.stat().st_size, "bytes", file.name)
        if vet and file.stat().st_size > LARGE_BYTES:
            vet(file)
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror or error}.") from error
    if not content or content.isspace():
        raise InputError(f"{file.name} is empty.")
    return content


def format_of(content: bytes, file: str) -> str:
    """Name a file's format."""
    return file_format(content, file).name


def file_format(content: bytes, file: str) -> FileFormat:
    """Return a file's format. Its bytes count for more than its extension, which is often wrong."""
    suffix = Path(file).suffix.lower()
    named = BY_SUFFIX.get(suffix, DELIMITED)
    for each in FORMATS:
        if each.binary and each.mark and each.mark.match(content):
            return each
    # Many programs export text under the extension of a workbook.
    if named.binary and named is not WORKBOOK:
        return named
    start = content[:200].removeprefix(codecs.BOM_UTF8).lstrip().lower()
    for mark, what in _OTHER_FILES.items():
        if start.startswith(mark.lower()):
            raise InputError(f"{file} is {what}. The formats that can be read are {_READABLE}.")
    if named is WORKBOOK and b"\0" in content and not wide_encoding(content):
        raise InputError(f"{file} is damaged: it does not start as a workbook does.")
    for each in FORMATS if suffix != ".csv" else ():
        if not each.binary and each.mark and (each is named or each.mark.search(content[:1000000])):
            return each
    return DELIMITED


def decode(content: bytes, file: str, encoding: str | None) -> tuple[str, list[Finding]]:
    """Return a file's text, with a note if its encoding had to be guessed."""
    findings = []
    chosen = encoding or wide_encoding(content)
    if chosen is None and not _is_utf8(content):
        chosen = "cp1252" if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "latin-1"
        message = "The file is not UTF-8, so it was read as Western European (Windows-1252)."
        advice = f"If its labels look wrong, give {option('--encoding')}."
        findings.append(FILE_ENCODING.finding(message, advice=advice))
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError as error:
        raise InputError(
            f"'{encoding}' is not an encoding. Usual ones are utf-8, utf-16, cp1252 and cp1251."
        ) from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file} is not valid {chosen} at line {line}.",
            advice=f"It is damaged, or needs {option('--encoding')}.",
        ) from error
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(
            f"{file} is damaged, or is not text. The formats that can be read are {_READABLE}."
        )
    return text, findings


def wide_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or a zero in every other byte, gives away."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) == 0:
            return name
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode("utf-8"))
    except UnicodeDecodeError:
        return False
