"""Which resources are ours, and which kind of table each one is."""

from __future__ import annotations

import re

from nexus_validate.packages.descriptor import Resource

# The tables that a person edits, each with the columns that tell its lines apart.
EDITABLE = {
    "accounts": ["code"],
    "cells": ["row", "column"],
    "sources": ["id"],
    "attributions": ["rows", "columns", "source", "role", "place"],
    "figures": ["id"],
    "waivers": ["rule", "rows", "columns"],
}

CSV = {
    "profile": "tabular-data-resource",
    "format": "csv",
    "mediatype": "text/csv",
    "encoding": "utf-8",
    "dialect": {
        "delimiter": ",",
        "lineTerminator": "\n",
        "quoteChar": '"',
        "doubleQuote": True,
        "skipInitialSpace": False,
    },
}

_TABLES = {
    **{name: name for name in (*EDITABLE, "steps", "cell-sources")},
    r"step-\d+": "changes",
    r"step-\d+-mapping": "mapping",
    "origin-headers": "headers",
    "origin-totals": "totals",
}
_FILES = re.compile(
    r"original|deposit-(readme|citation|datacite)|source-file-\d+"
    r"|step-\d+-details|standard-[a-z]+\.(toml|csv)"
)


def table_of(resource: Resource) -> str | None:
    """Return the name of the Table Schema that a resource follows, if it is one of ours."""
    if "satellite" in resource:
        return "satellite"
    name = resource["name"]
    return next((table for form, table in _TABLES.items() if re.fullmatch(form, name)), None)


def is_ours(resource: Resource) -> bool:
    """Whether we write a resource, rather than keep it for the user who added it."""
    return bool(
        table_of(resource) or "attachment" in resource or _FILES.fullmatch(resource["name"])
    )


def is_record(resource: Resource) -> bool:
    """Whether a resource tells what was read or done, so that nobody has cause to edit it."""
    return is_ours(resource) and resource["name"].startswith(("step", "origin", "source-file-"))
