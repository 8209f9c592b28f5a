import re

from nexus_validate.reports.reference.standards import page
from nexus_validate.standards.loading import load_standard, standard_names


def test_the_page_has_every_standard_entry_account_and_choice():
    text = page()
    assert re.findall(r"(?m)^### Entry (\d+)$", text) == [str(n) for n in range(1, 37)]
    assert sorted(map(int, re.findall(r"\(#entry-(\d+)\)", text))) == list(range(1, 37))
    assert "| `mine` | Mining | mining | `coal`, `coil`, `ngas`, `omin` |" in text
    for standard in map(load_standard, standard_names()):
        assert f"\n## {standard.name}\n" in text
        assert all(choice.choice in text for choice in standard.choices)
        assert all(
            f"`{account.sector or account.code}`" in text
            for account in standard.accounts
            if standard.name != "nexus"
        )
