"""Small synthetic workbooks with formulas. Each saved value was worked out by hand."""

import zipfile

import xlsxwriter


def workbook(path, sheets, names=(), comments=()):
    """Write `{sheet: {address: value or (formula, saved value)}}`."""
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for at, value in cells.items():
                if isinstance(value, tuple) and ":" in at:
                    sheet.write_array_formula(at, value[0], None, value[1])
                elif isinstance(value, tuple):
                    sheet.write_formula(at, value[0], None, value[1])
                else:
                    sheet.write(at, value)
        for name, target in dict(names).items():
            book.define_name(name, target)
        for (sheet, at), text in dict(comments).items():
            book.get_worksheet_by_name(sheet).write_comment(at, text)
    return path


def rewritten(path, part, changes):
    """Replace texts in one part of a workbook, for what XlsxWriter cannot write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes.items():
        assert old in parts.setdefault(part, "")
        parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def economy(sam=(), data=()):
    """Firms pay 100 to households, who spend 80 and save 20, which is invested."""
    codes = ("firms", "hhd", "s-i")
    return {
        "SAM": {
            **dict(zip(("B1", "C1", "D1"), codes, strict=True)),
            **dict(zip(("A2", "A3", "A4"), codes, strict=True)),
            "C2": ("=Data!B3", 80),
            "D2": ("=C4", 20),
            "B3": ("=Data!B2", 100),
            "C4": ("=Data!B2-Data!B3", 20),
            **dict(sam),
        },
        "Data": {
            "B1": "Amount",
            "A2": "Income",
            "B2": 100,
            "A3": "Spending",
            "B3": 80,
            "A9": "Source: Synthetic accounts, Table 1",
            **dict(data),
        },
    }
