"""The small synthetic SAM with loops of payments added, which keep it balanced exactly."""

import pandas as pd

from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from tests.examples import CODES, small_cells


def looped(*loops, codes=CODES):
    """Add loops such as `(5, "row cmaiz")`: each account pays the next, and the last the first."""
    added = [
        (receiver, payer, float(value))
        for value, path in loops
        for payer, receiver in zip(path.split(), [*path.split()[1:], path.split()[0]], strict=True)
    ]
    cells = pd.concat([small_cells(), pd.DataFrame(added, columns=["row", "column", "value"])])
    cells = cells.groupby(["row", "column"], as_index=False).sum().query("value != 0")
    accounts = dict.fromkeys([*codes, *cells["row"], *cells["column"]])
    metadata = Metadata(standard="nexus", synthetic=True)
    return with_standard(SAM.from_cells(cells.assign(bound=0.0), accounts, metadata=metadata))


# Maize: output 520, imports 650, exports 670, margins 45, sales 1,220.
RE_EXPORTS = ((600, "row cmaiz"),)
# Coffee: output 100, margins 50, no imports; exports 120, and 30 sold to households.
COFFEE = (
    (100, "row ccoff acoff flab-n hhd-r1 cfood"),
    (20, "row ccoff trc ctrad"),
    (30, "hhd-r1 ccoff trc ctrad atrad flab-n"),
)
# Tobacco: output 100, all exported.
TOBACCO = ((100, "row ctoba atoba flab-n hhd-r1 cfood"),)
# Water: output 40, all sold at home, with no trade.
WATER = ((40, "hhd-u1 cwatr awatr flab-n"),)
TARIFF_ON_NO_IMPORTS = (*WATER, (4, "hhd-u1 cwatr mtax gov"))
EXPORT_TAX_ON_NO_EXPORTS = (*WATER, (4, "hhd-u1 cwatr etax gov"))
SALES_TAX_ON_EXPORTS = (*TOBACCO, (6, "hhd-u1 ctoba stax gov"))
MARGIN_ON_EXPORTS = (*TOBACCO, (6, "hhd-u1 ctoba trc ctrad atrad flab-n"))
NO_SUPPLY = ((6, "hhd-u1 cfish trc ctrad atrad flab-n"),)
# Maize pays labour 250, land 180 and capital -43.
LOSS = ((-93, "amaiz fcap ent hhd-u1 cfood afood cmaiz"),)
# Mining capital earns 10 and sends 30 abroad.
OWNER_PAYS = (
    (30, "afood fcap-m row cfood"),
    (-20, "afood fcap-m ent s-i cfood"),
)
ENTERPRISE_BUYS = ((84, "ent ctrad atrad fcap"),)
DIAGONAL = ((9, "ent"),)
TINY = ((1e-5, "gov cmaiz row"),)
