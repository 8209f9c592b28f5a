"""Every command in the manual means the same in PowerShell, cmd, zsh and bash.

The test admits only the syntax that all four read alike, so it needs none of them.
"""

import re
import shlex
import shutil
import subprocess

import pytest

from tests.docs.test_examples import MANUAL, ROOT, blocks

SHELLS = ("bash", "sh", "shell", "zsh", "console")
# PowerShell gives a meaning to a comma and to a leading @, and splits -x.y at the dot. zsh expands
# wildcards and a leading = or ~, and takes # for a word. cmd knows no single quotes.
BARE = r"(?![@=]|-\w[^ ]*[.:])[\w./:=+%@-]+"
# Between double quotes, $ and ` still expand, zsh searches its history at !, and \" differs.
QUOTED = r'"[^"$`!\\]+"'
COMMAND = re.compile(rf"{BARE}( +({BARE}|{QUOTED}))*", re.ASCII)
VARIABLE_OF_CMD = re.compile(r"%[A-Za-z_]\w*%")


def pastes(line):
    return bool(COMMAND.fullmatch(line)) and not VARIABLE_OF_CMD.search(line)


def commands():
    return [
        (page.relative_to(ROOT).as_posix(), line.strip())
        for page in MANUAL
        for language, title, text, _ in blocks(page)
        if language in SHELLS and not title
        for line in text.splitlines()
        if line.strip()
    ]


def test_every_command_pastes_into_every_shell():
    assert len(commands()) > 50
    assert [found for found in commands() if not pastes(found[1])] == []


@pytest.mark.parametrize(
    "words",
    [
        "@household",
        "a,b",
        "a*",
        "x  # why",
        "'a b'",
        "a \\",
        '"$HOME"',
        '"SAM!C7"',
        "%PATH%",
        "a&b",
    ],
)
def test_what_one_shell_reads_otherwise_is_caught(words):
    assert pastes('nexus-validate shock sam.csv "@household,a*" c=-20%@2005')
    assert not pastes(f"nexus-validate shock {words}")


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_a_real_shell_passes_the_same_words(shell):
    if not shutil.which(shell):
        pytest.skip(f"there is no {shell}")
    lines = [line for _, line in commands() if pastes(line)]
    script = "".join(f"printf '%s\\n' {line}\n" for line in lines)
    done = subprocess.run([shell], input=script.encode(), capture_output=True, check=True)
    assert done.stdout.decode().splitlines() == [w for line in lines for w in shlex.split(line)]
