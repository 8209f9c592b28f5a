"""Files just past each limit, and tiny workbooks with one far cell: the time and the memory."""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import openpyxl

import nexus_validate as nv
from benchmarks.harness import COMMAND, best_run, print_table, published, run_command, use_bytecode
from nexus_validate.formats.files import limits

# The side of the smallest square that has too many cells.
SIDE = int(limits.MAX_CELLS**0.5) + 1
TINY = [[None, "a", "b"], ["a", 0, 1], ["b", 1, 0]]
SHEET = "xl/worksheets/sheet1.xml"
Trial = tuple[str, int, list[object]]


def written(path: Path, parts: Iterable[str]) -> Path:
    with path.open("w") as stream:
        stream.writelines(parts)
    return path


def matrix(path: Path, side: int, figures: str) -> Path:
    codes = [f"a{k}" for k in range(side)]
    header = ",".join(["", *codes]) + "\n"
    return written(path, chain([header], (f"{code}{figures}\n" for code in codes)))


def long_lines(rows: int, columns: int) -> Iterator[str]:
    yield "row,column,value\n"
    block = "".join(f"@,a{k},1\n" for k in range(columns))
    yield from (block.replace("@", f"a{k}") for k in range(rows))


def workbook(path: Path, rows: Iterable[bytes]) -> Path:
    """Write a sheet as raw XML, since no library writes millions of cells quickly."""
    openpyxl.Workbook().save(plain := path.with_name("plain.xlsx"))
    with (
        zipfile.ZipFile(plain) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {SHEET}:
            new.writestr(name, old.read(name))
        with new.open(SHEET, "w", force_zip64=True) as sheet:
            sheet.writelines(
                chain([b"<worksheet><sheetData>"], rows, [b"</sheetData></worksheet>"])
            )
    return path


def xml_rows(lines: Iterable[str]) -> Iterator[bytes]:
    text = '<c r="{}{}" t="inlineStr"><is><t>{}</t></is></c>'.format
    for n, line in enumerate(lines, 1):
        row, column, value = line.split(",")
        last = f'<c r="C{n}"><v>{value}</v></c>' if n > 1 else text("C", n, value)
        yield f'<row r="{n}">{text("A", n, row)}{text("B", n, column)}{last}</row>'.encode()


def with_stray(path: Path, address: str, source: Path | None = None, formula: str = "") -> Path:
    book = openpyxl.load_workbook(source, data_only=True) if source else openpyxl.Workbook()
    sheet = max(book, key=lambda one: one.max_row)
    for line in [] if source else TINY:
        sheet.append(line)
    sheet[address] = "x"
    if formula:
        sheet["B3"] = formula
    book.save(path)
    # openpyxl calculates nothing, so the formula is given its result here.
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, part in parts.items():
            saved = part.replace(b"</f><v />", b"</f><v>1</v>")
            new.writestr(name, saved.replace(b"</f><v></v>", b"</f><v>1</v>"))
    return path


def text_trials(folder: Path) -> Iterator[Trial]:
    csv, many = folder / "sam.csv", limits.MAX_ACCOUNTS + 1
    yield "20,001 accounts, matrix CSV", 2, ["check", matrix(csv, many, ",1" + "," * (many - 1))]
    yield (
        "20,001 accounts, long CSV of 1 million cells",
        2,
        ["check", written(csv, long_lines(many, 50))],
    )
    yield f"{SIDE**2:,} cells, matrix CSV", 2, ["check", matrix(csv, SIDE, ",1.5" * SIDE)]
    yield "The same, long CSV", 2, ["check", written(csv, long_lines(SIDE, SIDE))]
    nv.write(nv.read(matrix(folder / "tiny.csv", 2, ",1,1")), folder / "package")
    csv.replace(folder / "package" / "cells.csv")
    yield "The same, package", 2, ["check", folder / "package"]
    wide = "a," * limits.MAX_LINE_FIELDS + "a\n"
    yield "200,001 fields on each of 1,000 lines", 2, ["check", written(csv, [wide] * 1000)]
    with csv.open("ab") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    yield "2 GiB and a byte", 2, ["check", csv]


def workbook_trials(folder: Path) -> Iterator[Trial]:
    path = folder / "sam.xlsx"
    lines = chain.from_iterable(map(str.splitlines, long_lines(limits.MAX_ACCOUNTS + 1, 5)))
    yield (
        "20,001 accounts, workbook of 100,000 cells",
        2,
        ["check", workbook(path, xml_rows(lines))],
    )
    row = b"<row>%b</row>" % b"".join(b"<c><v>%d</v></c>" % k for k in range(SIDE))
    yield f"{SIDE**2:,} numbers, workbook", 2, ["check", workbook(path, [row] * SIDE)]
    spaces = [b" " * 2**20] * 2048
    yield "A workbook that unpacks to over 2 GiB", 2, ["check", workbook(path, spaces)]
    yield "A stray cell just past the area", 2, ["check", with_stray(path, "XFD3052")]
    yield "A stray cell just inside it", 0, ["check", with_stray(path, "XFD3051")]
    summing = with_stray(path, "XFD3051", formula="=SUM(C2,D4:XFD3051)")
    yield "The same, in a range that a formula adds up", 0, ["check", summing]
    tables = [
        with_stray(folder / f"{name}.xlsx", "XFD3051", published(f"official/usa-2017-{name}.xlsx"))
        for name in ("supply", "use")
    ]
    given = [word for table in tables for word in ("--from", table)]
    yield "The same, in the USA's supply and use tables", 0, ["init", folder / "recipe", *given]


def main() -> None:
    """Time each command against a check of a two-account SAM, which is all start-up."""
    with tempfile.TemporaryDirectory() as name:
        use_bytecode(name)
        folder = Path(name)
        base, _ = best_run(*COMMAND, "check", matrix(folder / "tiny.csv", 2, ",1,1"))

        def lines() -> Iterator[list[str]]:
            for title, status, words in chain(text_trials(folder), workbook_trials(folder)):
                seconds, peak = run_command(*COMMAND, *words, statuses=[status])
                outcome = "refused" if status else "read"
                yield [
                    title,
                    outcome,
                    f"{seconds:.1f} s",
                    f"{seconds / base:.1f}",
                    f"{peak:.2f} GB",
                ]

        print_table(["File", "Outcome", "Time", "Ratio to start-up", "Peak memory"], lines())


if __name__ == "__main__":
    main()
