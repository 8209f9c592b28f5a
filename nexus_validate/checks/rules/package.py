"""Checks that a package is what its descriptor says, and that its lineage holds together."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

from nexus_validate.formats.files.package_files import DESCRIPTOR
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.packages.declared import contradictions
from nexus_validate.packages.descriptor import Package, Resource, profile_faults
from nexus_validate.packages.resources import is_ours
from nexus_validate.packages.vetting import file_content

PROFILE = Rule(
    name="package-descriptor",
    severity="error",
    meaning=f"A package's {DESCRIPTOR} is not in the package format, or says something of a file "
    "that is not true: its columns, their types, or a constraint on them.",
    why="Other tools trust the descriptor, and would misread the table or refuse it.",
    mend="If a table was edited on purpose, run `nexus-validate pack` on the package. Otherwise "
    f"correct {DESCRIPTOR}.",
    waivable=False,
)
HASH = Rule(
    name="package-hash",
    severity="error",
    meaning="A file of a package is missing, has no SHA-256 hash, or has changed since it was "
    "packed.",
    why="The numbers may no longer be those that were documented.",
    mend="If the change was meant, run `nexus-validate pack` on the package, which records it. "
    "Otherwise fetch the package again.",
    waivable=False,
)
INTERRUPTED = Rule(
    name="interrupted-write",
    severity="warning",
    meaning="A command was stopped while it wrote this package. The package was put back as it "
    "was before that command, and then checked.",
    why="That command's change is not in it. In a repository, the files that were committed are "
    "not those that were checked.",
    mend="Run the command again, and commit the result.",
    waivable=False,
)
RULES = (PROFILE, HASH, INTERRUPTED)


def descriptor_findings(descriptor: Mapping[str, Any], file: str = DESCRIPTOR) -> list[Finding]:
    """Check a descriptor against the package format."""
    return [PROFILE.finding(fault, file=file) for fault in profile_faults(descriptor)]


def package_findings(package: Package) -> list[Finding]:
    """Check a package's files against their hashes, and against what its descriptor says."""
    said = "A command was stopped while it wrote this package, so its change was undone."
    found = [INTERRUPTED.finding(said)] * package.recovered
    for resource in package.resources.values():
        faults = []
        if "path" not in resource:
            faults = [f"{resource['name']} has no path."] * (
                is_ours(resource) and not package.is_foreign
            )
        elif fault := _hash_fault(package, resource):
            found.append(HASH.finding(fault, file=resource["path"]))
        else:
            faults = contradictions(package, resource)
        found += [PROFILE.finding(fault, file=package.descriptor_name) for fault in faults]
    return found


def _hash_fault(package: Package, resource: Resource) -> str | None:
    name = resource["path"]
    if not (package.folder / name).is_file():
        return f"{name} is missing."
    path = package.file(resource)
    if not resource.get("hash", "").startswith("sha256:"):
        if package.is_foreign:
            # The standard's own default is MD5, and it asks for no hash at all.
            stated = resource.get("hash", "").lower()
            true = hashlib.md5(file_content(path), usedforsecurity=False).hexdigest()
            return (
                f"{name} does not have its hash." if len(stated) == 32 and stated != true else None
            )
        return f"{name} has no SHA-256 hash. `nexus-validate pack` on the package adds one."
    if resource not in package.changed:
        size, stated = path.stat().st_size, resource.get("bytes")
        return None if stated in (None, size) else f"{name} has {size:,} bytes, not {stated:,}."
    unconverted = hashlib.sha256(file_content(path).replace(b"\r\n", b"\n")).hexdigest()
    if resource["hash"] == f"sha256:{unconverted}":
        return (
            f"The line ends of {name} were converted, as git does on Windows. Keep the package's "
            ".gitattributes beside it, and check it out again."
        )
    return (
        f"{name} has changed since it was packed. If that was meant, run `nexus-validate pack` "
        "on the package."
    )
