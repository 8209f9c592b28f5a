"""Any SAM in any layout reads back equal; damaged bytes give our own error and no other."""

import contextlib
import csv
import io
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nexus_validate as nv
from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import NexusError
from nexus_validate.model.totals import is_total
from tests.examples import small_sam
from tests.formats.modelling.test_gams import TEXTS
from tests.formats.printing import assert_same, matrix, save_csv, save_workbook

FIXTURES = Path(__file__).parent / "fixtures"
NAMES = st.from_regex(r"[a-z]{1,5}(-[a-z][0-9])?", fullmatch=True).filter(lambda c: not is_total(c))


@st.composite
def sams(draw):
    """Draw codes and balanced flows in cents: a ring through all accounts, and further cycles."""
    count = draw(st.integers(3, 12))
    numbered = st.integers(1, 900).map(lambda first: [str(first + k) for k in range(count)])
    named = st.lists(NAMES, min_size=count, max_size=count, unique_by=lambda c: c.replace("-", ""))
    random, cents = np.random.default_rng(draw(st.integers(0, 10**6))), np.zeros((count, count))
    for cycle in range(draw(st.integers(2, 8))):
        path = random.permutation(count)[: random.integers(2, count + 1) if cycle else count]
        sign = -1 if cycle == 3 else 1
        cents[path, np.roll(path, 1)] += sign * int(10 ** random.uniform(2, 9))
    return draw(named | numbered), cents / 100


@st.composite
def styles(draw):
    """Draw a function that prints a number."""
    group, mark = draw(st.sampled_from([",.", ".,", " ,", "\u00a0,", "'.", ("", "."), ("", ",")]))
    negative = draw(st.sampled_from(["-{}", "({})", "−{}", "{}-"]))
    zero = draw(st.sampled_from(["", "0", "-", f"0{mark}00"]))

    def show(value):
        digits = f"{abs(value):,.2f}".translate({ord(","): group, ord("."): mark})
        return zero if abs(value) < 0.005 else negative.format(digits) if value < 0 else digits

    return show


@st.composite
def printed(draw, codes, flows, show):
    """Draw the lines of a matrix or of a long table."""
    above = draw(st.sampled_from([[], [["A made-up SAM"], []], [["Table 2"], ["Millions", 2019]]]))
    below = draw(st.sampled_from([[], [[], ["Source: made up"]]]))
    if draw(st.integers(0, 3)) == 0:
        order = draw(st.permutations(range(3)))
        cells = [(codes[i], codes[j], show(v)) for (i, j), v in np.ndenumerate(flows) if v]
        lines = [[line[k] for k in order] for line in [("row", "column", "value"), *cells]]
        return [*above, *lines, *below]
    labels = [f"Sector called {chr(65 + k)}" for k in range(len(codes))]
    sides = st.sampled_from([[codes], [codes, labels], [labels, codes]])
    across, down = draw(sides), draw(sides)
    total = draw(st.sampled_from([None, "Total", "TOTALES", ""]))
    lines = matrix(across, down, flows=flows, total=total, show=show)
    order, left = draw(st.permutations(range(len(codes))) | st.just(range(len(codes)))), len(down)
    indent = [""] * draw(st.integers(0, 2))
    lines = [
        [*indent, *line[:left], *(line[left + k] for k in order), *line[left + len(codes) :]]
        for line in lines
    ]
    return [*above, *lines, *below]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("drawn")


@settings(max_examples=150)
@given(sams(), styles(), st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16"]), st.data())
def test_any_layout_and_number_style(folder, sam, show, delimiter, encoding, data):
    codes, flows = sam
    path = save_csv(folder / "sam.csv", data.draw(printed(*sam, show)), delimiter, encoding)
    assert_same(read_file(path), flows, codes)


@settings(max_examples=15)
@given(sams(), st.data())
def test_any_layout_in_a_workbook(folder, sam, data):
    codes, flows = sam
    path = save_workbook(folder / "sam.xlsx", Data=data.draw(printed(*sam, float)))
    assert_same(read_file(path), flows, codes)


@pytest.fixture(scope="module")
def samples(folder):
    text = io.StringIO()
    csv.writer(text).writerows(matrix(total="Total"))
    found = {"matrix.csv": text.getvalue().encode(), "table.inc": TEXTS["continued"].encode()}
    with warnings.catch_warnings(action="ignore"):
        for name in ("long.csv", "list.inc", "sam.har", "sam.xlsx", "sam.gdx"):
            with contextlib.suppress(NexusError):
                nv.write(small_sam(), folder / name, layout="long")
                found[name] = (folder / name).read_bytes()
    return found | {path.name: path.read_bytes() for path in FIXTURES.glob("synthetic.*")}


DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 1, 4, 40, 10**6]),
        st.binary(max_size=4) | st.sampled_from([b'"', b",", b"\n", b";", b"/", b"\xff" * 4]),
    ),
    min_size=1,
    max_size=4,
)


def read_damaged(folder, name, content, damage):
    for where, length, new in damage:
        at = int(where * len(content))
        content = content[:at] + new + content[at + length :]
    (folder / name).write_bytes(content)
    try:
        assert np.isfinite(read_file(folder / name).values).all()
    except NexusError as error:
        assert name in str(error)


@pytest.mark.parametrize("name", ["matrix.csv", "long.csv", "table.inc", "list.inc", "sam.har"])
@given(damage=DAMAGE)
def test_damaged_bytes(folder, samples, name, damage):
    read_damaged(folder, name, samples[name], damage)


@pytest.mark.parametrize("name", ["sam.xlsx", "synthetic.xls", "synthetic.ods", "sam.gdx"])
@settings(max_examples=8)
@given(damage=DAMAGE)
def test_damaged_bytes_for_a_native_library(folder, samples, name, damage):
    if name not in samples:
        pytest.skip("the gdx extra is not installed")
    read_damaged(folder, name, samples[name], damage)
