from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import circuit, dense_inverse, said, sam_of
from tests.examples import small_sam

OUT = nv.Closure(exogenous="out")
# From a to c directly (0.2) or through b (0.5 * 0.4), and from c back to a (0.5).
FORK = {
    "a": {"b": 50, "c": 20, "out": 30},
    "b": {"c": 20, "out": 30},
    "c": {"a": 20, "out": 20},
    "out": {"a": 80},
}


def every_path(shares, trail, end):
    if trail[-1] == end:
        yield trail
        return
    for code in shares.index[shares[trail[-1]] != 0].difference(trail):
        yield from every_path(shares, [*trail, code], end)


def test_the_one_path_of_a_circuit_carries_everything():
    result = nv.paths(circuit(), "com", "hhd")
    assert result["path"].tolist() == ["com > act > lab > hhd"]
    assert result.loc[1, "direct":"share"].tolist() == approx([0.4, 1 / 0.56, 0.4 / 0.56, 1])
    assert result.attrs["unlisted_share"] == approx(0, abs=1e-12)


@pytest.mark.parametrize("limit", [{"top": 1}, {"max_length": 1}])
def test_what_a_limit_leaves_out_is_the_unlisted_share(limit):
    result = nv.paths(sam_of(FORK), "a", "c", closure=OUT, **limit)
    assert result["total"].tolist() == approx([0.2 / 0.8])
    assert result.attrs["global_influence"] == approx(0.4 / 0.8)
    assert result.attrs["unlisted_share"] == approx(0.5)


@pytest.mark.parametrize("threshold", [0, 0.003])
def test_the_paths_are_those_of_a_full_enumeration(threshold):
    sam = small_sam()
    inside = nv.multipliers(sam).index
    shares = (sam.to_frame() / sam.payments).loc[inside, inside]
    whole, kept = dense_inverse(sam, inside).loc["hhd-u1", "cmaiz"], np.eye(13) - shares
    expected = {}
    for path in every_path(shares, ["cmaiz"], "hhd-u1"):
        direct = np.prod([shares.loc[to, by] for by, to in pairwise(path)])
        # Defourny and Thorbecke's path multiplier is a ratio of determinants.
        multiplier = np.linalg.det(kept.drop(index=path, columns=path)) / np.linalg.det(kept)
        if direct >= threshold * whole:
            expected[" > ".join(path)] = direct * multiplier
    result = nv.paths(sam, "cmaiz", "hhd-u1", top=None, threshold=threshold, max_length=12)
    assert result.set_index("path")["total"].to_dict() == approx(expected)
    assert result["total"].is_monotonic_decreasing
    assert (result.attrs["unlisted_share"] < 1e-12) == (threshold == 0)


def test_an_account_that_is_not_reached_has_no_paths():
    result = nv.paths(circuit(), "lab", "com", closure=nv.Closure(exogenous="hhd,gov,sav,row"))
    assert result.empty
    assert np.isnan(result.attrs["unlisted_share"])
    assert "lab does not reach com" in said(result)


@pytest.mark.parametrize(
    ("ends", "options", "message"),
    [
        (("com", "gov"), {}, "gov, is not endogenous"),
        (("com", "com"), {}, "two different accounts"),
        (("act,com", "hhd"), {}, "one account"),
        (("com", "hhd"), {"top": 0}, "at least one path"),
    ],
)
def test_ends_and_limits_that_make_no_sense_are_refused(ends, options, message):
    with pytest.raises(nv.InputError, match=message):
        nv.paths(circuit(), *ends, **options)
