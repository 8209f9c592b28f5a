"""Every example in the manual is run, page by page, in a folder that holds the shipped packages.

A `bash` block holds commands of ours, and `# exits 1` marks one that fails on purpose. A `python`
block is executed. A block with a title is a file of that name. Other blocks are only shown.
"""

import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?[^\n]*\n(.*?)^\1```$', re.M | re.S)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, title, textwrap.dedent(text)) for _, language, title, text in found]


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if any(language in ("bash", "python") for language, _, _ in blocks(page))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "datapackages", tmp_path / "datapackages")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "bash":
            for line in text.replace("\\\n", " ").splitlines():
                if words := shlex.split(line, comments=True):
                    assert words[0] == "nexus-validate", line
                    expected = re.search(r"# exits (\d)", line)
                    done = cli(*words[1:])
                    status = int(expected[1]) if expected else 0
                    assert done.status == status, f"{line}\n{done.out}\n{done.err}"
