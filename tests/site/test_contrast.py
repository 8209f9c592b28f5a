"""Text meets WCAG 2 level AA against what lies behind it, in both colour schemes."""

from pathlib import Path

import pytest

FAINT = Path(__file__).with_name("faint_texts.js").read_text(encoding="utf-8")
PAGES = {
    "small/index.html": "h1",
    "small/accounts/cmaiz.html": "h1",
    "small/sources/survey.html": "h1",
    "small/balancing.html": "h1",
    "kenya-2024-io/checks.html": "h1",
    "small/explorer.html?row=mtax&column=cmaiz&account=mtax&colour=level": "#story h2",
    "fictivia-2020/explorer.html?rows=cmaiz&columns=hhd-f1&colour=adjustment": "#grid td",
    "fictivia-2020/figure.html?id=amount:cmaiz:hhd-f1": "mark",
}


@pytest.mark.parametrize("scheme", ["default", "slate"])
def test_text_has_enough_contrast(visit, site, scheme):
    page, faint = visit(site), {}
    for path, ready in PAGES.items():
        page.goto(path)
        page.locator(ready).first.wait_for()
        page.add_style_tag(content="* { transition: none !important; }")
        page.evaluate("scheme => document.body.dataset.mdColorScheme = scheme", scheme)
        faint[path] = page.evaluate(FAINT)
    assert {path: found for path, found in faint.items() if found} == {}
