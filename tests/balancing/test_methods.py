"""A method is one solver and one record. This file is the solver of a new one."""

import sys

import numpy as np
import pytest

import nexus_validate as nv
from nexus_validate.balancing import methods
from nexus_validate.balancing.solver.distances import solve_distance
from nexus_validate.balancing.solver.method import Method
from nexus_validate.balancing.solver.penalties import Squares
from tests.balancing.tables import balanced, grid_of, sam_of

pytestmark = pytest.mark.usefixtures("no_diagnosis")
PRIOR = np.array([[0.0, 10.0], [30.0, 0.0]])


def solve_relative_squares(problem, progress):
    return solve_distance(problem, progress, lambda prior, _: Squares(prior, prior**2))


@pytest.fixture
def added(monkeypatch):
    record = Method("relative", f"{__name__}:solve_relative_squares", keeps_signs=False)
    monkeypatch.setattr(methods, "METHODS", [*methods.METHODS, record])
    # The command reads its choices when it is loaded.
    loaded = sys.modules.pop("nexus_validate.cli.balance", None)
    yield
    sys.modules.pop("nexus_validate.cli.balance", None)
    if loaded:
        sys.modules[loaded.__name__] = loaded


@pytest.mark.parametrize("how", [{"method": "relative"}, {"settings": {"method": "relative"}}])
def test_a_new_method_runs_its_own_solver(added, how):
    # (x/10 - 1)² + (x/30 - 1)² is least at x = 12. Entropy gives 300**0.5, least squares 15.
    result = balanced(sam_of(PRIOR), **how)
    assert result.method == "relative"
    assert grid_of(result) == pytest.approx(np.array([[0, 12], [12, 0]]))


def test_the_command_offers_a_new_method(added, cli, tmp_path):
    (tmp_path / "in.csv").write_text(",a,b\na,0,10\nb,30,0\n")
    done = cli("balance", tmp_path / "in.csv", "--method", "relative", "-o", tmp_path / "out.csv")
    assert "Balanced by relative" in done.out
    assert nv.read(tmp_path / "out.csv").receipts.tolist() == pytest.approx([12, 12])


def test_a_new_method_is_refused_what_it_does_not_declare(added):
    with pytest.raises(nv.InputError, match="relative has no support points"):
        balanced(sam_of(PRIOR), method="relative", settings={"cells": [{"points": 3}]})


@pytest.mark.parametrize("name", ["relative", "entrpy", "", "Entropy"])
def test_an_unknown_name_runs_nothing(name):
    for how in ({"method": name}, {"settings": {"method": name}}):
        with pytest.raises(nv.InputError, match="none of entropy, least-squares, gras"):
            nv.balance(sam_of(PRIOR), **how)
