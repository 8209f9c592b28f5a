"""Every public function takes what a user has, under its command's option names."""

import inspect
import os
import stat
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.api.door import keyword_for, keywords
from nexus_validate.manual.commands import commands
from nexus_validate.model.advice import option

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")

MACRO = Path(__file__).resolve().parents[2] / "datapackages" / "kenya-2003-macro"
FUNCTIONS = [name for name in nv.__all__ if not inspect.isclass(getattr(nv, name))]
FUNCTION_OF = {
    "site": ["build_site"],
    "check": ["check", "check_all"],
    "io derive": ["derive_io"],
    "io estimate": ["estimate_io"],
    "io supply": ["supply_balance"],
    "model estimate": ["estimate_model"],
    "model simulate": ["simulate_model"],
    "model pack": ["pack_series"],
}
# How a result is printed is for `render`, and a cell's source for `trace_source`.
ELSEWHERE = {"--format": "render", "--all": "render", "--source": "trace_source"}
# A server runs until it is stopped, which a function should not.
SERVING = {"--serve", "--port"}
COMMANDS = {name: one for name, one in commands() if not hasattr(one, "commands")}


@pytest.fixture(scope="module")
def macro():
    return nv.read(MACRO)


def two_accounts(there=4.0, back=9.0):
    return pd.DataFrame({"a": [0, there], "b": [back, 0]}, index=["a", "b"])


@pytest.mark.parametrize("command", COMMANDS)
def test_each_option_of_a_command_is_a_keyword_of_its_function(command):
    options = [one for one in COMMANDS[command].params if one.param_type_name == "option"]
    flags = {max(one.opts, key=len) for one in options} - SERVING
    for name in FUNCTION_OF.get(command, [command]):
        takers = {flag: getattr(nv, ELSEWHERE.get(flag, name)) for flag in flags}
        lacking = [f for f in flags if not keyword_for(f[2:].replace("-", "_"), takers[f])]
        assert not lacking, name


def test_advice_names_a_keyword_that_exists():
    assert option("--cure").rstrip("=") in keywords(nv.prepare)
    assert keyword_for("cure", nv.prepare) == "cures"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_wrong_type_in_any_argument_is_our_error_and_names_it(name):
    function = getattr(nv, name)
    parameters = inspect.signature(function).parameters
    needed = [n for n, p in parameters.items() if p.default is p.empty and n != "options"]
    for keyword, annotation in keywords(function).items():
        if annotation is not object:
            given = {keyword: object()} | {n: object() for n in needed if n != keyword}
            with pytest.raises(nv.ArgumentError, match=rf"In {name}\(\), {keyword} must be \S"):
                function(**given)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: nv.check([1, 2]), r"table must be a SAM, a path or a DataFrame, not \[1, 2\]"),
        (lambda: nv.check(None), "table must be .* not None"),
        (lambda: nv.check(MACRO, strict="no"), "strict must be True or False, not 'no'"),
        (lambda: nv.check(MACRO, tolerence=1), "'tolerence'. Did you mean tolerance?"),
        (lambda: nv.check(MACRO, "nexus-42"), "only table by position"),
        (lambda: nv.check(two_accounts(), sheet="SAM"), "not a file, so sheet= cannot"),
        (lambda: nv.balance(MACRO, decimals=True), "decimals must be a whole number"),
        (lambda: nv.balance(MACRO, keep="macor"), "'macro' or 'kippra'.*Did you mean macro"),
        (lambda: nv.balance(two_accounts(), layout="long"), "needs output="),
        (lambda: nv.prepare(MACRO, "diagonal", cure="diagonal"), "given cures twice"),
        (lambda: nv.split(MACRO), "needs shares"),
        (lambda: nv.diff(MACRO, MACRO, cell=("act",)), "cell must be a pair"),
        (lambda: nv.read("data\0.csv"), "write / and not"),
        (lambda: nv.estimate_io(pd.DataFrame([[1, 2]], columns=["code"] * 2)), "is repeated"),
        (lambda: nv.read(MACRO).described(titel="Kenya"), "Did you mean title"),
        (lambda: nv.SAM.from_frame("kenya.csv"), "For a file, use read"),
    ],
)
def test_a_wrong_call_is_both_our_error_and_a_type_error(call, said):
    with pytest.raises(nv.InputError, match=said) as caught:
        call()
    assert isinstance(caught.value, TypeError)


def test_numpy_values_path_likes_and_none_are_taken():
    entry = next(one for one in os.scandir(MACRO.parent) if one.name == MACRO.name)
    assert nv.check(entry, strict=np.False_, tolerance=np.float32(5), report=None).ok
    assert nv.balance(two_accounts(), decimals=np.int64(0), hold_sourced=None).sam["a", "b"] == 6


FORMS = {
    "matrix": lambda sam: sam.to_frame(),
    "as read_csv leaves it": lambda sam: sam.to_frame().reset_index(),
    "with labels": lambda sam: pd.concat([sam.accounts["label"], sam.to_frame()], axis=1),
    "labels, then codes": lambda sam: pd.concat(
        [sam.accounts["label"].reset_index(drop=True), sam.to_frame().reset_index()], axis=1
    ),
    "long": lambda sam: sam.cells,
    "long, indexed": lambda sam: sam.cells.set_index(["row", "column"]),
    "path": lambda _: str(MACRO),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_may_come_in_any_form(form, macro):
    table = FORMS[form](macro)
    assert nv.check(table).accounts == len(macro.codes)
    assert nv.diff(table, macro).cells.empty
    assert nv.read(table).metadata.standard in ("macro", "kenya-2003")


def test_codes_that_are_numbers_are_not_taken_for_values():
    frame = pd.DataFrame({"code": [10, 20], "10": [0, 4], "20": [9, 0]})
    assert nv.read(frame)[20, 10] == 4
    assert nv.read(pd.DataFrame([[0, 9], [4, 0]]))[1, 0] == 4


@pytest.mark.parametrize("frame", [pd.DataFrame(), pd.DataFrame({"x": [1, 2], "y": [3, 4]})])
def test_a_frame_that_is_no_sam_is_refused(frame):
    with pytest.raises(nv.InputError, match="The DataFrame is"):
        nv.check(frame)


def test_a_frame_with_blank_lines_and_numbers_as_text_is_read_as_its_file(tmp_path):
    path = tmp_path / "untidy.csv"
    path.write_text(',a,b\na,,"1,234.5"\nb,"1,234.5",\n,,\n,,\n')
    for frame in (pd.read_csv(path), pd.read_csv(path, index_col=0)):
        assert nv.read(frame).to_frame().to_numpy().tolist() == [[0, 1234.5], [1234.5, 0]]
    with pytest.raises(nv.InputError, match="many"):
        nv.read(pd.DataFrame({"a": [0, "many"], "b": [4, 0]}, index=["a", "b"]))


def test_a_series_stands_for_a_dict(macro):
    result = nv.shock(macro, pd.Series({"com": 10.0}))
    assert result.equals(nv.shock(macro, {"com": 10.0}))


def test_a_result_stands_for_its_sam():
    assert nv.check(nv.balance(two_accounts())).ok


def test_kinds_may_be_a_frame_and_apply_to_a_frame():
    kinds = pd.DataFrame({"kind": ["activity", "household"]}, index=["a", "b"])
    for given in (kinds, kinds["kind"], kinds.rename_axis("code").reset_index()):
        assert list(nv.read(two_accounts(), kinds=given).accounts["kind"]) == list(kinds["kind"])


def test_settings_may_be_a_dict_or_a_frame(tmp_path):
    near = two_accounts(100.0, 103.0)
    assert not nv.check(near).ok
    assert nv.check(near, settings={"tolerance": 5}).ok
    assert nv.check(near, settings=pd.DataFrame({"setting": ["tolerance"], "value": [5]})).ok
    near.to_csv(tmp_path / "near.csv")
    waiver = {"rule": "unbalanced-account", "reason": "Known", "files": "near.csv"}
    found = nv.check(tmp_path / "near.csv", settings={"waivers": [waiver]}).findings
    assert "Known" in [finding.waived for finding in found]
    with pytest.raises(nv.InputError, match="'tolerence' is not a setting"):
        nv.check(near, settings={"tolerence": 5})


def test_controls_may_be_a_dict_or_a_frame(macro):
    for controls in ({"gdp": 5}, pd.DataFrame({"aggregate": ["gdp"], "value": [5]})):
        found = nv.check(macro, controls=controls).findings
        assert "control-total" in [finding.rule for finding in found]


def test_sources_may_be_a_frame_or_dicts(tmp_path):
    rule = {"rows": "a", "columns": "b", "source": "s", "title": "=A survey", "year": 2020}
    for k, sources in enumerate([rule, [rule], pd.DataFrame([rule])]):
        nv.pack(two_accounts(5, 5), output=tmp_path / str(k), sources=sources)
        (source,) = nv.trace(tmp_path / str(k), "a", "b").sources
        assert (source.title, source.year) == ("=A survey", 2020)


def test_satellites_may_be_a_frame_a_series_or_a_dict(tmp_path):
    jobs = pd.Series({"a": 3.0, "b": 4.0}, name="jobs")
    for k, given in enumerate([jobs, jobs.to_frame(), {"jobs": jobs.to_dict()}]):
        (one,) = nv.pack(two_accounts(5, 5), tmp_path / str(k), satellites=given).satellites
        assert (one.name, one.values.to_dict()) == ("jobs", {"a": 3, "b": 4})


def test_series_may_be_a_frame_whose_point_is_a_decimal_point():
    frame = pd.DataFrame({"G": [1.234, 2.345]}, index=pd.Index([2000, 2001], name="year"))
    table = nv.read_series(frame, decimal=",").attachments[0].table
    assert list(table["value"]) == [1.234, 2.345]


def test_output_is_written_but_never_over_an_input(tmp_path):
    prior, out = tmp_path / "prior.csv", tmp_path / "out.csv"
    two_accounts().to_csv(prior)
    nv.balance(prior, output=out, layout="long", decimals=0)
    assert list(pd.read_csv(out)["value"]) == [0, 6, 6, 0]
    for call in (nv.balance, nv.convert, nv.rates):
        with pytest.raises(nv.InputError, match="is the input"):
            call(prior, output=prior, force=True)
    out.chmod(stat.S_IRUSR)
    with pytest.raises(nv.InputError, match="force=True"):
        nv.convert(prior, out)
    nv.convert(prior, out, force=True)
    assert nv.read(out)["b", "a"] == 4


def test_check_writes_what_its_command_writes(macro, tmp_path):
    wrong = macro.to_frame()
    wrong.loc["hhd", "fac"] *= 10
    files = {"report": "r.json", "annotate": "a.xlsx", "suggest": "s.csv"}
    assert not nv.check(wrong, **{key: tmp_path / name for key, name in files.items()}).ok
    assert all((tmp_path / name).stat().st_size for name in files.values())
    assert nv.patch(wrong, tmp_path / "s.csv")["hhd", "fac"] == pytest.approx(macro["hhd", "fac"])


def test_a_warning_names_the_line_that_called():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nv.balance(two_accounts(), hold_sourced=True)
    assert {one.filename for one in caught} == {__file__}


def test_demo_runs_the_command(tmp_path, capsys):
    (tmp_path / "mine.txt").write_text("mine")
    with pytest.raises(nv.NexusError, match="demo stopped"):
        nv.demo(tmp_path)
    assert str(tmp_path) in capsys.readouterr().err
