"""The reference page of the standards, derived from their declarations in schemas/."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from nexus_validate.model.errors import listing
from nexus_validate.standards.concordances import CONCORDANCES, concordance
from nexus_validate.standards.loading import load_standard, standard_names
from nexus_validate.standards.membership import members
from nexus_validate.standards.standard import Block, Entry, Standard

_OPENING = """\
# Standards

A standard says which accounts a table may have, where a flow may stand and with what sign, and
which sources are usual. Each is a folder of data in `schemas/standards/`, from which the checks
and this page are derived. Choose one with `--standard`, or
[write your own](settings.md#a-standard-of-your-own)."""

_DETECTION = """\
Without `--standard`, the narrowest standard that the codes follow is taken, and the report says
which. A few unknown or missing codes do not move a table to a wider standard, where the error
would pass. `kenya-2003` and `sna` are never detected.

In `nexus-58`, `nexus-42` and `nexus`, a listed code may carry suffixes for gender or region:
`flab-rn-f`, `amaiz-r1`, `hhd-u5-NO`. Letter case does not count."""

_ENTRIES = """\
The Nexus standards number the 36 cells of the macro SAM that may hold a flow. A cell is a payment
from its column to its row. A flow outside the blocks below is an error."""

_SIGNS = {"normal": "normal", "warning": "a warning", "error": "an error"}


def page() -> str:
    """Return the page as Markdown."""
    standards = [load_standard(name) for name in standard_names()]
    # The Nexus standard comes first, since the others are told by how they differ from it.
    standards.sort(key=lambda standard: standard.detect.rank if standard.detect else 99)
    nexus = load_standard("nexus-58")
    summary = ((f"[{s.name}](#{s.name})", s.title) for s in standards)
    parts = [_OPENING, _table(["Standard", "For"], summary), _DETECTION]
    parts += ["## Where publications and files disagree", _choices(standards)]
    parts += ["## The 36 entries", _ENTRIES, _grid()]
    parts += [part for entry in nexus.entries for part in _entry(entry)]
    parts += ["## Default sources", _sources(nexus)]
    parts += [part for standard in standards for part in _standard(standard, nexus)]
    parts += ["## Concordances", *_concordances()]
    return "\n\n".join(part for part in parts if part) + "\n"


def _table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """Write a table of our own texts, which may hold Markdown."""
    rows = [header, ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def _codes(codes: Iterable[str]) -> str:
    return ", ".join(f"`{code}`" for code in codes)


def _choices(standards: Iterable[Standard]) -> str:
    lines = [(f"`{s.name}`", *choice) for s in standards for choice in s.choices]
    return _table(["Standard", "Place", "Problem", "Choice"], lines)


def _grid() -> str:
    macro = load_standard("macro")
    accounts = macro.classify(macro.suggested)
    named = members(accounts)
    numbers = {
        (row, column): f"[{entry.number}](#entry-{entry.number})"
        for entry in macro.entries
        for row in accounts.index[named(entry.rows)]
        for column in accounts.index[named(entry.columns)]
    }
    lines = (
        [f"{label} (`{row}`)", *(numbers.get((row, column), "") for column in accounts.index)]
        for row, label in accounts["label"].items()
    )
    return _table(["Receives", *(f"`{code}`" for code in accounts.index)], lines)


def _entry(entry: Entry) -> list[str]:
    header = ["Rows", "Columns", "A negative is", "Default sources", "Lines"]
    return [
        f"### Entry {entry.number}",
        f"**{entry.name}.** {entry.method}",
        _trimmed(header, [_block(block) for block in entry.blocks]),
    ]


def _block(block: Block) -> list[str]:
    sources = (f"{f'{role}: ' if role else ''}{_codes(ids)}" for role, ids in block.sources.items())
    codes = (f"{name.upper()} {', '.join(lines)}" for name, lines in block.codes.items())
    sides = (_codes(side.split(",")) for side in (block.rows, block.columns))
    return [*sides, _SIGNS[block.negative], "; ".join(sources), "; ".join(codes)]


def _sources(standard: Standard) -> str:
    lines = ((f"`{s.id}`", s.title, s.producer or "", s.note or "") for s in standard.sources)
    return (
        "A bare file is credited to these at the [level](../methods/lineage.md) `standard`: they "
        "are what the procedure calls for, and nobody has confirmed them for that table.\n\n"
        + _table(["Id", "Source", "Producer", "Note"], lines)
    )


def _standard(standard: Standard, nexus: Standard) -> list[str]:
    parts = [f"## {standard.name}", standard.description]
    if standard.citation and (standard is nexus or standard.citation != nexus.citation):
        parts.append(f"From {standard.citation}")
    if standard.required:
        parts.append(f"A table must have {listing((f'`{r}`' for r in standard.required), 99)}.")
    patterns = [
        (_codes(p.codes), p.kind) for p in standard.patterns if p.known and p.kind != "other"
    ]
    # A standard of patterns lists the codes of the narrower ones, which are shown there.
    parts += [_table(["Codes", "Kind"], patterns)] if patterns else []
    parts += [] if patterns and standard.detect else _accounts(standard)
    return [*parts, _own_entries(standard, nexus)]


def _accounts(standard: Standard) -> list[str]:
    prefix = standard.prefixes.get("activity", "")
    sectors = [
        (a.sector, a.label.partition(" - ")[2], a.group, _codes(m[len(prefix) :] for m in a.merges))
        for a in standard.accounts
        if a.sector and a.kind == "activity"
    ]
    others = [
        (a.code, a.label, a.kind, _codes(a.merges)) for a in standard.accounts if not a.sector
    ]
    return [
        "Each sector has an activity and a commodity: `amaiz` and `cmaiz`." if sectors else "",
        _listed(["Sector", "Name", "Group", "Takes in"], sectors),
        _listed(["Code", "Name", "Kind", "Takes in"], others),
    ]


def _listed(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    return _trimmed(header, [(f"`{code}`", *rest) for code, *rest in lines]) if lines else ""


def _trimmed(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    """Write a table without its last column, if that is empty."""
    shown = len(header) - (not any(line[-1] for line in lines))
    return _table(header[:shown], (line[:shown] for line in lines))


def _own_entries(standard: Standard, nexus: Standard) -> str:
    """List the entries whose method or blocks are not those of Nexus."""
    usual = {entry.number: (entry.method, _places(entry)) for entry in nexus.entries}
    lines = [
        (entry.number, entry.name, _places(entry), entry.method)
        for entry in standard.entries
        if usual.get(entry.number) != (entry.method, _places(entry))
    ]
    header = ["Entry", "Name", "Blocks (rows / columns)", "Method"]
    if lines and not any(entry.method for entry in standard.entries):
        blocks = ((e.number, e.name, *_block(b)[:3]) for e in standard.entries for b in e.blocks)
        return _table(["Entry", "Name", "Rows", "Columns", "A negative is"], blocks)
    absent = sorted(usual.keys() - {entry.number for entry in standard.entries})
    lacks = f"It has no entry {listing(absent)}. " if absent else ""
    return f"{lacks}These entries differ from Nexus.\n\n{_table(header, lines)}" if lines else ""


def _places(entry: Entry) -> str:
    return "; ".join(f"`{block.rows}` / `{block.columns}`" for block in entry.blocks)


def _concordances() -> list[str]:
    parts = [
        "From Tables A1 to A4 of the Nexus documentation. ISIC 0130, 0150 and 39, which Table A1 "
        "lacks, and the tables for ISIC Revision 3 and the CPC are ours: they are model-labelled, "
        "to agree with Tables A1 and A2. All are in `schemas/concordances/`."
    ]
    for name, title in CONCORDANCES.items():
        table = concordance(name)
        if "entry" in table:
            fed = table[table["entry"] > 0][["code", "label", "row", "column", "entry"]]
            header, lines = ["Code", "Line", "Row", "Column", "Entry"], fed.to_numpy().tolist()
        else:
            joined = table.groupby("sector", sort=False)["code"].agg(", ".join)
            header, lines = ["Sector", "Codes"], [[f"`{k}`", codes] for k, codes in joined.items()]
        parts += [f"### {title}", _table(header, lines)]
    return parts
