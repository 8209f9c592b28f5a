import re
from pathlib import Path

import nexus_validate
from nexus_validate.checks.registry import all_rules, rules_by_section
from nexus_validate.reports.reference.rules import page

SOURCE = "\n".join(p.read_text() for p in Path(nexus_validate.__file__).parent.rglob("*.py"))


def test_every_rule_in_the_source_is_registered():
    named = r'rule="([a-z-]+)"|Rule\(\s*name="([a-z-]+)"|"([a-z]+-[a-z-]+)",\s*"(?:warning|note)"'
    assert {"".join(groups) for groups in re.findall(named, SOURCE)} - set(all_rules()) == set()


def test_no_two_rules_share_a_name_and_each_is_on_the_reference_page():
    names = [rule.name for rules in rules_by_section().values() for rule in rules]
    assert len(names) == len(set(names))
    assert re.findall(r"^### (.*)", page(), re.MULTILINE) == names
