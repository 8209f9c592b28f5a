"""The one reader of TOML: every fault has its file and its line."""

import tomllib

import pytest

import nexus_validate as nv
from nexus_validate.balancing.settings import load_settings
from nexus_validate.building.recipe.settings import read_recipe
from nexus_validate.checks.settings import read_settings
from nexus_validate.model.shipped import shipped
from nexus_validate.model.toml_file import TomlFile, read_toml
from nexus_validate.standards.declarations import declaration
from nexus_validate.standards.loading import load_standard, standard_names

AWKWARD = '''# [[cells]] in a comment
note = """
[[cells]]
rows = "not a key" """
"a.b" = 'x # y'
dotted.key = 1979-05-27 07:32:00
[[cells]]
rows = [
  "a]",  # ]
  ["b", { deep = 1 }],
]
[[ cells ]]
[cells.source]
title = \'\'\'it's\'\'\'
[[cells.parts]]
empty = {}
'''


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        (("note",), 2),
        (("a.b",), 5),
        (("dotted", "key"), 6),
        (("cells", 0), 7),
        (("cells", 0, "rows", 0), 9),
        (("cells", 0, "rows", 1, 1, "deep"), 10),
        (("cells", 1, "rows"), 12),
        (("cells", 1, "source", "title"), 14),
        (("cells", 1, "parts", 0, "empty"), 16),
        (("absent",), None),
    ],
)
def test_the_line_of_a_key(keys, line):
    assert TomlFile(tomllib.loads(AWKWARD), text=AWKWARD).line(*keys) == line


READERS = {
    "nexus-validate.toml": read_settings,
    "pyproject.toml": read_settings,
    "balance.toml": load_settings,
    "recipe.toml": read_recipe,
    "standard.toml": load_standard,
}


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        *((name, "\n\ntitle = \n", 3) for name in READERS),
        *((name, "\nnonsense = 1", 2) for name in READERS if name != "pyproject.toml"),
        ("pyproject.toml", "[project]\nyear = 1\n[tool.nexus-validate]\nyear = 1.5", 4),
        ("nexus-validate.toml", '[[overrides]]\nfiles = "a"\n\n[[overrides]]\nyear = 1', 4),
        ("nexus-validate.toml", '[severities]\nrounded = "off"\nrouded = "off"', 3),
        ("nexus-validate.toml", 'year = 1\ntolerance = "wide"', 2),
        ("balance.toml", "[[cells]]\nerror = 1\n[[cells]]\nerror = -1", 4),
        ("balance.toml", '[[controls]]\n[controls.source]\ntitle = "A"\nyear = "x"', 4),
        ("recipe.toml", '[residuals]\ngov = ["a", "b"]\nhhd = ["a"]', 3),
        ("standard.toml", 'extends = "nexus"\n[[entries]]\nnumber = 99', 2),
        ("standard.toml", '\nextends = "nexos"', 2),
    ],
)
def test_every_reader_gives_the_file_and_the_line(tmp_path, name, text, line):
    (tmp_path / name).write_text(text)
    with pytest.raises(nv.InputError, match=rf"{name}, line {line}\b"):
        READERS[name](tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes('\r\ntitle = "Enquête"\r\n'.encode(encoding))
    file = read_toml(tmp_path / "a.toml")
    assert (file.values, file.line("title")) == ({"title": "Enquête"}, 2)


def test_a_windows_path_gets_a_hint(tmp_path):
    (tmp_path / "a.toml").write_text(r'file = "C:\Users\me.csv"')
    with pytest.raises(nv.InputError, match="line 1: .*Write a path with /"):
        read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize("name", standard_names())
def test_a_shipped_standard_has_only_known_keys(name):
    folder = shipped("schemas") / "standards" / name
    assert declaration(folder).values == declaration(folder, trusted=True).values
