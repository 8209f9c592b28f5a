"""What users' programs rely on: Python names and arguments, commands, flags and JSON keys.

public_interface.txt has one promise on each line. Lines are added, never changed or removed.
"""

import inspect
import json
from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.manual.commands import commands
from nexus_validate.manual.functions import members
from tests.cli.inputs import write_inputs

HERE = Path(__file__).parent
PROMISES = (HERE / "public_interface.txt").read_text().splitlines()

JSON_RUNS = {
    "check": "check slip.csv",
    "balance": "balance sam.csv --settings year.toml -o balanced",
    "trace": "trace kenya-2003-macro fac act",
    "trace --source": "trace kenya-2003-macro --source kippra-2007",
    "diff": "diff sam.csv slip.csv",
    "build": "build recipe -o built",
    "shares": "shares survey.csv --settings survey.toml -o tabulated.csv",
    "split": "split sam.csv --shares shares.csv -o split",
    "update": "update sam.csv --settings year.toml -o updated",
    "prepare": "prepare sam.csv -o prepared",
    "kinds": "kinds sam.csv -o kinds.csv",
    "compare": "compare fictivia-2020 kenya-2003-macro",
    "rates": "rates sam.csv",
    "summary": "summary sam.csv",
    "multipliers": "multipliers sam.csv",
    "shock": "shock sam.csv cmaiz=10%",
    "paths": "paths sam.csv cmaiz hhd-r1",
    "io supply": "io supply kenya-1967-io figures.csv",
    "model estimate": "model estimate fictivia-series",
    "model simulate": "model simulate fictivia-series --change G=+10%",
    "rules": "rules",
}


def arguments(name, function):
    for position, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name != "self":
            place = f"{position}: " if one.kind is one.POSITIONAL_OR_KEYWORD else ""
            yield f"{name}({place}{one.replace(annotation=one.empty)})"


def python_promises():
    for name in nv.__all__:
        public = getattr(nv, name)
        yield name
        if not inspect.isclass(public):
            yield from arguments(name, public)
            continue
        for member in members(public):
            yield f"{name}.{member}"
            if inspect.isfunction(found := getattr(public, member, None)) or inspect.ismethod(
                found
            ):
                yield from arguments(f"{name}.{member}", found)


def command_promises():
    for name, command in commands():
        yield name
        positional = [one for one in command.params if one.param_type_name == "argument"]
        yield from (f"{name} {k}: {one.metavar}" for k, one in enumerate(positional))
        options = [one for one in command.params if one not in positional]
        yield from (f"{name} {flag}" for one in options for flag in one.opts)


def json_keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from json_keys(item, f"{path}[]")
    elif isinstance(value, dict):
        # A key in capitals is the name of one of the user's series.
        for key in (key for key in value if not key.isupper()):
            yield f"{path}.{key}"
            yield from json_keys(value[key], f"{path}.{key}")


def hold(kind, found):
    promised = {line for line in PROMISES if line.startswith(f"{kind} | ")}
    found = {f"{kind} | {line}" for line in found}
    assert not promised - found, "A promise is broken."
    assert not found - promised, "Add these to the list:\n" + "\n".join(sorted(found - promised))


def test_python_names_and_arguments():
    hold("python", python_promises())


def test_commands_and_flags():
    hold("command", command_promises())


def test_every_command_with_json_is_pinned():
    with_json = {name for name, one in commands() if any("--format" in p.opts for p in one.params)}
    assert with_json <= set(JSON_RUNS)


@pytest.mark.parametrize("name", JSON_RUNS)
def test_json_keys(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = JSON_RUNS[name].split()
    write_inputs(words)
    printed = json.loads(cli(*words, "--format", "json").out)
    assert printed["version"] == 1
    hold(f"json {name}", json_keys(printed))
