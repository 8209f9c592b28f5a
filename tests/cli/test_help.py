"""What `--help` shows."""

import pytest

from nexus_validate.cli import COMMANDS

NAMES = [name for panel in COMMANDS.values() for name in panel]


@pytest.mark.parametrize("command", ["", *NAMES, "model estimate"])
def test_a_flag_has_no_type(cli, command):
    done = cli(*command.split(), "--help")
    assert done.status == 0
    assert "--help" in done.out
    assert "bool>" not in done.out
