import html
import json
import re

import markdown
import numpy as np
import openpyxl
import pandas as pd
import pytest

from nexus_validate.model.errors import InputError
from nexus_validate.model.wording import amount
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.markdown import markdown_text
from nexus_validate.reports.saving import render, save

FRAME = pd.DataFrame(
    {"value": [1234.5, np.nan], "share": [0.25, -1e-9]}, pd.Index(["=1+1", "b\x1b\n"], name="code")
)
DOCUMENT = Document(
    "Title", (Table("lines", "Lines", FRAME, formats={"share": ".1%"}),), notes=("N",)
)


def test_text():
    assert render(DOCUMENT, "text").splitlines()[3:7] == [
        "  code    value  share",
        "  ----  -------  -----",
        "  =1+1  1,234.5  25.0%",
        "  b           -   0.0%",
    ]


def test_json_has_null_for_what_is_undefined():
    content = json.loads(render(DOCUMENT, "json"))
    assert (content["version"], content["lines"][1]["value"], content["notes"]) == (1, None, ["N"])


def test_a_label_stays_text_in_a_workbook(tmp_path):
    save(DOCUMENT, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["lines"]
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B2"].value) == ("=1+1", "s", 1234.5)


@pytest.mark.parametrize(
    "text", ["<b>x</b>", "[a](javascript:x)", "# *a* | `b`", "1. a", "- a &lt;"]
)
def test_a_label_stays_text_in_markdown(text):
    page = markdown.markdown(markdown_text(text))
    assert re.findall("<.*?>", page) == ["<p>", "</p>"]
    assert html.unescape(page[3:-4]) == text


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match="extensions are"):
        save(DOCUMENT, tmp_path / "out.pdf")


def test_amounts():
    values = [-213903.78, 1200.0, 0.012345678, 0.0, 2e-12]
    assert list(map(amount, values)) == ["-213,903.78", "1,200", "0.0123457", "0", "2e-12"]
