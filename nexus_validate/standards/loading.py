"""Loads a standard by name or from a folder, with all that it inherits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.model.accounts import SELECTABLE_KINDS
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.selectors import selector_terms
from nexus_validate.model.shipped import shipped
from nexus_validate.standards.declarations import FILES, Declaration, declaration
from nexus_validate.standards.standard import (
    Account,
    Block,
    Choice,
    Detection,
    Entry,
    Pattern,
    Standard,
)

StandardLike = str | os.PathLike[str] | Standard

# A standard that extends another takes these from it, unless it sets them itself.
_INHERITED = ("kind", "citation", "required", "variants", "suffixes", "sector_accounts", "patterns")


def standard_names() -> list[str]:
    """Return the names of the standards that ship with the product."""
    return list(_names_in(_shipped()))


@cache
def _names_in(folder: Path) -> list[str]:
    return sorted(path.parent.name for path in folder.glob("*/standard.toml"))


def load_standard(standard: StandardLike) -> Standard:
    """Return a shipped standard by its name, or a user's own from its folder."""
    if isinstance(standard, Standard):
        return standard
    if isinstance(standard, str) and standard in standard_names():
        return _named(standard)
    folder = Path(standard)
    folder = folder.parent if folder.name == "standard.toml" else folder
    # Unlike pathlib's, these tests answer no for a name that the system cannot hold.
    if not str(standard) or not os.path.isdir(folder):  # noqa: PTH112
        raise InputError(
            f"There is no standard '{standard}'.{did_you_mean(str(standard), standard_names())} "
            f"Give a folder of your own, or one of {listing(standard_names(), 20)}."
        )
    if not (folder / "standard.toml").is_file():
        raise InputError(f"{folder} is not a standard: it has no standard.toml.")
    stats = [path.stat() for name in FILES if (path := folder / name).exists()]
    return _own(folder.resolve(), tuple((s.st_ino, s.st_mtime_ns, s.st_size) for s in stats))


def _shipped() -> Path:
    return shipped("schemas") / "standards"


@cache
def _named(name: str) -> Standard:
    return _standard(*_shipped_declaration(name), own=False)


@cache
def _shipped_declaration(name: str) -> tuple[dict[str, Any], Declaration]:
    found = declaration(_shipped() / name, trusted=True)
    return _resolved(found), found


@lru_cache(maxsize=16)
def _own(folder: Path, _stamps: object) -> Standard:
    """Load a user's standard. The stamps of its files make an edit load it afresh."""
    found = declaration(folder)
    return _standard(_resolved(found), found, own=True)


def _resolved(found: Declaration) -> dict[str, Any]:
    """Lay a folder's declaration over those that it extends."""
    own, folder = found.values, found.folder
    merged: dict[str, Any] = {"accounts": {}, "entries": {}, "sources": {}}
    names = own.get("extends", [])
    for name in [names] if isinstance(names, str) else names:
        if name not in standard_names():
            raise InputError(
                f"{found.place('extends')}: it extends '{name}', which is not a shipped "
                f"standard.{did_you_mean(name, standard_names())}"
            )
        parent, _ = _shipped_declaration(name)
        merged |= {key: parent[key] for key in _INHERITED if key in parent}
        for key in ("entries", "sources", *([] if own.get("own_accounts") else ["accounts"])):
            merged[key] = merged[key] | parent[key]
    merged |= {key: own[key] for key in own.keys() - {"accounts", "entries", "sources"}}
    merged["accounts"] = _accounts(merged, own, folder)
    merged["sources"] |= _by("id", "sources", found)
    for number, entry in _by("number", "entries", found).items():
        merged["entries"][number] = merged["entries"].get(number, {}) | entry
    for number in own.get("drop_entries", []):
        if merged["entries"].pop(number, None) is None:
            place = found.place("drop_entries")
            raise InputError(f"{place}: drop_entries names entry {number}, which is not there.")
    return merged


def _by(key: str, tables: str, found: Declaration) -> dict[Any, dict[str, Any]]:
    items: dict[Any, dict[str, Any]] = {}
    for item in found.values.get(tables, []):
        if items.setdefault(item[key], item) is not item:
            place = found.place(tables, **{key: item[key]})
            raise InputError(f"{place}: the {key} {item[key]} is declared twice.")
    return items


def _accounts(
    merged: Mapping[str, Any], own: Mapping[str, Any], folder: Path
) -> dict[str, dict[str, str]]:
    if own["sectors"] and not merged.get("sector_accounts"):
        raise InputError(f"{folder} has sectors.csv, but standard.toml sets no sector_accounts.")
    sectors = [
        {
            "code": made["prefix"] + sector["code"],
            "label": " - ".join(filter(None, (made.get("label"), sector.get("label")))),
            "kind": made["kind"],
            "sector": sector["code"],
            "group": sector.get("group", ""),
            "merges": " ".join(made["prefix"] + code for code in sector.get("merges", "").split()),
        }
        for made in merged.get("sector_accounts", [])
        for sector in own["sectors"]
    ]
    accounts = dict(merged["accounts"])
    for line in (*sectors, *own["accounts"]):
        accounts[line["code"].casefold()] = accounts.get(line["code"].casefold(), {}) | line
    if own.get("all_optional"):
        for code, line in accounts.items():
            accounts[code] = line | {"use": "optional"} if line.get("use") == "required" else line
    return accounts


def _standard(declared: Mapping[str, Any], found: Declaration, *, own: bool) -> Standard:
    folder = found.folder
    accounts = tuple(
        Account(
            code=line["code"],
            label=line.get("label", ""),
            kind=line.get("kind", "other"),
            use=line.get("use", "optional"),
            sector=line.get("sector", ""),
            group=line.get("group", ""),
            merges=tuple(line.get("merges", "").split()),
        )
        for line in declared["accounts"].values()
    )
    patterns = tuple(
        Pattern(**given | {side: tuple(given.get(side, ())) for side in ("codes", "labels")})
        for given in declared.get("patterns", [])
    )
    if not accounts and not patterns:
        raise InputError(
            f"{folder} declares no accounts. Add accounts.csv, or set extends in standard.toml."
        )
    required = [*declared.get("required", []), *(a.code for a in accounts if a.use == "required")]
    with _about(found, "required"):
        _check_kinds(",".join(required), "required")
    sources = declared["sources"]
    entries = []
    for number, given in sorted(declared["entries"].items()):
        with _about(found, "entries", number=number):
            entries.append(_entry(given, sources))
    used = {source for entry in entries for source in entry.sources}
    name = declared.get("name", folder.name)
    standard = Standard(
        name=name,
        title=declared.get("title", name),
        description=declared.get("description", ""),
        citation=declared.get("citation"),
        kind=declared.get("kind", "sam"),
        folder=folder if own else None,
        accounts=accounts,
        patterns=patterns,
        prefixes={made["kind"]: made["prefix"] for made in declared.get("sector_accounts", [])},
        variants=declared.get("variants", False),
        suffixes=declared.get("suffixes", {}),
        required=tuple(dict.fromkeys(required)),
        entries=tuple(entries),
        sources=tuple(
            Source(**{key: value for key, value in source.items() if key != "classification"})
            for source in sources.values()
            if source["id"] in used
        ),
        classifications={
            key: source["classification"]
            for key, source in sources.items()
            if "classification" in source
        },
        choices=tuple(Choice(**choice) for choice in declared.get("choices", [])),
        detect=Detection(**declared["detect"]) if "detect" in declared else None,
    )
    _check_codes(standard, found)
    return standard


@contextmanager
def _about(found: Declaration, key: str, **item: object) -> Iterator[None]:
    """Put the file and the line before any complaint. They are only looked for then."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{found.place(key, **item)}: {error}") from None


def _entry(declared: Mapping[str, Any], sources: Iterable[str]) -> Entry:
    place = f"entry {declared['number']}"
    if not 0 < declared["number"] < 10_000:
        raise InputError(f"{place} needs a number from 1 to 9999.")
    if lacking := [key for key in ("name", "rows", "columns") if not declared.get(key)]:
        raise InputError(f"{place} lacks {listing(lacking)}.")
    blocks = tuple(_block({**declared, **block}) for block in declared.get("blocks") or [{}])
    entry = Entry(
        number=declared["number"],
        name=declared["name"],
        rows=declared["rows"],
        columns=declared["columns"],
        blocks=blocks,
        method=declared.get("method", ""),
        codes=_block(declared).codes,
    )
    _check_kinds(",".join(entry.selectors), place)
    for source in entry.sources:
        if source not in sources:
            raise InputError(
                f"{place} names the source '{source}', which is not declared."
                f"{did_you_mean(source, sources)}"
            )
    return entry


def _block(declared: Mapping[str, Any]) -> Block:
    sources = declared.get("sources", {})
    by_role = sources if isinstance(sources, dict) else {"": sources}
    return Block(
        rows=declared["rows"],
        columns=declared["columns"],
        negative=declared.get("negative", "normal"),
        sources={role: tuple(ids) for role, ids in by_role.items()},
        codes={name: tuple(codes) for name, codes in declared.get("codes", {}).items()},
    )


def _check_codes(standard: Standard, found: Declaration) -> None:
    """Refuse a code in an entry that no table can have."""
    for entry in standard.entries:
        terms = {term.lstrip("!") for term in selector_terms(pd.Index([]), entry.selectors)}
        codes = sorted(term for term in terms if not set(term) & set("@*?["))
        for code in codes:
            if not standard.classify([code])["known"].all():
                place = found.place("entries", number=entry.number)
                raise InputError(
                    f"{place}: entry {entry.number}: no account has the code '{code}'."
                    f"{did_you_mean(code, standard.suggested)}"
                )


def _check_kinds(selector: str, place: str) -> None:
    """Refuse a misspelt kind, which would otherwise match nothing in silence."""
    known = [f"@{kind}" for kind in SELECTABLE_KINDS]
    for term in (term.strip().lstrip("!") for term in selector.split(",")):
        if term.startswith("@") and term not in known:
            raise InputError(f"{place}: '{term}' is not a kind.{did_you_mean(term, known)}")
