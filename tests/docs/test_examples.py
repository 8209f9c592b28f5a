"""Every example in the manual is run, page by page, in a folder that holds the shipped packages.

A `bash` block holds commands of ours. Where one fails on purpose, the line above the block gives
the status of each, as `<!-- exits 1 0 -->`. A `python` block is executed. A block with a title is a
file of that name. Other blocks are only shown.
"""

import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(
    r'(?:<!-- exits ([\d ]+) -->\n+)?^( *)```(\w*)(?: title="([^"]+)")?[^\n]*\n(.*?)^\2```$',
    re.M | re.S,
)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (language, title, textwrap.dedent(text), [*map(int, exits.split())])
        for exits, _, language, title, text in found
    ]


MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in MANUAL if any(b[0] in ("bash", "python") for b in blocks(page))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "datapackages", tmp_path / "datapackages")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text, exits in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "bash":
            lines = [line for line in text.splitlines() if line.strip()]
            for line, status in zip(lines, exits or [0] * len(lines), strict=True):
                program, *words = shlex.split(line)
                assert program == "nexus-validate", line
                done = cli(*words)
                assert done.status == status, f"{line}\n{done.out}\n{done.err}"
