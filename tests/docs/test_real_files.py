"""The manual's list of real files is true of the files, and lacks none that is used."""

import hashlib
import re

import pytest

from tests.docs.test_examples import ROOT

PAGE = (ROOT / "docs/reference/real-files.md").read_text(encoding="utf-8")
HASHES = dict(re.findall(r"^\| `(\S+)` \|.*\| `([0-9a-f]{64})` \|$", PAGE, re.M))


@pytest.mark.parametrize("name", HASHES)
def test_a_file_has_its_listed_hash(real, name):
    assert hashlib.sha256(real(name).read_bytes()).hexdigest() == HASHES[name]


def test_every_file_that_is_asked_for_by_name_is_listed():
    asked = {
        name
        for folder in ("tests", "benchmarks")
        for path in (ROOT / folder).rglob("*.py")
        for name in re.findall(r'\b(?:real|published)\("(\w+/[^"]+)"\)', path.read_text("utf-8"))
    }
    assert "nexus/kenya-2019.csv" in asked
    assert asked - set(HASHES) == set()
