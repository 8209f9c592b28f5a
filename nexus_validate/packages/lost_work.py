"""What would be lost if one package were written over another."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nexus_validate.model.errors import listing
from nexus_validate.model.wording import counted
from nexus_validate.packages.descriptor import Package
from nexus_validate.packages.heading import metadata_of
from nexus_validate.packages.reading import own_table

_CREDIT = ("licence", "citation", "authors", "publisher", "doi", "version")
_DOCUMENTING = ("sources", "attributions", "waivers", "accounts", "satellite-", "attachment-")


def fingerprint(descriptor: Mapping[str, Any]) -> str:
    """Sum up a package's credit and documentation, so that a later change to them shows."""
    about = metadata_of(descriptor, None)
    tables = [r.get("hash") for r in descriptor["resources"] if r["name"].startswith(_DOCUMENTING)]
    text = json.dumps([[getattr(about, name) for name in _CREDIT], tables])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def lost_work(old: Package, new: Package) -> list[str]:
    """Name the work in the old package that the new one lacks.

    A command that is run again from the same input may change what it wrote itself, if nobody has
    added to that since. Even so, it may not drop the credit or all the documentation.
    """
    steps = [own_table(package, "steps") for package in (old, new)]
    made = old.descriptor["nexus"].get("made")
    again = made in (None, fingerprint(old.descriptor)) and _start(steps[0]) == _start(steps[1])
    lost = [*_steps(old, new, steps, again=again), *_credit(old, new, again=again)]
    rules = [_own_rules(package) for package in (old, new)]
    if again and (len(rules[1]) or not len(rules[0])):
        return lost
    if sources := sorted(_own_sources(old) - _own_sources(new)):
        lost.append(f"{counted(len(sources), 'source')} ({listing(sources, 3)})")
    elif missing := _lines(rules[0]) - _lines(rules[1]):
        lost.append(counted(len(missing), "block rule"))
    if waivers := _lines(own_table(old, "waivers")) - _lines(own_table(new, "waivers")):
        lost.append(counted(len(waivers), "waiver"))
    beside = (name for name in old.resources if name.startswith(("satellite-", "attachment-")))
    return lost + [old.resources[n].get("path", n) for n in beside if n not in new.resources]


def _start(steps: pd.DataFrame) -> list[Any]:
    return list(steps.drop(columns="step").head(1).to_numpy().ravel())


def _steps(old: Package, new: Package, steps: list[pd.DataFrame], *, again: bool) -> Iterator[str]:
    kept = {resource.get("hash") for resource in new.resources.values()}
    redone = set(steps[1]["operation"]) - {"edit"} if again else set()
    words = {"edit": "the edits", "patch": "the corrections", "revise": "the revision"}
    words["set"] = "the value set by hand,"
    for number, operation in steps[0][["step", "operation"]].to_numpy():
        resource = old.resources.get(f"step-{number}", {})
        if operation in words.keys() - redone and resource.get("hash") not in kept:
            yield f"{words[operation]} recorded in step {number}"


def _credit(old: Package, new: Package, *, again: bool) -> Iterator[str]:
    before, after = (metadata_of(package.descriptor, None).underived() for package in (old, new))
    for name in _CREDIT:
        was, now = getattr(before, name), getattr(after, name)
        if was and was != now and not (again and now):
            yield f"its {'DOI' if name == 'doi' else name}"


def _own_rules(package: Package) -> pd.DataFrame:
    rules = own_table(package, "attributions")
    # Rules follow the accounts when those are merged or split, so their blocks are not compared.
    rules = rules.reindex(columns=["source", "level", "role", "place", "note"], fill_value="")
    return rules[rules["level"] != "standard"]


def _own_sources(package: Package) -> set[str]:
    rules = own_table(package, "attributions").reindex(columns=["source", "level"])
    defaults = set(rules.loc[rules["level"] == "standard", "source"]) - set(
        _own_rules(package)["source"]
    )
    return set(own_table(package, "sources")["id"]) - defaults


def _lines(table: pd.DataFrame) -> set[tuple[Any, ...]]:
    return set(table.itertuples(index=False, name=None))
