"""Header array files, against harpy, an independent reader and writer from GEMPACK's makers."""

import re

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError, NexusWarning
from tests.examples import CODES, small_sam
from tests.formats.printing import LABELS, assert_same

harpy = pytest.importorskip("harpy")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def random_flows(count, density):
    random = np.random.default_rng(0)
    return (
        random.integers(-50, 4000, (count, count)) / 4 * (random.random((count, count)) < density)
    )


def headers(path):
    found = harpy.HarFileObj.loadFromDisk(str(path))
    return {header["name"].strip(): header for header in found["head_arrs"]}


def stripped(strings):
    return [text.strip() for text in strings]


def test_harpy_reads_the_sam_and_its_sets(tmp_path):
    sam = small_sam()
    with pytest.warns(NexusWarning, match="not allow in a set: flab-n"):
        nv.write(sam.with_accounts(sam.accounts.assign(label=LABELS)), tmp_path / "sam.har")
    found = headers(tmp_path / "sam.har")
    np.testing.assert_array_equal(found["SAM"]["array"], sam.to_frame())
    assert [stripped(each["dim_desc"]) for each in found["SAM"]["sets"]] == [CODES, CODES]
    assert stripped(found["ACCL"]["array"]) == LABELS
    assert stripped(found["ACT"]["array"]) == CODES[:3]
    assert stripped(found["HHD"]["array"]) == ["hhd-r1", "hhd-u1"]
    assert found["COM"]["long_name"].split() == ["Set", "commodities"]
    assert {"FAC", "INS", "TAX"} <= found.keys()


def test_harpy_reads_an_array_of_many_records(tmp_path):
    flows, codes = random_flows(150, 0.6), [f"a{k}" for k in range(150)]
    nv.write(nv.SAM.from_frame(pd.DataFrame(flows, codes, codes)), tmp_path / "sam.har")
    np.testing.assert_array_equal(headers(tmp_path / "sam.har")["SAM"]["array"], flows)


def save_with_harpy(path, name, array, **sets):
    described = [
        {"name": key.rstrip("_"), "status": "k", "dim_type": "Set", "dim_desc": members}
        for key, members in sets.items()
    ]
    file = harpy.HarFileObj()
    file.addHeaderArrayObj(
        harpy.HeaderArrayObj.HeaderArrayFromData(name, array.astype(np.float32), sets=described)
    )
    file.writeToDisk(str(path))
    return path


# harpy stores an array in full, or sparsely if it is mostly zero.
@pytest.mark.parametrize(("count", "density"), [(5, 1), (150, 0.9), (150, 0.3)])
def test_we_read_what_harpy_writes(tmp_path, count, density):
    flows, codes = random_flows(count, density), [f"a{k}" for k in range(count)]
    sam = read_file(save_with_harpy(tmp_path / "a.har", "FLOW", flows, AC=codes, AC_=codes))
    assert_same(sam, flows)
    assert list(sam.codes) == codes


def test_one_region_of_several(tmp_path):
    flows, codes = random_flows(6, 1), list("abcdef")
    both = np.stack([flows, 2 * flows], axis=2)
    path = save_with_harpy(tmp_path / "a.har", "SAM", both, AC=codes, AC_=codes, REG=["N", "S"])
    with pytest.raises(InputError, match="each of N and S"):
        read_file(path)
    assert_same(read_file(path, symbol="SAM:S"), 2 * flows, codes)


def test_lost_digits_are_announced_and_the_sam_still_passes(tmp_path):
    flows = small_sam().to_frame() * np.pi
    with pytest.warns(NexusWarning) as caught:
        nv.write(nv.SAM.from_frame(flows), tmp_path / "sam.har")
    assert "about 7 significant digits" in str(caught[0].message)
    back = nv.read(tmp_path / "sam.har")
    np.testing.assert_allclose(back.to_frame(), flows, rtol=1.2e-7)
    assert nv.check(back).ok


def test_a_long_code_is_refused_and_never_cut(tmp_path):
    codes = ["households_rural", "b"]
    with pytest.raises(InputError, match="at most 12 .* 'households_rural'"):
        nv.write(nv.SAM.from_frame(pd.DataFrame(1.0, codes, codes)), tmp_path / "sam.har")


@pytest.mark.parametrize("code", ["a.b", "a+b", "1st", "a&b", "_a"])
def test_every_code_that_gempack_forbids_is_warned_of(tmp_path, code):
    cells = pd.DataFrame({"row": [code, "ok_@1"], "column": ["ok_@1", code], "value": 1.0})
    with pytest.warns(NexusWarning, match=f"in a set: {re.escape(code)}\\. "):
        nv.write(nv.SAM.from_cells(cells), tmp_path / "sam.har")
