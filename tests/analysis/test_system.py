import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import nexus_validate as nv
from nexus_validate.analysis.system import System
from tests.examples import small_sam


def system_of(shares):
    rows, columns = np.nonzero(shares)
    codes = pd.Index([f"a{k}" for k in range(len(shares))])
    return System(codes, rows, columns, shares[rows, columns])


@pytest.mark.parametrize(("size", "fill"), [(40, 0.3), (600, 0.008)], ids=["dense", "sparse"])
def test_solutions_agree_with_a_plain_inverse(size, fill):
    random = np.random.default_rng(0)
    shares = random.uniform(-0.1, 1, (size, size)) * (random.random((size, size)) < fill)
    shares *= 0.9 / np.abs(shares).sum(axis=0).clip(min=0.1)
    system, inverse = system_of(shares), np.linalg.inv(np.eye(size) - shares)
    given = random.normal(size=size)
    np.testing.assert_allclose(system.inverse(), inverse, atol=1e-12)
    assert system.solve(given) == approx(inverse @ given)
    assert system.pull_back(given) == approx(given @ inverse)


@given(st.integers(0, 10_000), st.floats(0.3, 2), st.sampled_from([0.0, -0.5]))
def test_a_system_is_accepted_just_when_its_rounds_die_away(seed, radius, lowest):
    assume(abs(radius - 1) > 0.02)
    shares = np.random.default_rng(seed).uniform(lowest, 1, (5, 5))
    shares *= radius / np.abs(np.linalg.eigvals(shares)).max()
    if radius < 1:
        assert system_of(shares).inverse() @ (np.eye(5) - shares) == approx(np.eye(5), abs=1e-9)
    else:
        with pytest.raises(nv.DataError, match="not productive"):
            system_of(shares)


def test_a_large_singular_system_names_its_closed_circuit():
    shares = np.eye(600, k=1) / 2
    shares[:, :2] = 0
    shares[0, 1] = shares[1, 0] = 1
    with pytest.raises(nv.DataError, match="Nothing leaks from a0 and a1:"):
        system_of(shares)


@pytest.mark.parametrize(
    "work",
    [
        nv.multipliers,
        nv.price_multipliers,
        lambda sam: nv.shock(sam, {"cmaiz": 1}),
        lambda sam: nv.paths(sam, "cmaiz", "hhd-r1"),
    ],
)
def test_a_result_takes_one_factorisation_and_no_inverse(work, monkeypatch):
    sizes, factorise = [], System._factorise
    monkeypatch.setattr(System, "_factorise", lambda s: sizes.append(s.size) or factorise(s))
    monkeypatch.delattr(System, "inverse")
    work(small_sam())
    assert sizes == [13]
