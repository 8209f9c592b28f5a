"""What a format cannot keep of the things that `check` and the analyses rest on."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.rates import rates
from nexus_validate.formats.files.file_formats import FileFormat, loaded
from nexus_validate.formats.grids.parsed_table import reads_as_io
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.precision import FLOOR, rounding_units
from nexus_validate.model.sam import SAM
from nexus_validate.model.sums import agrees, printed_totals
from nexus_validate.model.wording import counted

Values = NDArray[np.float64]

_KEEPS_ALL = "A workbook or a package keeps"


def losses(sam: SAM, form: FileFormat, layout: str) -> list[str]:
    """Return a sentence, to follow the file's name, for each thing that it loses."""
    said: list[str] = loaded(form.own_losses)(sam) if form.own_losses else []
    bare_list = layout == "long" and not form.lists_accounts
    sideless = layout == "long" or not form.has_sides
    if not form.keeps_precision and not precision_shows(sam) and not _balances_exactly(sam):
        said.append(
            "cannot record how finely each cell had been rounded, so `check` may allow its "
            f"accounts another tolerance. {_KEEPS_ALL} that."
        )
    if left := _left_behind(sam, form):
        said.append(f"leaves out {'; and '.join(left)}. A package keeps everything.")
    if sideless and wrong_totals(sam):
        said.append(
            "leaves out the printed totals, some of which are not the sums of their cells, so "
            "`check` will not report them. A matrix in CSV or a workbook keeps them."
        )
    accounts = sam.accounts
    used = [np.bincount(side, minlength=len(accounts)) > 0 for side in sam.positions]
    if bare_list and (empty := sam.codes[~(used[0] | used[1])]).size:
        said.append(
            f"lists cells only, so it leaves out {counted(len(empty), 'empty account')}: "
            f"{listing(empty)}. The matrix layout keeps them."
        )
    one_sided = sam.codes[~(accounts["in_rows"] & accounts["in_columns"])]
    if sam.metadata.kind != "io" and one_sided.size and sideless:
        said.append(
            f"cannot show that {listing(one_sided)} had a row or a column but not both. "
            "A matrix in CSV or a workbook can."
        )
    unmarked = sam.metadata.kind == "io" and bare_list and not form.has_title
    if unmarked and not reads_as_io(accounts.assign(in_rows=used[0], in_columns=used[1])):
        how = option("--standard", "io")
        said.append(f"cannot say that it is an input-output table. Read it with {how}.")
    return said


def _left_behind(sam: SAM, form: FileFormat) -> list[str]:
    """Name what an analysis of the file would miss. Ranges matter if they put a rate in doubt."""
    left = [
        f"the {noun}{'s' * (len(found) > 1)} {listing(one.name for one in found)}"
        for noun, found in (("satellite", sam.satellites), ("attached table", sam.attachments))
        if found
    ]
    widths = (sam.table["high"] - sam.table["low"]).to_numpy()
    if form.keeps_precision or not widths.any() or not has_macro(sam) or not _balances_exactly(sam):
        return left
    hidden = (widths > 1.001 * rounding_units(sam.values)).any()
    if hidden and (count := int((~rates(sam)["trusted"]).sum())):
        left.append(f"the ranges which show that rounding left {counted(count, 'rate')} in doubt")
    return left


def precision_shows(sam: SAM) -> bool:
    """Whether the values alone give back each cell's precision, to one part in a thousand."""
    table, bound = sam.table, rounding_units(sam.values) / 2
    noise = np.abs(sam.values) * FLOOR / 10
    return bool(
        np.isclose(table["bound"], bound, rtol=1e-3, atol=noise).all()
        and np.isclose(np.sqrt(table["variance"] * 3), bound, rtol=1e-3, atol=noise).all()
    )


def wrong_totals(sam: SAM) -> list[Values]:
    """Return the printed row and column totals of every account, if any is not its cells' sum.

    NaN stands for a total that was not printed. If all are right, the list is empty.
    """
    totals = printed_totals(sam).drop_duplicates(["side", "code"])
    if agrees(*(totals[name].to_numpy() for name in ("value", "summed", "allowed"))).all():
        return []
    return [
        totals[totals["side"] == side].set_index("code")["value"].reindex(sam.codes).to_numpy(float)
        for side in ("row", "column")
    ]


def _balances_exactly(sam: SAM) -> bool:
    gross = sum(np.bincount(side, np.abs(sam.values), len(sam.codes)) for side in sam.positions)
    return bool((np.abs(sam.receipts - sam.payments) <= FLOOR * gross).all())
