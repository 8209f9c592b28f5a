"""Every public function's docstring gives its arguments, its result and an example, which runs."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import nexus_validate as nv

PACKAGES = Path(__file__).resolve().parents[2] / "datapackages"
FUNCTIONS = [name for name in nv.__all__ if not inspect.isclass(getattr(nv, name))]
WITH_EXAMPLES = [name for name in nv.__all__ if ">>>" in (getattr(nv, name).__doc__ or "")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(PACKAGES, folder / "datapackages")
    return folder


@pytest.fixture(scope="module")
def sam():
    return nv.read(PACKAGES / "fictivia-2020")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_is_whole(name):
    function = getattr(nv, name)
    text, signature = inspect.getdoc(function), inspect.signature(function)
    arguments = re.search(r"(?ms)^Args:\n(.*?)^\S", text)
    assert arguments, "It has no Args."
    assert not [p for p in signature.parameters if not re.search(rf"\b{p}[:`]", arguments[1])]
    assert "\nReturns:" in text or re.search("None", signature.return_annotation)
    assert "\nExamples:" in text


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_runs(name, folder, sam, monkeypatch):
    monkeypatch.chdir(folder)
    names = {"nv": nv, "pd": pd, "sam": sam}
    text, said = inspect.getdoc(getattr(nv, name)), []
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=said.append).failed, "".join(said)
